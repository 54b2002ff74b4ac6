package store

import (
	"crypto/rand"
	"database/sql"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// A walk through a table would make each message slower than the one before.
func TestMessagesAndPurgesGoByIndex(t *testing.T) {
	t.Parallel()
	s, ctx, change := open(t, engines["sqlite"](t), testKey), t.Context(), sampleChange("one")
	save(t, s, change)
	wantWhole(t, s, change)
	change.Case.Attention, change.Case.Timer, change.Entries[0].Message.Outcome = "", time.Time{}, call.Delivered
	save(t, s, change)
	_, err := s.Messages(ctx, "one")
	succeed(t, err)
	later := change.Case.Updated.Add(time.Hour)
	purged, err := s.Purge(ctx, later, later)
	same(t, purged, err, 1)
	_, err = s.writer.prepare(ctx, `DELETE FROM messages WHERE case_id = $1`) // a plan shows one level of a cascade
	succeed(t, err)

	var plans []string
	for _, pool := range []*pool{s.reader, s.writer} {
		for query := range pool.prepared.Range {
			rows, err := s.writer.Query("EXPLAIN QUERY PLAN "+query.(string), make([]any, 30)...)
			if err != nil {
				t.Fatal(err)
			}
			steps, err := scanAll(rows, func(rows *sql.Rows) (step string, err error) {
				err = rows.Scan(new(int), new(int), new(int), &step)
				return step, err
			})
			succeed(t, err)
			for _, step := range steps {
				if strings.HasPrefix(step, "SCAN") && step != "SCAN CONSTANT ROW" {
					t.Errorf("%s in %s", step, query)
				}
			}
			plans = append(plans, steps...)
		}
	}
	for _, index := range []string{"case_keys_by_value", "(case_at=?)", "bodies_1 (dedup_key=?)"} {
		if all := strings.Join(plans, "\n"); !strings.Contains(all, index) {
			t.Errorf("nothing searches by %s:\n%s", index, all)
		}
	}
}

// SQLite's own checkpoint holds up every sender, so ours must always come first.
func TestLogStaysShortWhileCommitsNeverPause(t *testing.T) {
	t.Parallel()
	const pageSize, senders, each = 4096, 2, 200
	path := engines["sqlite"](t)
	s, body := open(t, path, nil), make([]byte, 10*pageSize)
	rand.Read(body)
	var group sync.WaitGroup
	for sender := range senders {
		group.Go(func() {
			for i := range each {
				change := sampleChange(fmt.Sprint(sender, " ", i))
				change.Entries[0].Bodies[call.Sent] = body
				succeed(t, s.Save(t.Context(), change))
			}
		})
	}
	group.Wait()
	if log, err := os.Stat(path + "-wal"); err != nil || log.Size() >= overlongLog*pageSize {
		t.Errorf("the log is %+v, %v", log, err)
	}
}
