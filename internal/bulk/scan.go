package bulk

import (
	"bufio"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
)

const (
	batchItems = 32
	batchBytes = 512 << 10
	smallFile  = 64 << 10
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

// scanned is what reading the sources found.
type scanned struct {
	count     uint64
	damaged   []span // came from data that then proved corrupt; in order
	digest    string // of every message, in order
	textLines int64
}

func (s *scanned) spoil(last uint64) {
	from := s.count - last
	for len(s.damaged) > 0 && s.damaged[len(s.damaged)-1].from >= from {
		s.damaged = s.damaged[:len(s.damaged)-1]
	}
	s.damaged = append(s.damaged, span{from, s.count})
}

// A parcel is a worker's job: small files to read, or a batch from a large file, which only one can read.
type parcel struct {
	files []file
	batch
}

// carded is a batch as it will lie in the spool and the catalogue.
type carded struct {
	records   []byte
	cards     []card
	spoiled   uint64
	textLines int
}

// scan reads the sources into the spool and the catalogue.
func (r *run) scan(ctx context.Context, sources walker, size int64, catalogue io.Writer) (s scanned, err error) {
	var bytesRead atomic.Int64
	unpackers := sync.Pool{New: func() any { return &unpacker{ctx: ctx, scratch: r.scratch, bytesRead: &bytesRead} }}
	unpack := func(files []file, emit func(batch) error) error {
		u := unpackers.Get().(*unpacker)
		defer unpackers.Put(u)
		return u.files(files, emit)
	}

	produce := func(emit func(parcel) error) error {
		var small []file
		flush := func() error {
			files := small
			small = nil
			return emit(parcel{files: files})
		}
		err := sources.each(func(f file) error {
			if f.err != nil || f.info.Size() < smallFile {
				if small = append(small, f); len(small) < batchItems {
					return nil
				}
				return flush()
			}
			if err := flush(); err != nil {
				return err
			}
			return unpack([]file{f}, func(b batch) error { return emit(parcel{batch: b}) })
		})
		if err != nil {
			return err
		}
		return flush()
	}
	work := func(p parcel, emit func(carded) error) error {
		if p.files == nil {
			return emit(p.card())
		}
		return unpack(p.files, func(b batch) error { return emit(b.card()) })
	}
	cards, sum := bufio.NewWriterSize(catalogue, 64<<10), sha256.New()
	consume := func(b carded) error {
		for _, c := range b.cards {
			sum.Write(appendNumbers(nil, c.digest[:]...))
			cards.Write(c.append(cards.AvailableBuffer()))
		}
		s.textLines += int64(b.textLines)
		if s.count += uint64(len(b.cards)); b.spoiled > 0 {
			s.spoil(b.spoiled)
		}
		r.Progress(Progress{Stage: Reading, Messages: int64(s.count), Done: min(bytesRead.Load(), size), Total: size})
		_, err := r.spool.Write(b.records)
		return err
	}
	if err := inOrder(ctx, r.Workers, produce, work, consume); err != nil {
		return s, err
	}
	s.digest = fmt.Sprintf("%x", sum.Sum(nil))
	return s, cards.Flush()
}

func (b batch) card() carded {
	out := carded{records: make([]byte, 0, b.size/2), spoiled: b.spoiled, textLines: b.textLines}
	for _, it := range b.items {
		start := len(out.records)
		out.records = it.append(out.records)
		c := card{size: uint64(len(out.records) - start), name: nameKey(it.name)}
		if it.Refusal.Kind == "" {
			digest := it.Digest()
			c.digest, c.hints = [2]uint64{number(digest[:], 0), number(digest[:], 1)}, it.hints()
		}
		out.cards = append(out.cards, c)
	}
	return out
}
