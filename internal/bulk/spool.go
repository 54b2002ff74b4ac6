package bulk

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/klauspost/compress/s2"
)

const (
	batchItems = 32
	batchBytes = 512 << 10
)

// A card is what planning needs to know of an item. Cards lie in the catalogue in the order of reading.
type card struct {
	size   uint64    // in the spool
	digest [2]uint64 // of the body; zero if there is none
	name   uint64
	hints
}

const cardSize = 8 * 8

func (c card) append(dst []byte) []byte {
	return appendNumbers(dst, c.size, c.digest[0], c.digest[1], c.name, c.own, c.named, c.shared[0], c.shared[1])
}

func readCard(b []byte) card {
	return card{number(b, 0), [2]uint64{number(b, 1), number(b, 2)}, number(b, 3),
		hints{number(b, 4), number(b, 5), [2]uint64{number(b, 6), number(b, 7)}}}
}

// A scanned archive lies in the spool, so that any message can be had at once
// and nothing is unpacked twice.
type scanned struct {
	count   uint64
	damaged []span
	digest  string // of every message, in order
}

// scan reads the sources into the spool and the catalogue.
func (r *run) scan(ctx context.Context, sources walker, size int64, catalogue *os.File) (scanned, error) {
	type batch struct {
		records []byte
		cards   []card
	}
	u, sum, count := &unpacker{}, sha256.New(), int64(0)
	cards := bufio.NewWriterSize(catalogue, 64<<10)

	produce := func(emit func([]item) error) error {
		var items []item
		held := 0
		u.emit = func(it item) error {
			if items, held = append(items, it), held+len(it.body); len(items) < batchItems && held < batchBytes {
				return nil
			}
			full := items
			items, held = make([]item, 0, batchItems), 0
			return emit(full)
		}
		if err := sources.each(u.file); err != nil {
			return err
		}
		return emit(items)
	}
	work := func(items []item, emit func(batch) error) error {
		b := batch{records: make([]byte, 0, batchBytes/3)}
		for _, it := range items {
			start := len(b.records)
			b.records = it.append(b.records)
			c := card{size: uint64(len(b.records) - start), name: nameKey(it.name)}
			if it.refusal.Kind == "" {
				digest := sha256.Sum256(it.body)
				c.digest, c.hints = [2]uint64{number(digest[:], 0), number(digest[:], 1)}, hintsOf(it.body)
			}
			b.cards = append(b.cards, c)
		}
		return emit(b)
	}
	consume := func(b batch) error {
		for _, c := range b.cards {
			record := c.append(cards.AvailableBuffer())
			sum.Write(record[8:24])
			cards.Write(record)
		}
		count += int64(len(b.cards))
		r.Progress(Progress{Stage: Reading, Messages: count, Done: min(u.bytesRead.Load(), size), Total: size})
		_, err := r.spool.Write(b.records)
		return err
	}
	if err := inOrder(ctx, r.Workers, produce, work, consume); err != nil {
		return scanned{}, err
	}
	return scanned{u.count, u.damaged, fmt.Sprintf("%x", sum.Sum(nil))}, cards.Flush()
}

func (it *item) texts() [5]*string {
	return [...]*string{&it.source, &it.name, &it.refusal.Kind, &it.refusal.Path, &it.refusal.Message}
}

// append writes the item as a record of the spool.
func (it item) append(dst []byte) []byte {
	for _, text := range it.texts() {
		dst = append(binary.AppendUvarint(dst, uint64(len(*text))), *text...)
	}
	dst = slices.Grow(dst, s2.MaxEncodedLen(len(it.body)))
	return dst[:len(dst)+len(s2.Encode(dst[len(dst):cap(dst)], it.body))]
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
	it.body = s.body
	return it, nil
}
