package bulk

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/bodgit/sevenzip"
)

const sevenZipMagic = "7z\xbc\xaf\x27\x1c"

var (
	errEncrypted = errors.New("it is encrypted; unpack it first")
	err7z        = errors.New("the 7z archive is damaged or cut short")
)

func (at place) entry(name string) place {
	return place{at.source + "!" + shorten(name, 1000), below(stem(at.name), name)}
}

// IsPacked reports that data begins as an archive or a compressed file does.
func IsPacked(data []byte) bool {
	return compressionOf(data) != nil || indexedArchive(data) != nil || isTar(data)
}

// indexedArchive returns the reader for a kind of archive that has its directory at the end, or nil.
func indexedArchive(head []byte) func(u *unpacker, whole *io.SectionReader, at place, depth int) error {
	switch {
	case bytes.HasPrefix(head, []byte(zipLocal)), bytes.HasPrefix(head, []byte(zipEnd)):
		return (*unpacker).zip
	case bytes.HasPrefix(head, []byte(sevenZipMagic)):
		return (*unpacker).sevenZip
	}
	return nil
}

// seekable gives read the whole of a file. One that comes out of another is first copied to the scratch folder.
func (u *unpacker) seekable(w *watched, in io.Reader, at place, read func(*io.SectionReader) error) error {
	if whole, ok := w.in.(*io.SectionReader); ok {
		return read(whole)
	}
	copied, err := os.CreateTemp(u.scratch, "archive")
	if err != nil {
		return err
	}
	defer os.Remove(copied.Name())
	defer copied.Close()
	from := &rationed{in: in, allowance: &u.allowance}
	size, err := io.Copy(copied, from)
	switch {
	case from.spent:
		return u.refuse(at, bomb)
	case w.failed():
		return nil
	case err != nil:
		return err
	}
	return read(io.NewSectionReader(copied, 0, size))
}

// isFolder knows an entry by its name, which Windows tools may end with a backslash.
func isFolder(name string) bool { return strings.HasSuffix(name, "/") || strings.HasSuffix(name, `\`) }

func (u *unpacker) zip(whole *io.SectionReader, at place, depth int) error {
	archive, err := openZip(whole, whole.Size())
	for err == nil {
		var e zipEntry
		if u.allowance.isVoid() {
			return u.refuse(at, bomb)
		} else if e, err = archive.next(); err != nil || (e.isFolder || isFolder(e.name)) && e.checksum == 0 {
			continue
		}
		if err := u.entry(at.entry(e.name), depth, func() (io.ReadCloser, error) { return archive.open(e) }); err != nil {
			return err
		}
	}
	if err == io.EOF {
		return nil
	}
	return u.refuse(at, err)
}

func (u *unpacker) entry(at place, depth int, open func() (io.ReadCloser, error)) error {
	content, err := open()
	if err != nil {
		return u.refuse(at, err)
	}
	defer content.Close()
	return u.stream(content, at, depth+1)
}

func (u *unpacker) sevenZip(whole *io.SectionReader, at place, depth int) error {
	archive, err := guarded(func() (*sevenzip.Reader, error) { return sevenzip.NewReader(whole, whole.Size()) })
	if err != nil {
		return u.refuse(at, sevenZipError(err))
	}
	// Entries share one compressed stream, so after a failure each would have to unpack it again.
	failed := map[int]error{}
	for _, f := range archive.File {
		open := func() (io.ReadCloser, error) {
			if err := failed[f.Stream]; err != nil {
				return nil, err
			}
			content := &decompressor{open: f.Open, explain: func(err error) error {
				failed[f.Stream] = sevenZipError(err)
				return failed[f.Stream]
			}}
			if f.CRC32 == 0 { // it has none
				return content, nil
			}
			return &checked{ReadCloser: content, want: f.CRC32}, nil
		}
		switch mode := f.Mode(); {
		case u.allowance.isVoid():
			return u.refuse(at, bomb)
		case mode.IsDir():
		case mode&fs.ModeSymlink != 0: // but not a pipe, which is how 7z marks what it read from one
			err = u.refuse(at.entry(f.Name), errNotFile)
		default:
			bombs := u.allowance.bombs
			if err = u.entry(at.entry(f.Name), depth, open); u.allowance.bombs > bombs {
				failed[f.Stream] = bomb
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func sevenZipError(err error) error {
	if e, ok := errors.AsType[*sevenzip.ReadError](err); ok && e.Encrypted {
		return errEncrypted
	}
	return err7z
}

func isTar(head []byte) bool {
	return len(head) >= 512 && (string(head[257:263]) == "ustar\x00" || string(head[257:265]) == "ustar  \x00")
}

func (u *unpacker) tar(w *watched, in *bufio.Reader, at place, depth int) error {
	blocks := &watched{in: in}
	archive := tar.NewReader(blocks)
	for !u.allowance.isVoid() {
		header, err := archive.Next()
		if err == io.EOF && blocks.err != nil {
			// The data ran out before the end mark, which package tar lets pass between entries.
			err = io.ErrUnexpectedEOF
		}
		switch {
		case err == io.EOF:
			// Reading on checks the compression's checksum, and finds an archive that was appended to this one.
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
	return u.refuse(at, bomb)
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
