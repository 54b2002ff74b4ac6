package bulk

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"

	"github.com/itkbars/itkbars/internal/finding"
)

// unreadable is the kind of refusal for a file or an archive, as opposed to a message in it.
const unreadable = "unreadable"

const deepestArchive = 4

var (
	errNotFile = errors.New("it is a link or a device, and not an ordinary file")
	errNested  = errors.New("it is a zip file inside another archive, or archives are nested too deeply; unpack it first")
)

// An item is what is counted as read: a message, or something that stands where one should.
type item struct {
	place
	body    []byte
	refusal finding.Finding // has a Kind if there is no body to convert
}

// A span is the items from one number up to another.
type span struct{ from, to uint64 }

// A batch is some items in the order of reading.
type batch struct {
	items []item
	size  int
	// spoiled counts the items, back from the last of these, whose data has proved corrupt.
	spoiled uint64
}

// An unpacker finds the items in files. Its methods return only the errors of emit:
// whatever is wrong with a file becomes an item.
type unpacker struct {
	emit      func(batch) error
	batch     batch
	count     uint64
	bytesRead *atomic.Int64 // of the files themselves
	splitter  splitter
	layers    [deepestArchive + 1]struct {
		buffer bufio.Reader
		gzip   gzip.Reader
	}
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
	b.items, b.size, u.count = append(b.items, it), b.size+len(it.body), u.count+1
	if len(b.items) < batchItems && b.size < batchBytes {
		return nil
	}
	return u.flush()
}

func (u *unpacker) flush() error {
	b := u.batch
	if u.batch = (batch{}); b.items == nil && b.spoiled == 0 {
		return nil
	}
	return u.emit(b)
}

func (u *unpacker) refuse(at place, cause error) error {
	if e, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = e.Err
	}
	return u.add(item{place: at, refusal: finding.New(unreadable, "", "could not be read to its end: "+cause.Error())})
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
	return u.stream(io.NewSectionReader(meter{opened, u.bytesRead}, 0, f.info.Size()), f.place, 0)
}

type meter struct {
	file  io.ReaderAt
	total *atomic.Int64
}

func (m meter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.file.ReadAt(p, offset)
	m.total.Add(int64(n))
	return n, err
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
	if err := u.content(w, at, depth); err != nil || !w.failed() || outer != nil && errors.Is(w.err, outer.err) {
		return err
	}
	_, corrupt := errors.AsType[flate.CorruptInputError](w.err)
	mismatch := errors.Is(w.err, errChecksum) || errors.Is(w.err, gzip.ErrChecksum)
	if (corrupt || mismatch) && u.count > first {
		u.batch.spoiled = u.count - first
		if err := u.flush(); err != nil || mismatch {
			return err
		}
	}
	return u.refuse(at, w.err)
}

// content goes by the first bytes, since names mislead.
func (u *unpacker) content(w *watched, at place, depth int) error {
	layer := &u.layers[depth]
	in := &layer.buffer
	in.Reset(w)
	head, _ := in.Peek(512)
	isZip := bytes.HasPrefix(head, []byte(zipLocal)) || bytes.HasPrefix(head, []byte(zipEnd))
	isGzip := bytes.HasPrefix(head, []byte("\x1f\x8b"))
	isTar := len(head) == 512 && (string(head[257:263]) == "ustar\x00" || string(head[257:265]) == "ustar  \x00")
	switch whole, seekable := w.in.(*io.SectionReader); {
	case isClutter(at.name, head):
		return nil
	case isZip && seekable:
		return u.zip(whole, at)
	case isZip, (isGzip || isTar) && depth == deepestArchive:
		return u.refuse(at, errNested)
	case isGzip:
		if err := layer.gzip.Reset(in); err != nil && !w.failed() {
			return u.refuse(at, err)
		} else if err != nil {
			return nil
		}
		if strings.EqualFold(path.Ext(at.name), ".gz") {
			at.name = stem(at.name)
		}
		return u.within(w, &layer.gzip, at, depth+1)
	case isTar:
		return u.tar(w, in, at, depth)
	}
	return u.messages(w, in, at, depth > 0)
}

// isClutter knows what desktops leave in folders and archives.
func isClutter(name string, head []byte) bool {
	const appleDouble = "\x00\x05\x16\x07"
	name = path.Base(name)
	return name == ".DS_Store" || name == "Thumbs.db" || name == "desktop.ini" || bytes.HasPrefix(head, []byte(appleDouble))
}

func (at place) entry(name string) place {
	return place{at.source + "!" + shorten(name, 1000), below(stem(at.name), name)}
}

func (u *unpacker) zip(whole *io.SectionReader, at place) error {
	archive, err := openZip(whole, whole.Size())
	for err == nil {
		var e zipEntry
		if e, err = archive.next(); err != nil || strings.HasSuffix(e.name, "/") && e.checksum == 0 {
			continue
		}
		if content, cause := archive.open(e); cause != nil {
			err = u.refuse(at.entry(e.name), cause)
		} else {
			err = u.stream(content, at.entry(e.name), 1)
		}
		if err != nil {
			return err
		}
	}
	if err == io.EOF {
		return nil
	}
	return u.refuse(at, err)
}

func (u *unpacker) tar(w *watched, in *bufio.Reader, at place, depth int) error {
	blocks := &watched{in: in}
	archive := tar.NewReader(blocks)
	for {
		header, err := archive.Next()
		if err == io.EOF && blocks.err != nil {
			// The data ran out before the end mark, which package tar lets pass between entries.
			err = io.ErrUnexpectedEOF
		}
		switch {
		case err == io.EOF:
			// Reading on checks a gzip checksum, and finds an archive that was appended to this one.
			if !skipPadding(in) {
				return nil
			}
			archive, err = tar.NewReader(blocks), nil
		case err != nil && w.failed():
			return nil
		case err != nil && !errors.Is(err, tar.ErrInsecurePath):
			return u.refuse(at, err)
		case header.Typeflag == tar.TypeDir, header.Typeflag == tar.TypeXGlobalHeader:
			err = nil
		case header.Typeflag == tar.TypeLink || !header.FileInfo().Mode().IsRegular():
			err = u.refuse(at.entry(header.Name), errNotFile)
		default:
			// An entry fails only with its archive, which Next then reports.
			err = u.content(&watched{in: archive}, at.entry(header.Name), depth+1)
		}
		if err != nil {
			return err
		}
	}
}

// skipPadding passes over zeros, and reports whether anything follows them.
func skipPadding(in *bufio.Reader) bool {
	for range wasteLimit {
		if b, err := in.ReadByte(); err != nil {
			return false
		} else if b != 0 {
			return in.UnreadByte() == nil
		}
	}
	return false
}

// messages names a lone message after its file, and numbers several in a folder of that name.
func (u *unpacker) messages(w *watched, in io.Reader, at place, packed bool) error {
	numbered := func(it item, n int) item {
		it.place = place{fmt.Sprintf("%s#%d", at.source, n), below(stem(at.name), fmt.Sprintf("%06d", n))}
		return it
	}
	u.splitter.reset(in, packed)
	var held item
	n := 0
	for it, ok := u.splitter.next(); ok; it, ok = u.splitter.next() {
		if n > 0 {
			if err := u.add(numbered(held, n)); err != nil {
				return err
			}
		}
		held = it
		n++
	}
	switch {
	case n > 1:
		return u.add(numbered(held, n))
	case n == 0 && w.failed():
		return nil
	case n == 0:
		held.refusal = finding.New(finding.Missing, "", "the file holds no message")
	}
	held.place = place{at.source, stem(at.name)}
	return u.add(held)
}
