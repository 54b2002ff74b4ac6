package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/itkbars/itkbars/internal/call"
)

var otherKey = bytes.ToUpper(testKey)

func TestRekeyLeavesNothingThatTheOldKeyOpens(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s, ctx, change := open(t, location, testKey), t.Context(), sampleChange("one")
		save(t, s, change, sampleChange("damaged"))
		exec(t, s, `UPDATE bodies SET data = 'x' WHERE dedup_key = 'key-damaged' AND part = 'sent'`)
		succeed(t, s.Upkeep(ctx))
		exported := wantVerdict(t, location, testKey).Head
		old, err := queryAll(ctx, s.reader, scanOne[[]byte], `SELECT patient FROM cases UNION ALL SELECT value FROM case_keys
			UNION ALL SELECT data FROM bodies WHERE dedup_key = 'key-one' UNION ALL SELECT sealed FROM data_key`)
		succeed(t, err)
		succeed(t, s.Claim(ctx))
		_, err = Rekey(ctx, location, Options{Key: testKey}, otherKey, "jo")
		wantError(t, err, "stop every gateway first")
		s.Close()
		_, err = Rekey(ctx, location, Options{Key: testKey}, testKey, "jo")
		wantError(t, err, "the new key is the one in use")

		early := open(t, location, testKey)
		done, err := Rekey(ctx, location, Options{Key: testKey}, otherKey, "jo")
		same(t, done, err, Rekeyed{Cases: 2, Damaged: 1})
		if err := early.Claim(ctx); !errors.Is(err, ErrWrongKey) {
			t.Errorf("a gateway that opened it before the change: %v", err)
		}
		if _, err := early.encrypt(ctx, testKey, nil); !errors.Is(err, ErrWrongKey) {
			t.Errorf("a second rekey that began before the change: %v", err)
		}
		_, err = early.Body(ctx, "key-one", call.Sent) // as could someone with the old key and an old backup
		wantError(t, err, "damaged")
		early.Close()
		done, err = Rekey(ctx, location, Options{Key: testKey}, otherKey, "jo")
		same(t, done, err, Rekeyed{Already: true})

		s = open(t, location, otherKey)
		wantWhole(t, s, change)
		for i, value := range old {
			if bytes.Contains(onDisk(t, s, location), value) {
				t.Errorf("old value %d is still there", i)
			}
		}
		v, err := Verify(ctx, location, Options{Key: otherKey}, exported)
		same(t, []int{len(v.Faults), int(v.Head.Sequence)}, err, []int{0, 3})

		_, err = Rekey(ctx, location, Options{Key: otherKey}, testKey, "jo")
		succeed(t, err)
		wantWhole(t, open(t, location, testKey), change)
	})
}

// fuse is a context that ends when it has been consulted some number of times.
type fuse struct {
	context.Context
	left   atomic.Int64
	cancel func()
}

func (f *fuse) Done() <-chan struct{} {
	if f.left.Add(-1) < 0 {
		f.cancel()
	}
	return f.Context.Done()
}

func TestRekeyCutShortLeavesOneKeyThatOpensAll(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s, changes := open(t, location, testKey), []Change{sampleChange("one"), sampleChange("two")}
		save(t, s, changes...)
		s.Close()
		for steps, changed := int64(0), false; !changed; steps += 7 {
			f := &fuse{}
			f.Context, f.cancel = context.WithCancel(t.Context())
			f.left.Store(steps)
			Rekey(f, location, Options{Key: testKey}, otherKey, "jo")
			f.cancel()
			key := testKey
			if _, err := Check(t.Context(), location, Options{Key: key}); errors.Is(err, ErrWrongKey) {
				key, changed = otherKey, true
				done, err := Rekey(t.Context(), location, Options{Key: testKey}, otherKey, "jo")
				same(t, done, err, Rekeyed{Already: true})
			}
			s := open(t, location, key)
			for _, change := range changes {
				wantWhole(t, s, change)
			}
			s.Close()
			if wantVerdict(t, location, key); t.Failed() || steps > 10_000 {
				t.Fatal("after", steps, "steps")
			}
		}
	})
}

func TestRekeyOfAnEarlierFormat(t *testing.T) {
	t.Parallel()
	for format := 1; format <= len(migrations); format++ {
		file := filepath.Join(t.TempDir(), "old.db")
		succeed(t, os.WriteFile(file, unpackFixture(t, fmt.Sprintf("testdata/format-%d-encrypted.db.gz", format)), 0o600))
		_, err := Rekey(t.Context(), file, Options{Key: testKey}, otherKey, "jo")
		succeed(t, err)
		wantFixture(t, open(t, file, otherKey), format)
		wantVerdict(t, file, otherKey)
	}
}
