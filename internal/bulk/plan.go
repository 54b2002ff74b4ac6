package bulk

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"math"
	"os"
	"slices"
)

// An entry of the plan is an item to convert. The plan is sorted by group, then by original.
type entry struct {
	group    uint64 // the first item of all that may share its case
	original uint64 // the first item with the same bytes
	number   uint64 // in the order of reading
	offset   uint64 // in the spool
	size     uint64
	flags    uint64
}

const entrySize = 6 * 8

// The flags of an entry.
const (
	nameTaken = 1 << iota // by an earlier item
	corrupt
)

func readEntry(b []byte) entry {
	return entry{number(b, 0), number(b, 1), number(b, 2), number(b, 3), number(b, 4), number(b, 5)}
}

// eachRecord visits the records of a file, from one number up to another.
func eachRecord(file io.ReaderAt, size int, s span, visit func(n uint64, record []byte) error) error {
	length := int64(s.to-s.from) * int64(size)
	in := bufio.NewReaderSize(io.NewSectionReader(file, int64(s.from)*int64(size), length), int(min(length, 64<<10)))
	record := make([]byte, size)
	for n := s.from; n < s.to; n++ {
		if _, err := io.ReadFull(in, record); err != nil {
			return err
		}
		if err := visit(n, record); err != nil {
			return err
		}
	}
	return nil
}

// A table is a row of numbers for each item, on disk. It keeps its first error.
type table struct {
	file *os.File
	cell [8]byte
	err  error
}

// The columns of a table. The first two hold the distance back to an earlier item, or zero.
const (
	groupColumn = iota
	originalColumn
	flagsColumn
	rowSize = 3 * 8
)

func (t *table) get(n uint64, column int64) uint64 {
	if t.err == nil {
		_, t.err = t.file.ReadAt(t.cell[:], int64(n)*rowSize+column*8)
	}
	if t.err != nil {
		return 0
	}
	return number(t.cell[:], 0)
}

func (t *table) set(n uint64, column int64, value uint64) {
	if t.err == nil {
		_, t.err = t.file.WriteAt(appendNumbers(t.cell[:0], value), int64(n)*rowSize+column*8)
	}
}

// group returns the first item of a group, as in union-find, and shortens the way there.
func (t *table) group(n uint64) uint64 {
	back := t.get(n, groupColumn)
	for back != 0 {
		further := t.get(n-back, groupColumn)
		if further != 0 {
			t.set(n, groupColumn, back+further)
		}
		n, back = n-back, further
	}
	return n
}

func (t *table) unite(a, b uint64) {
	if a, b = t.group(a), t.group(b); a != b {
		t.set(max(a, b), groupColumn, max(a, b)-min(a, b))
	}
}

// A planner finds duplicates, clashing names and groups, in memory that does not grow with their number.
type planner struct {
	scanned
	ctx       context.Context
	scratch   string
	catalogue io.ReaderAt
	table     table
}

// plan writes the entries of one shard, and returns how many there are.
func (p *planner) plan(shard Shard, to io.Writer) (count uint64, err error) {
	if p.table.file, err = os.CreateTemp(p.scratch, "table"); err != nil {
		return 0, err
	}
	defer os.Remove(p.table.file.Name())
	defer p.table.file.Close()
	p.table.err = p.table.file.Truncate(int64(p.count) * rowSize)
	if err := p.findRepeats(); err != nil {
		return 0, err
	}
	if err := p.findGroups(); err != nil {
		return 0, err
	}

	entries := sorter{dir: p.scratch}
	defer entries.close()
	var offset uint64
	err = p.eachCard(func(n uint64, c card, row []byte) {
		e := entry{n - number(row, originalColumn), n - number(row, originalColumn), n, offset, c.size, number(row, flagsColumn)}
		if offset += c.size; e.original != n || number(row, groupColumn) != 0 {
			e.group = p.table.group(e.original)
		}
		if p.isDamaged(n) {
			e.flags |= corrupt
		}
		if shard.has(e.group) {
			entries.addNumbers(e.group, e.original, e.number, e.offset, e.size, e.flags)
			count++
		}
	})
	if err != nil {
		return 0, err
	}
	w := bufio.NewWriterSize(to, 64<<10)
	err = entries.each(func(record string) error {
		_, err := w.WriteString(record)
		return err
	})
	return count, cmp.Or(err, w.Flush())
}

