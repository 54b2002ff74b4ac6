package bulk

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"sync/atomic"

	"github.com/itkbars/itkbars/internal/extract"
	"github.com/itkbars/itkbars/internal/finding"
)

// unreadable is the kind of refusal for a file or an archive, as opposed to a message in it.
const unreadable = "unreadable"

const deepestArchive = 4

var (
	errNotFile = errors.New("it is a link or a device, and not an ordinary file")
	errNested  = errors.New("archives are nested too deeply; unpack it first")
)

// An item is what is counted as read: a message, or something that stands where one should.
type item struct {
	place
	extract.Message
}

// A span is the items from one number up to another.
type span struct{ from, to uint64 }

// A batch is some items in the order of reading.
type batch struct {
	items []item
	size  int
	// spoiled counts the items, back from the last of these, whose data has proved corrupt.
	spoiled   uint64
	textLines int
}

// An unpacker finds the items in files. Its methods return only the errors of emit and of the
// scratch folder: whatever is wrong with a file becomes an item.
type unpacker struct {
	ctx       context.Context
	scratch   string
	emit      func(batch) error
	batch     batch
	count     uint64
	bytesRead *atomic.Int64 // of the files themselves
	allowance allowance
	finder    extract.Finder
	buffers   [deepestArchive + 1]bufio.Reader
}

func (u *unpacker) files(files []file, emit func(batch) error) error {
	u.emit, u.batch = emit, batch{}
	for _, f := range files {
		if err := u.file(f); err != nil {
			return err
		}
	}
	return u.flush()
}

func (u *unpacker) add(it item) error {
	b := &u.batch
	b.items, b.size, u.count = append(b.items, it), b.size+len(it.Body), u.count+1
	if len(b.items) < batchItems && b.size < batchBytes {
		return nil
	}
	return u.flush()
}

func (u *unpacker) flush() error {
	b := u.batch
	if u.batch = (batch{}); b.items == nil && b.spoiled == 0 && b.textLines == 0 {
		return nil
	}
	return u.emit(b)
}

func (u *unpacker) refuse(at place, cause error) error {
	if e, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = e.Err
	}
	refusal, ok := errors.AsType[finding.Finding](cause)
	if !ok {
		refusal = finding.New(unreadable, "", "could not be read to its end: "+cause.Error())
	}
	u.allowance.chargeScrap()
	return cmp.Or(u.ctx.Err(), u.add(item{at, extract.Message{Refusal: refusal}}))
}

func (u *unpacker) file(f file) error {
	f.name = below("", f.name)
	if f.err != nil {
		return u.refuse(f.place, f.err)
	} else if !f.info.Mode().IsRegular() {
		return u.refuse(f.place, errNotFile)
	}
	opened, err := os.Open(f.path)
	if err != nil {
		return u.refuse(f.place, err)
	}
	defer opened.Close()
	u.allowance = allowance{}
	return u.stream(io.NewSectionReader(meter{opened, u}, 0, f.info.Size()), f.place, 0)
}

// A meter counts what is read of a source.
type meter struct {
	file io.ReaderAt
	*unpacker
}

func (m meter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.file.ReadAt(p, offset)
	m.bytesRead.Add(int64(n))
	m.allowance.earn(n)
	return n, cmp.Or(m.ctx.Err(), err)
}

// A watched reader keeps its error, so that a fault is reported once, by the layer that has it.
type watched struct {
	in  io.Reader
	err error
}

func (w *watched) Read(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.in.Read(p)
	}
	return n, w.err
}

func (w *watched) failed() bool { return w.err != nil && w.err != io.EOF }

// stream reads a file of any kind, and reports its failure.
func (u *unpacker) stream(in io.Reader, at place, depth int) error {
	return u.within(nil, in, at, depth)
}

// within is stream for data that is unpacked from outer, whose own failure is reported by its reader.
func (u *unpacker) within(outer *watched, in io.Reader, at place, depth int) error {
	first, w := u.count, &watched{in: in}
	if err := u.content(w, at, depth); err != nil || !w.failed() || outer != nil && outer.failed() && (errors.Is(w.err, outer.err) || !isCorrupt(w.err)) {
		return err
	}
	if isCorrupt(w.err) && u.count > first {
		u.batch.spoiled = u.count - first
		if err := u.flush(); err != nil || isChecksumError(w.err) {
			return err
		}
	}
	return u.refuse(at, w.err)
}

// content goes by the first bytes, since names mislead.
func (u *unpacker) content(w *watched, at place, depth int) error {
	in := &u.buffers[depth]
	in.Reset(w)
	head, _ := in.Peek(512)
	compression, indexed := compressionOf(head), indexedArchive(head)
	switch {
	case isClutter(at.name, head):
		return nil
	case !IsPacked(head):
		return u.messages(w, in, at, depth > 0)
	case depth == deepestArchive:
		return u.refuse(at, errNested)
	case indexed != nil:
		return u.seekable(w, in, at, func(whole *io.SectionReader) error { return indexed(u, whole, at, depth) })
	case compression == nil:
		return u.tar(w, in, at, depth)
	}
	unpacked := compression.reader(in)
	defer unpacked.Close()
	if strings.EqualFold(path.Ext(at.name), compression.extension) {
		at.name = stem(at.name)
	}
	return u.within(w, unpacked, at, depth+1)
}

// isClutter knows what desktops leave in folders and archives.
func isClutter(name string, head []byte) bool {
	const appleDouble = "\x00\x05\x16\x07"
	name = path.Base(name)
	return name == ".DS_Store" || name == "Thumbs.db" || name == "desktop.ini" || bytes.HasPrefix(head, []byte(appleDouble))
}

// messages names a lone message after its file, and numbers several in a folder of that name.
func (u *unpacker) messages(w *watched, in *bufio.Reader, at place, packed bool) error {
	numbered := func(m extract.Message, n int) item {
		return item{place{fmt.Sprintf("%s#%d line %d", at.source, n, m.Line), below(stem(at.name), fmt.Sprintf("%06d", n))}, m}
	}
	small, err := in.Peek(in.Size())
	if err == io.EOF {
		small = bytes.Clone(small)
	} else {
		small = nil
	}
	text := &rationed{in: in}
	if packed {
		text.allowance = &u.allowance
	}
	u.finder.Reset(text)
	var held extract.Message
	n := 0
	for m, ok := u.finder.Next(); ok; m, ok = u.finder.Next() {
		if u.allowance.found(m); n > 0 {
			if err := u.add(numbered(held, n)); err != nil {
				return err
			}
		}
		held = m
		n++
	}
	if n > 0 {
		u.batch.textLines += u.finder.TextLines()
	}
	switch {
	case n > 1:
		err = u.add(numbered(held, n))
	case n == 1 && held.Line > 1 && u.finder.TextLines() > 0:
		err = u.add(item{place{fmt.Sprintf("%s line %d", at.source, held.Line), stem(at.name)}, held})
	case n == 1:
		err = u.add(item{place{at.source, stem(at.name)}, held})
	case !w.failed() && !text.spent:
		err = u.refuse(at, noMessage(small))
	default:
		err = nil
	}
	if err == nil && text.spent {
		return u.refuse(at, bomb)
	}
	return err
}

// noMessage also says what a small document is, if not a message.
func noMessage(small []byte) finding.Finding {
	const reason = "the file holds no message"
	if text := bytes.TrimSpace(small); len(text) > 0 && (text[0] == '<' || text[0] == '{') {
		if _, err := read(small); err != nil {
			f := refusalOf(err)
			f.Message += "; " + reason
			return f
		}
	}
	return finding.New(finding.Missing, "", reason)
}
