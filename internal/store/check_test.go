package store

import (
	"bytes"
	"errors"
	"testing"
)

// A site may check a new release or key, and then go on with the old one.
func TestCheckSaysWhatOpenWouldDoAndDoesNoneOfIt(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		wantPending := func(key []byte, want Pending) {
			t.Helper()
			for range 2 {
				got, err := Check(t.Context(), location, Options{Key: key})
				same(t, got, err, want)
			}
		}
		wantPending(testKey, Pending{Creation: true})
		old, err := connect(t.Context(), location, Options{})
		if err != nil {
			t.Fatal(err)
		}
		wantPending(testKey, Pending{Creation: true})
		succeed(t, old.migrate(t.Context(), 1))
		succeed(t, old.claim(t.Context()))
		wantPending(testKey, Pending{Upgrade: true, Encryption: true})
		old.close()
		wantPending(testKey, Pending{Upgrade: true, Encryption: true})

		open(t, location, nil).Close()
		wantPending(nil, Pending{})
		wantPending(testKey, Pending{Encryption: true})

		open(t, location, testKey).Close()
		wantPending(testKey, Pending{})
		for want, key := range map[error][]byte{ErrNeedsKey: nil, ErrWrongKey: bytes.ToUpper(testKey)} {
			if _, err := Check(t.Context(), location, Options{Key: key}); !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	})
}
