package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/itkbars/itkbars/internal/call"
)

func TestBackupWhileWritingRestoresOnEitherEngine(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s, ctx, file := open(t, location, testKey), t.Context(), filepath.Join(t.TempDir(), "backup.db")
		succeed(t, s.Claim(ctx))
		first := sampleChange("0")
		save(t, s, first)
		var writing sync.WaitGroup
		var done atomic.Bool
		writing.Go(func() {
			for i := 1; i < call.MostFound && !done.Load(); i++ {
				succeed(t, s.Save(ctx, sampleChange(fmt.Sprint(i))))
			}
		})
		cases, err := Backup(ctx, location, Options{}, file)
		done.Store(true)
		writing.Wait()
		if err != nil || cases == 0 {
			t.Fatal(cases, err)
		}
		wantPrivate(t, file)
		_, err = Backup(ctx, location, Options{}, file)
		wantError(t, err, "exists already")

		for name, locate := range engines {
			t.Run("to "+name, func(t *testing.T) {
				target := locate(t)
				open(t, target, []byte("a key that nothing is sealed by.")).Close()
				restored, err := Restore(ctx, file, target, Options{})
				same(t, restored, err, cases)
				_, err = Restore(ctx, file, target, Options{})
				wantError(t, err, "the store is not empty")
				if _, err := Open(ctx, target, Options{}); !errors.Is(err, ErrNeedsKey) {
					t.Errorf("without the key: %v", err)
				}
				s := open(t, target, testKey)
				for i := range cases {
					want := sampleChange(fmt.Sprint(i))
					want.Case.Revision = 1
					wantWhole(t, s, want)
				}
				events, err := queryAll(ctx, s.reader, scanOne[int], `SELECT count(*) FROM audit`)
				same(t, events, err, []int{cases})
			})
		}
		left, err := os.ReadDir(filepath.Dir(file))
		same(t, len(left), err, 1)
	})
}

func TestBackupHasEveryTable(t *testing.T) {
	s := open(t, engines["sqlite"](t), nil)
	names, err := queryAll(t.Context(), s.reader, scanOne[string], `SELECT name FROM sqlite_schema
		WHERE type = 'table' AND name NOT IN ('probe', 'goose_db_version', 'sqlite_sequence') ORDER BY name`)
	same(t, slices.Sorted(slices.Values(tablesOf(len(migrations)))), err, names)
}

func TestBadBackupRestoresNothing(t *testing.T) {
	t.Parallel()
	ctx, dir := t.Context(), t.TempDir()
	_, err := Backup(ctx, filepath.Join(dir, "mistyped.db"), Options{}, filepath.Join(dir, "backup.db"))
	if left, _ := os.ReadDir(dir); !errors.Is(err, os.ErrNotExist) || len(left) > 0 {
		t.Errorf("a store that is not there: %v, leaving %v", err, left)
	}
	whole := unpackFixture(t, "testdata/format-1-plain.db.gz")
	old, newer := filepath.Join(dir, "old"), filepath.Join(dir, "newer.db")
	succeed(t, os.WriteFile(old, whole, 0o600))
	open(t, newer, nil).Close()
	_, err = Restore(ctx, old, newer, Options{})
	wantError(t, err, "tables of a later release than the backup")
	for name, content := range map[string][]byte{"empty": nil, "text": []byte("not a database at all"), "cut short": whole[:len(whole)/2]} {
		file, target := filepath.Join(dir, name), filepath.Join(dir, name+".db")
		succeed(t, os.WriteFile(file, content, 0o600))
		_, err := Restore(ctx, file, target, Options{})
		wantError(t, err, file)
		page, _, err := open(t, target, nil).List(ctx, Query{Limit: 1})
		same(t, len(page), err, 0)
	}
}

func TestRowThatCannotBeCopiedIsNamed(t *testing.T) {
	t.Parallel()
	path := engines["sqlite"](t)
	s := open(t, path, nil)
	save(t, s, sampleChange("one"))
	exec(t, s, `PRAGMA foreign_keys = OFF`)
	exec(t, s, `UPDATE messages SET case_id = 'astray'`)
	_, err := Backup(t.Context(), path, Options{}, filepath.Join(t.TempDir(), "backup.db"))
	wantError(t, err, `the table messages: the row with dedup_key`)
	wantError(t, err, `case_id "astray"`)
}
