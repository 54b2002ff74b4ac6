package store

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// wantVerdict requires a fault with each of some words, or none if there are none.
func wantVerdict(t *testing.T, location string, key []byte, words ...string) *Verdict {
	t.Helper()
	v, err := Verify(t.Context(), location, Options{Key: key})
	if err != nil {
		t.Fatal(err)
	}
	all := strings.Join(v.Faults, "\n")
	for _, w := range words {
		if !strings.Contains(all, w) {
			t.Errorf("want a fault saying %q, got %q", w, all)
		}
	}
	if len(words) == 0 && all != "" {
		t.Error(all)
	}
	return v
}

func addEvents(t *testing.T, s *Store, n int) {
	for i := range n {
		succeed(t, s.Audit(t.Context(), Event{Actor: "jo", Action: "view", Detail: fmt.Sprint("caf\xe9\x00", i)}))
	}
}

// unguarded runs SQL as the database's owner could, and puts the triggers back.
func unguarded(t *testing.T, s *Store, query string) {
	if s.dialect().name == "postgres" {
		exec(t, s, `ALTER TABLE audit DISABLE TRIGGER USER; `+query+`; ALTER TABLE audit ENABLE TRIGGER USER`)
		return
	}
	triggers, err := queryAll(t.Context(), s.reader, scanOne[string], `SELECT sql FROM sqlite_schema WHERE type = 'trigger'`)
	succeed(t, err)
	exec(t, s, `DROP TRIGGER `+strings.Join(s.dialect().auditTriggers, `; DROP TRIGGER `)+`; `+query+`; `+strings.Join(triggers, "; "))
}

func TestAlteredTrailIsFoundAndStaysFound(t *testing.T) {
	const plant = `INSERT INTO audit SELECT at + 1, 'x', actor, action, case_id, detail, `
	t.Parallel()
	for name, c := range map[string]struct{ query, found, later string }{
		"changed":          {`UPDATE audit SET actor = 'sam' WHERE sequence = 2`, "event 2, of", "event 2, of"},
		"text moved":       {`UPDATE audit SET actor = 'jov', action = 'iew' WHERE sequence = 2`, "has been changed", "has been changed"},
		"swapped":          {`UPDATE audit SET sequence = 5 - sequence WHERE sequence IN (2, 3)`, "has been changed", "has been changed"},
		"first missing":    {`DELETE FROM audit WHERE sequence = 1`, "event 1 is missing", "event 1 is missing"},
		"last missing":     {`DELETE FROM audit WHERE sequence > 2`, "events 3 to 4 are missing", "events 3 to 4 are missing"},
		"inserted":         {plant + `sequence, hash FROM audit WHERE sequence = 2`, "an extra event 2", "an extra event 2"},
		"appended":         {plant + `5, hash FROM audit WHERE sequence = 4`, "does not end at its signed head", "an extra event 5"},
		"planted unsealed": {plant + `0, hash FROM audit WHERE sequence = 0`, "inserted or changed", "before it was sealed"},
		"changed unsealed": {`UPDATE audit SET actor = 'sam' WHERE sequence = 0`, "inserted or changed", "before it was sealed"},
		"made to look old": {`UPDATE audit SET sequence = 0, hash = NULL; DELETE FROM audit_head`, "head of the chain is missing", "head of the chain was missing"},
		"cut with its head": {`DELETE FROM audit WHERE sequence = 4; UPDATE audit_head SET sequence = 3, hash = (SELECT hash FROM audit WHERE sequence = 3)`,
			"head of the chain is missing or has been changed", "had been changed"},
	} {
		t.Run(name, func(t *testing.T) {
			atEachLocation(t, func(t *testing.T, location string) {
				s := open(t, location, testKey)
				addEvents(t, s, 4)
				succeed(t, s.Upkeep(t.Context()))
				addEvents(t, s, 1)
				wantVerdict(t, location, testKey)

				unguarded(t, s, c.query)
				wantVerdict(t, location, testKey, c.found)
				// Neither a start, nor sealing, nor a new key may put our signature to it.
				succeed(t, open(t, location, testKey).Upkeep(t.Context()))
				wantVerdict(t, location, testKey, c.later)
				_, err := Rekey(t.Context(), location, Options{Key: testKey}, otherKey, "jo")
				succeed(t, err)
				wantVerdict(t, location, otherKey, c.later)
			})
		})
	}
}

func TestReplacedEventAndDroppedTriggerAreFound(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s := open(t, location, nil)
		addEvents(t, s, 2)
		succeed(t, s.Upkeep(t.Context()))
		_, err := s.writer.Exec(`UPDATE audit SET sequence = 0`)
		wantError(t, err, "append-only")
		if IsPostgres(location) {
			exec(t, s, `ALTER TABLE audit DISABLE TRIGGER audit_append_only`)
			wantVerdict(t, location, nil, "the trigger audit_append_only")
			return
		}
		exec(t, s, `INSERT OR REPLACE INTO audit (`+eventColumns+`) SELECT at, id, 'sam', action, case_id, detail FROM audit WHERE sequence = 1`)
		exec(t, s, `DROP TRIGGER audit_no_delete`)
		wantVerdict(t, location, nil, "event 1 is missing", "inserted or changed", "the trigger audit_no_delete")
	})
}

