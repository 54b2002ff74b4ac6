package extract

import (
	"bytes"
	"errors"
)

// ErrSeveral is returned by One.
var ErrSeveral = errors.New("holds more than one message")

// One returns the only message in data; copies of it do not count. It returns data itself
// if nothing surrounds the message or there is none, so that reading gives the usual reasons.
func One(data []byte) ([]byte, error) {
	var f Finder
	f.Reset(bytes.NewReader(data))
	first, found := f.Next()
	alone := true
	for m, ok := f.Next(); ok; m, ok = f.Next() {
		if alone = false; m.Digest() != first.Digest() {
			return nil, ErrSeveral
		}
	}
	switch {
	case first.Refusal.Kind != "":
		return nil, first.Refusal
	case !found || alone && f.TextLines() == 0 && !first.escaped:
		return data, nil
	}
	return first.Body, nil
}