// has scatters groups, so that no rhythm in the sources loads one shard.
func (s Shard) has(group uint64) bool {
	const goldenRatio = 0x9E3779B97F4A7C15
	return s.Count == 0 || (group*goldenRatio)/(math.MaxUint64/uint64(s.Count))%uint64(s.Count) == uint64(s.Index)
}

func (p *planner) isDamaged(n uint64) bool {
	i, _ := slices.BinarySearchFunc(p.damaged, n+1, func(s span, end uint64) int { return cmp.Compare(s.to, end) })
	return i < len(p.damaged) && p.damaged[i].from <= n
}

// eachCard visits each item's card with its row of the table.
func (p *planner) eachCard(visit func(n uint64, c card, row []byte)) error {
	rows, row := bufio.NewReaderSize(io.NewSectionReader(p.table.file, 0, math.MaxInt64), 64<<10), make([]byte, rowSize)
	return eachRecord(p.catalogue, cardSize, span{0, p.count}, func(n uint64, record []byte) error {
		_, err := io.ReadFull(rows, row)
		if err == nil {
			visit(n, readCard(record), row)
		}
		return cmp.Or(p.table.err, err, p.ctx.Err())
	})
}

func (p *planner) findRepeats() error {
	const body, name = 0, 1
	keys := sorter{dir: p.scratch}
	defer keys.close()
	err := p.eachCard(func(n uint64, c card, _ []byte) {
		if c.digest != [2]uint64{} && !p.isDamaged(n) {
			keys.addNumbers(c.digest[0], c.digest[1], body, n)
			keys.addNumbers(c.name, 0, name, n)
		}
	})
	if err != nil {
		return err
	}
	first := ""
	return keys.each(func(record string) error {
		switch n := number(record, 3); {
		case first == "" || record[:24] != first[:24]:
			first = record
		case number(record, 2) == body:
			p.table.set(n, originalColumn, n-number(first, 3))
		default:
			p.table.set(n, flagsColumn, nameTaken)
		}
		return cmp.Or(p.table.err, p.ctx.Err())
	})
}

// More messages than this with one ServiceRequest URL or id come from a template, and not from one case.
const mostSharers = 64

func (p *planner) findGroups() error {
	const own, shared = 0, 2 // and named is 1, so that owners sort first
	keys := sorter{dir: p.scratch}
	defer keys.close()
	err := p.eachCard(func(n uint64, c card, row []byte) {
		if number(row, originalColumn) != 0 || p.isDamaged(n) {
			return
		}
		for i, key := range [...]uint64{c.own, c.named, c.shared[0], c.shared[1]} {
			if key != 0 {
				keys.addNumbers(key, uint64(min(i, shared)), n)
			}
		}
	})
	if err != nil {
		return err
	}
	var first string
	var sharers []uint64
	uniteSharers := func() {
		for i := 1; i < len(sharers) && len(sharers) <= mostSharers; i++ {
			p.table.unite(sharers[0], sharers[i])
		}
		sharers = sharers[:0]
	}
	err = keys.each(func(record string) error {
		if first == "" || record[:8] != first[:8] {
			first = record
			uniteSharers()
		}
		// Messages that name an id which no message owns stay apart.
		if n := number(record, 2); number(record, 1) == shared {
			sharers = append(sharers[:min(len(sharers), mostSharers)], n)
		} else if number(first, 1) == own && record != first {
			p.table.unite(number(first, 2), n)
		}
		return cmp.Or(p.table.err, p.ctx.Err())
	})
	uniteSharers()
	return cmp.Or(err, p.table.err)
}
