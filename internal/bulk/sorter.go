package bulk

import (
	"bufio"
	"container/heap"
	"encoding/binary"
	"io"
	"os"
	"slices"
)

const (
	runLength   = 1 << 15 // records that are sorted in memory
	mergeMemory = 1 << 20 // shared by the read buffers of a merge
)

// A sorter puts any number of records in byte order, by merging sorted runs from a scratch file.
type sorter struct {
	dir     string
	records []string
	file    *os.File
	ends    []int64 // of the runs in file
	err     error
}

// add leaves any error for each to return.
func (s *sorter) add(record string) {
	if s.records = append(s.records, record); len(s.records) == runLength {
		s.spill()
	}
}

// addNumbers adds a record that sorts by each number in turn.
func (s *sorter) addNumbers(numbers ...uint64) {
	s.add(string(appendNumbers(make([]byte, 0, 64), numbers...)))
}

func appendNumbers(dst []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		dst = binary.BigEndian.AppendUint64(dst, n)
	}
	return dst
}

// number returns the i'th number of a record.
func number[T string | []byte](record T, i int) uint64 {
	return binary.BigEndian.Uint64([]byte(record[8*i : 8*i+8]))
}

func (s *sorter) spill() {
	records := s.records
	s.records = s.records[:0]
	if s.file == nil && s.err == nil {
		s.file, s.err = os.CreateTemp(s.dir, "sort")
	}
	if s.err != nil {
		return
	}
	slices.Sort(records)
	w := bufio.NewWriterSize(s.file, 64<<10)
	for _, record := range records {
		w.Write(binary.AppendUvarint(w.AvailableBuffer(), uint64(len(record))))
		w.WriteString(record)
	}
	if s.err = w.Flush(); s.err == nil {
		var end int64
		end, s.err = s.file.Seek(0, io.SeekCurrent)
		s.ends = append(s.ends, end)
	}
}

// each visits the records in order.
func (s *sorter) each(visit func(record string) error) error {
	if s.file != nil || s.err != nil {
		return s.merge(visit)
	}
	slices.Sort(s.records)
	for _, record := range s.records {
		if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}

func (s *sorter) merge(visit func(record string) error) error {
	if s.spill(); s.err != nil {
		return s.err
	}
	s.records = nil
	var open sortedRuns
	var start int64
	for _, end := range s.ends {
		if end > start {
			r := &sortedRun{in: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), max(mergeMemory/len(s.ends), 1<<10))}
			if err := r.next(); err != nil {
				return err
			}
			open, start = append(open, r), end
		}
	}
	heap.Init(&open)
	for len(open) > 0 {
		if err := visit(open[0].head); err != nil {
			return err
		}
		switch err := open[0].next(); err {
		case nil:
			heap.Fix(&open, 0)
		case io.EOF:
			heap.Pop(&open)
		default:
			return err
		}
	}
	return nil
}

func (s *sorter) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}

type sortedRun struct {
	in      *bufio.Reader
	head    string
	scratch []byte
}

func (r *sortedRun) next() error {
	size, err := binary.ReadUvarint(r.in)
	if err != nil {
		return err
	}
	r.scratch = slices.Grow(r.scratch[:0], int(size))[:size]
	_, err = io.ReadFull(r.in, r.scratch)
	r.head = string(r.scratch)
	return err
}

// sortedRuns is a heap.
type sortedRuns []*sortedRun

func (h sortedRuns) Len() int           { return len(h) }
func (h sortedRuns) Less(i, j int) bool { return h[i].head < h[j].head }
func (h sortedRuns) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *sortedRuns) Push(r any)        { *h = append(*h, r.(*sortedRun)) }

func (h *sortedRuns) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
