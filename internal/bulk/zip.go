package bulk

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/flate"
)

// The signatures of a zip file's records.
const (
	zipLocal     = "PK\x03\x04"
	zipCentral   = "PK\x01\x02"
	zipEnd       = "PK\x05\x06"
	zipLocator64 = "PK\x06\x07"
)

var (
	little = binary.LittleEndian

	errZip       = errors.New("the zip directory is missing or damaged")
	errZipMethod = errors.New("the entry is encrypted, or compressed by a method other than deflate, bzip2, xz or zstd")
	errChecksum  = errors.New("the checksum does not match")
)

// A zipReader reads the directory an entry at a time. Package archive/zip
// holds all of it in memory, which for a million entries is too much.
type zipReader struct {
	file      io.ReaderAt
	directory *bufio.Reader
	buffer    *bufio.Reader
	inflater  io.ReadCloser
}

type zipEntry struct {
	name          string
	isFolder      bool
	flags, method uint16
	checksum      uint32
	size, offset  int64 // of the stored data, and of its local header
}

func openZip(file io.ReaderAt, size int64) (*zipReader, error) {
	tail := make([]byte, min(size, 20+22+math.MaxUint16))
	if _, err := file.ReadAt(tail, size-int64(len(tail))); err != nil {
		return nil, err
	}
	at := bytes.LastIndex(tail[:max(len(tail)-18, 0)], []byte(zipEnd))
	if at < 0 {
		return nil, errZip
	}
	length, offset := int64(little.Uint32(tail[at+12:])), int64(little.Uint32(tail[at+16:]))
	if at >= 20 && bytes.HasPrefix(tail[at-20:], []byte(zipLocator64)) {
		var end [56]byte
		if _, err := file.ReadAt(end[:], int64(little.Uint64(tail[at-12:]))); err != nil {
			return nil, errZip
		}
		length, offset = int64(little.Uint64(end[40:])), int64(little.Uint64(end[48:]))
	}
	if offset < 0 || length < 0 || length > size-offset || length == 0 && offset > 0 {
		return nil, errZip
	}
	z := &zipReader{file: file, directory: bufio.NewReader(io.NewSectionReader(file, offset, length)), buffer: bufio.NewReaderSize(nil, 32<<10)}
	z.inflater = flate.NewReader(z.buffer)
	return z, nil
}

// next returns io.EOF after the last entry.
func (z *zipReader) next() (zipEntry, error) {
	var head [46]byte
	if _, err := io.ReadFull(z.directory, head[:]); err == io.EOF {
		return zipEntry{}, err
	} else if err != nil || string(head[:4]) != zipCentral {
		return zipEntry{}, errZip
	}
	nameEnd := int(little.Uint16(head[28:]))
	extraEnd := nameEnd + int(little.Uint16(head[30:]))
	rest := make([]byte, extraEnd+int(little.Uint16(head[32:])))
	if _, err := io.ReadFull(z.directory, rest); err != nil {
		return zipEntry{}, errZip
	}
	// A number too large for its field stands in the Zip64 extra field, in this order.
	numbers := [3]int64{int64(little.Uint32(head[24:])), int64(little.Uint32(head[20:])), int64(little.Uint32(head[42:]))}
	large := zip64Field(rest[nameEnd:extraEnd])
	for i, n := range numbers {
		if n == math.MaxUint32 && len(large) >= 8 {
			numbers[i], large = int64(little.Uint64(large)), large[8:]
		}
	}
	const folderAttribute = 0x10
	return zipEntry{string(rest[:nameEnd]), head[38]&folderAttribute != 0, little.Uint16(head[8:]), little.Uint16(head[10:]), little.Uint32(head[16:]), numbers[1], numbers[2]}, nil
}

func zip64Field(extra []byte) []byte {
	for len(extra) >= 4 {
		end := min(4+int(little.Uint16(extra[2:])), len(extra))
		if little.Uint16(extra) == 1 {
			return extra[4:end]
		}
		extra = extra[end:]
	}
	return nil
}

// open returns an entry's content, which is good until the next call.
func (z *zipReader) open(e zipEntry) (io.ReadCloser, error) {
	const encrypted, stored, deflated = 1, 0, 8
	other := slices.IndexFunc(compressions, func(c compression) bool { return c.zipMethod == e.method })
	if e.flags&encrypted != 0 || e.method != stored && e.method != deflated && other < 0 {
		return nil, errZipMethod
	}
	var head [30]byte
	if _, err := z.file.ReadAt(head[:], e.offset); err != nil || string(head[:4]) != zipLocal || e.size < 0 {
		return nil, errZip
	}
	start := e.offset + int64(len(head)) + int64(little.Uint16(head[26:])) + int64(little.Uint16(head[28:]))
	z.buffer.Reset(io.NewSectionReader(z.file, start, e.size))
	switch e.method {
	case stored:
		return &checked{ReadCloser: io.NopCloser(z.buffer), want: e.checksum}, nil
	case deflated:
		return &checked{ReadCloser: io.NopCloser(z.inflater), want: e.checksum}, z.inflater.(flate.Resetter).Reset(z.buffer, nil)
	}
	return &checked{ReadCloser: compressions[other].reader(z.buffer), want: e.checksum}, nil
}

type checked struct {
	io.ReadCloser
	sum, want uint32
}

func (c *checked) Read(p []byte) (int, error) {
	n, err := c.ReadCloser.Read(p)
	if c.sum = crc32.Update(c.sum, crc32.IEEETable, p[:n]); err == io.EOF && c.sum != c.want || err == io.ErrUnexpectedEOF {
		err = errChecksum
	}
	return n, err
}