func TestTriggerThatNeverFiresIsFound(t *testing.T) {
	t.Parallel()
	location := engines["sqlite"](t)
	s := open(t, location, nil)
	exec(t, s, `DROP TRIGGER audit_no_delete;
		CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit WHEN 0 BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END`)
	wantVerdict(t, location, nil, "the trigger audit_no_delete")
}

func TestExportedHeadShowsATailThatWasCutCleanly(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s, ctx := open(t, location, testKey), t.Context()
		exportHead := func() Head {
			addEvents(t, s, 2)
			succeed(t, s.Upkeep(ctx))
			var last Event
			succeed(t, ExportEvents(ctx, location, Options{}, EventQuery{}, func(e Event) error { last = e; return nil }))
			head, err := ParseHead(last.Detail)
			same(t, last.Action, err, "chain head")
			return head
		}
		first := exportHead()
		exec(t, s, `CREATE TABLE kept AS SELECT * FROM audit_head`)
		second := exportHead()
		unguarded(t, s, `DELETE FROM audit WHERE sequence > 2; DELETE FROM audit_head; INSERT INTO audit_head SELECT * FROM kept`)
		for range 2 { // the second time, the chain has grown as long again
			wantVerdict(t, location, testKey)
			v, err := Verify(ctx, location, Options{Key: testKey}, first, second)
			if same(t, len(v.Faults), err, 1); !strings.Contains(v.Faults[0], "no longer has the head 4:") {
				t.Error(v.Faults)
			}
			exportHead()
		}
	})
}

func TestReplicasSealOneChainWhateverTheirClocks(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		const each = sealBatch + 5
		var group sync.WaitGroup
		for _, skew := range []time.Duration{0, -time.Hour} {
			s := open(t, location, testKey)
			group.Go(func() {
				for i := range each {
					succeed(t, s.Audit(t.Context(), Event{At: time.Now().Add(skew), Actor: "jo", Action: "view"}))
					if i < 5 {
						succeed(t, s.Upkeep(t.Context()))
					}
				}
			})
		}
		wantVerdict(t, location, testKey)
		group.Wait()
		succeed(t, open(t, location, testKey).Upkeep(t.Context()))
		v := wantVerdict(t, location, testKey)
		same(t, []int{int(v.Head.Sequence), v.Unsealed}, nil, []int{2 * each, 0})
	})
}

func TestOnlyABackupOrARestoreIsRecordedWithoutTheKey(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s, ctx := open(t, location, testKey), t.Context()
		succeed(t, Record(ctx, location, Options{Key: testKey}, Event{Action: "operator add"}))
		succeed(t, Record(ctx, location, Options{}, Event{Action: ActionBackup}))
		wantError(t, Record(ctx, location, Options{}, Event{Action: "operator add"}), "no key was given")
		succeed(t, s.Upkeep(ctx))
		v := wantVerdict(t, location, testKey)
		same(t, []int{int(v.Head.Sequence), v.Keyless}, nil, []int{2, 1})

		succeed(t, s.commit(ctx, (*vault)(nil).audit(Event{Action: "view", Detail: keylessNote})))
		wantVerdict(t, location, testKey, "inserted or changed")
		exec(t, s, `DELETE FROM data_key`)
		_, err := Verify(ctx, location, Options{Key: testKey})
		wantError(t, err, "its chain is not keyed")
	})
}

func TestRecordLeavesAnOldStoreInItsFormat(t *testing.T) {
	t.Parallel()
	ctx, file := t.Context(), filepath.Join(t.TempDir(), "old.db")
	succeed(t, os.WriteFile(file, unpackFixture(t, "testdata/format-2-encrypted.db.gz"), 0o600))
	succeed(t, Record(ctx, file, Options{Key: testKey}, Event{Action: ActionBackup}))
	_, err := Verify(ctx, file, Options{Key: testKey})
	wantError(t, err, "has no chain")
	open(t, file, testKey)
	same(t, wantVerdict(t, file, testKey).Head.Sequence, nil, 5) // the fixture's three, ours and the start
}

func FuzzParseHead(f *testing.F) {
	f.Add("12:" + strings.Repeat("ab", 32))
	f.Fuzz(func(t *testing.T, text string) {
		if head, err := ParseHead(text); err == nil {
			again, err := ParseHead(head.String())
			same(t, again, err, head)
		}
	})
}

// Only SQLite lets a column hold a value of another type.
func TestUnreadableEventStopsNeitherSealingNorRekey(t *testing.T) {
	t.Parallel()
	location := engines["sqlite"](t)
	s := open(t, location, testKey)
	addEvents(t, s, 1)
	unguarded(t, s, `UPDATE audit SET at = 'noon'`)
	addEvents(t, s, 2)
	succeed(t, s.Upkeep(t.Context()))
	same(t, wantVerdict(t, location, testKey, "inserted or changed").Head.Sequence, nil, 2)
	_, err := Rekey(t.Context(), location, Options{Key: testKey}, otherKey, "jo")
	succeed(t, err)
	wantVerdict(t, location, otherKey, "inserted or changed")
}
