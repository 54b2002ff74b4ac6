package bulk

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/klauspost/compress/s2"
)

// The spool holds every item, compressed, so that any can be had at once and nothing is unpacked twice.

func (it *item) texts() [5]*string {
	return [...]*string{&it.source, &it.name, &it.Refusal.Kind, &it.Refusal.Path, &it.Refusal.Message}
}

// append writes the item as a record of the spool.
func (it item) append(dst []byte) []byte {
	for _, text := range it.texts() {
		dst = append(binary.AppendUvarint(dst, uint64(len(*text))), *text...)
	}
	dst = slices.Grow(dst, s2.MaxEncodedLen(len(it.Body)))
	return dst[:len(dst)+len(s2.Encode(dst[len(dst):cap(dst)], it.Body))]
}

var errSpool = errors.New("the saved state is damaged; start again with an empty folder")

// A spoolReader is for one goroutine. An item's body is good until the next load.
type spoolReader struct {
	spool        io.ReaderAt
	record, body []byte
}

func (s *spoolReader) load(e entry) (it item, err error) {
	s.record = slices.Grow(s.record[:0], int(e.size))[:e.size]
	if _, err := s.spool.ReadAt(s.record, int64(e.offset)); err != nil {
		return it, errors.Join(errSpool, err)
	}
	rest := s.record
	for _, text := range it.texts() {
		size, n := binary.Uvarint(rest)
		if n <= 0 || size > uint64(len(rest)-n) {
			return it, errSpool
		}
		*text, rest = string(rest[n:n+int(size)]), rest[n+int(size):]
	}
	if s.body, err = s2.Decode(s.body[:cap(s.body)], rest); err != nil {
		return it, errSpool
	}
	it.Body = s.body
	return it, nil
}
