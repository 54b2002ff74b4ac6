package store

import (
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/testkit"
)

var addFixtures = flag.Bool("add-fixtures", false, "write the fixtures of the current format, if it has none")

func TestReplicasStartTogether(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t)
	var group sync.WaitGroup
	for i := range 4 {
		group.Go(func() {
			s, err := Open(t.Context(), location, Options{Key: testKey})
			if err != nil {
				t.Error(err)
				return
			}
			t.Cleanup(func() { s.Close() })
			succeed(t, s.Claim(t.Context()))
			succeed(t, s.Save(t.Context(), sampleChange(fmt.Sprint(i))))
		})
	}
	group.Wait()
	cases, err := find(t, open(t, location, testKey), call.ByPostcode, "LS1 4AB")
	same(t, len(cases), err, 4)
}

func TestNewerStoreIsRefused(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		exec(t, open(t, location, nil), "INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)")
		_, err := Open(t.Context(), location, Options{})
		wantError(t, err, "newer release (format 9999")
		_, err = Backup(t.Context(), location, Options{}, filepath.Join(t.TempDir(), "backup.db"))
		wantError(t, err, "newer release")
	})
}

// fixtureChanges are what every fixture holds: a call in flight with a timer, a delivered message,
// and an item in the outbox.
func fixtureChanges(format int) []Change {
	changes := []Change{sampleChange("one"), sampleChange("two"), sampleChange("three")}
	changes[1].Entries[0].Message.Outcome, changes[2].Entries[0].Message.Outcome = call.Delivered, call.Queued
	changes[1].Case.Timer, changes[2].Case.Timer = time.Time{}, time.Time{}
	changes[1].Entries[0].Bodies[call.FarAnswer] = bytes.Repeat([]byte("<compressible/>"), 100)
	if format >= 3 {
		changes[1].Case.CallID = "one"
		changes[0].Case.Standing = &call.Standing{Priority: "R1", Claims: []call.Claim{
			{By: "cad", From: "key", Priority: "R1"}, {By: "cad", From: "key", First: "key", Danger: call.Danger{Kind: "SC", Text: "knife"}},
		}, Unseen: true, At: changes[0].Case.Created}
		m := changes[1].Entries[0].Message
		m.Replaces, m.Weight, m.Amended, m.FoundState = "earlier", call.Doubted, true, call.Breached
	}
	return changes
}

var fixtureKeys = map[string][]byte{"plain": nil, "encrypted": testKey}

// The files in testdata were written by the release that brought in each format. They are never remade.
func TestEveryFormatOpensWhole(t *testing.T) {
	for format := 1; format <= len(migrations); format++ {
		for kind, key := range fixtureKeys {
			fixture := fmt.Sprintf("testdata/format-%d-%s.db.gz", format, kind)
			if _, err := os.Stat(fixture); err != nil && *addFixtures && format == len(migrations) {
				writeFixture(t, fixture, key)
			}
			t.Run(strings.TrimPrefix(fixture, "testdata/"), func(t *testing.T) {
				atEachLocation(t, func(t *testing.T, location string) {
					file := location
					if IsPostgres(location) {
						file = filepath.Join(t.TempDir(), "backup.db")
					}
					succeed(t, os.WriteFile(file, unpackFixture(t, fixture), 0o600))
					if IsPostgres(location) {
						_, err := Restore(t.Context(), file, location, Options{})
						succeed(t, err)
					}
					wantFixture(t, open(t, location, key), format)
					if v := wantVerdict(t, location, key); v.Head.Sequence < 3 || v.Unsealed != 1 || v.Started.IsZero() != (format >= chainFormat) {
						t.Errorf("the chain is %+v", v)
					}
				})
			})
		}
	}
}

func wantFixture(t *testing.T, s *Store, format int) {
	ctx, changes := t.Context(), fixtureChanges(format)
	for _, want := range changes {
		want.Case.Revision = 1
		wantWhole(t, s, want)
		events, err := s.Events(ctx, want.Case.ID)
		same(t, events, err, []Event{{want.Entries[0].Message.Updated, "Y99001", "message " + string(want.Entries[0].Message.Outcome), want.Case.ID, "1 update " + want.Entries[0].Message.Key}})
	}
	timers, err := s.DueTimers(ctx, changes[0].Case.Timer)
	same(t, timers, err, []*call.Case{changes[0].Case})
	contacts, err := s.LastContact(ctx)
	same(t, contacts["AMB123"], err, changes[1].Entries[0].Message.Updated)
	items, err := s.DueItems(ctx, changes[2].Entries[0].Message.Due)
	same(t, items, err, []*call.Message{changes[2].Entries[0].Message})
	save(t, s, append(changes, sampleChange("four"))...)
}

func writeFixture(t *testing.T, fixture string, key []byte) {
	location, file := engines["sqlite"](t), filepath.Join(t.TempDir(), "backup.db")
	s := open(t, location, key)
	save(t, s, fixtureChanges(len(migrations))...)
	succeed(t, s.Upkeep(t.Context()))
	_, err := Backup(t.Context(), location, Options{}, file)
	succeed(t, err)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	packer.Write(testkit.Read(t, file))
	succeed(t, packer.Close())
	succeed(t, os.WriteFile(fixture, packed.Bytes(), 0o644))
}

func unpackFixture(t *testing.T, fixture string) []byte {
	t.Helper()
	unpacker, err := gzip.NewReader(bytes.NewReader(testkit.Read(t, fixture)))
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(unpacker)
	succeed(t, err)
	return data
}

func TestFailedUpgradeIsUndone(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		old, err := connect(t.Context(), location, Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer old.close()
		succeed(t, old.migrate(t.Context(), 1))
		exec(t, &Store{database: old}, `CREATE INDEX case_keys_by_value ON contacts (at)`)
		_, err = Open(t.Context(), location, Options{})
		wantError(t, err, "the change to format 2 failed, and was undone")
		exec(t, &Store{database: old}, `DROP INDEX case_keys_by_value`)
		save(t, open(t, location, nil), sampleChange("one"))
	})
}
