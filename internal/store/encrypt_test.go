package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/itkbars/itkbars/internal/call"
)

const bodyMarker = "Zq7Xw9Kv3Jr5"

// onDisk returns an SQLite store's files, or all the values in a PostgreSQL one's private columns.
func onDisk(t *testing.T, s *Store, location string) (all []byte) {
	if IsPostgres(location) {
		values, err := queryAll(t.Context(), s.reader, scanOne[[]byte],
			`SELECT patient FROM cases UNION ALL SELECT value FROM case_keys UNION ALL SELECT data FROM bodies`)
		succeed(t, err)
		return bytes.Join(values, nil)
	}
	files, _ := os.ReadDir(filepath.Dir(location))
	for _, file := range files {
		data, _ := os.ReadFile(filepath.Join(filepath.Dir(location), file.Name()))
		all = append(all, data...)
	}
	return all
}

func TestTurningEncryptionOn(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s := open(t, location, nil)
		var changes []Change
		for i := range 4 {
			changes = append(changes, sampleChange(fmt.Sprint(i)))
			changes[i].Entries[0].Bodies[call.FarAnswer] = []byte(bodyMarker)
		}
		save(t, s, changes[:3]...)
		secrets := [][]byte{[]byte(bodyMarker), []byte("9990000018"), []byte("Chest pain"), s.keyValue(call.Key{Value: "LS1 4AB"})}
		wantSecrets := func(want bool) {
			t.Helper()
			for i, secret := range secrets {
				if bytes.Contains(onDisk(t, s, location), secret) != want {
					t.Errorf("secret %d: readable is %v", i, !want)
				}
			}
		}
		wantSecrets(true)

		succeed(t, s.Claim(t.Context()))
		_, err := Open(t.Context(), location, Options{Key: testKey})
		wantError(t, err, "it has yet to be encrypted, but a running gateway is using it")
		s.Close()

		s = open(t, location, testKey)
		save(t, s, changes[3])
		wantSecrets(false)
		s.Close()
		s = open(t, location, testKey)
		for _, change := range changes {
			wantWhole(t, s, change)
		}
	})
}

func TestWrongOrMissingKeyIsRefused(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		early := open(t, location, nil)
		open(t, location, testKey)
		if err := early.Claim(t.Context()); !errors.Is(err, ErrNeedsKey) {
			t.Errorf("a gateway that opened it before it was encrypted: %v", err)
		}
		for want, key := range map[error][]byte{ErrNeedsKey: nil, ErrWrongKey: bytes.ToUpper(testKey)} {
			if _, err := Open(t.Context(), location, Options{Key: key}); !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	})
}

func TestValueMovedToAnotherPatientIsRefused(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		save(t, s, sampleChange("one"), sampleChange("two"))
		exec(t, s, `UPDATE cases SET patient = (SELECT patient FROM cases WHERE id = 'one')`)
		exec(t, s, `UPDATE bodies SET data = (SELECT data FROM bodies WHERE dedup_key = 'key-one' AND part = 'sent')`)
		two, err := s.Case(t.Context(), "two")
		if err != nil || !two.Damaged || two.Patient != (call.Patient{}) {
			t.Fatalf("got %+v, %v; want a damaged case with no patient", two, err)
		}
		_, err = s.Call(t.Context(), two.CallID)
		wantError(t, err, "it is damaged, or has been altered")
		_, err = s.Body(t.Context(), "key-two", call.Sent)
		wantError(t, err, "the sent body of key-two: it is damaged, or has been altered")
	})
}
