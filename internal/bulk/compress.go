package bulk

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"io/fs"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// A compression is a way to pack one stream.
type compression struct {
	extension string
	magic     []string // a stream begins with one of these; ? is any byte
	zipMethod uint16   // zero if it is none
	open      func(io.Reader) (io.ReadCloser, error)
}

// largestWindow is the most that zstd itself unpacks without being told to.
const largestWindow = 128 << 20

var compressions = []compression{
	{".gz", []string{"\x1f\x8b"}, 0, openGzip},
	{".bz2", []string{"BZh?1AY&SY", "BZh?\x17\x72\x45\x38"}, 12, func(in io.Reader) (io.ReadCloser, error) {
		return io.NopCloser(bzip2.NewReader(in)), nil
	}},
	{".xz", []string{"\xfd7zXZ\x00"}, 95, func(in io.Reader) (io.ReadCloser, error) {
		r, err := xz.ReaderConfig{DictCap: 4 << 10}.NewReader(in) // the stream's own size then counts
		return io.NopCloser(r), err
	}},
	{".zst", []string{"\x28\xb5\x2f\xfd", "?\x2a\x4d\x18"}, 93, func(in io.Reader) (io.ReadCloser, error) {
		r, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
		if err != nil {
			return nil, err
		}
		return r.IOReadCloser(), nil
	}},
}

// An archive may be a million small gzip files, and a reader is costly to make.
var gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}

type pooledGzip struct{ *gzip.Reader }

func openGzip(in io.Reader) (io.ReadCloser, error) {
	r := gzipReaders.Get().(*gzip.Reader)
	return pooledGzip{r}, r.Reset(in)
}

func (p pooledGzip) Close() error {
	gzipReaders.Put(p.Reader)
	return nil
}

func compressionOf(head []byte) *compression {
	for i, c := range compressions {
		for _, magic := range c.magic {
			before, after, _ := strings.Cut(magic, "?")
			if len(head) >= len(magic) && bytes.HasPrefix(head, []byte(before)) && bytes.HasSuffix(head[:len(magic)], []byte(after)) {
				return &compressions[i]
			}
		}
	}
	return nil
}

func (c *compression) reader(in *bufio.Reader) io.ReadCloser {
	return &decompressor{
		open:    func() (io.ReadCloser, error) { return c.open(in) },
		explain: func(err error) error { return err },
	}
}

var errDecompressor = errors.New("the compressed data is damaged")

// A decompressor gives every failure of a library, even a panic, as an error of reading.
type decompressor struct {
	open    func() (io.ReadCloser, error)
	explain func(error) error
	opened  io.ReadCloser
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	defer func() {
		if recover() != nil {
			n, err = 0, errDecompressor
		}
		if err != nil && err != io.EOF {
			err = d.explain(err)
		}
	}()
	if d.opened == nil {
		opened, err := d.open()
		if err != nil {
			return 0, err
		}
		d.opened = opened
	}
	return d.opened.Read(p)
}

func (d *decompressor) Close() error {
	if d.opened == nil {
		return nil
	}
	return d.opened.Close()
}

// isCorrupt holds unless the failure leaves the data before it good: the file was cut short, could not be read, or has something else after its end.
func isCorrupt(err error) bool {
	_, unread := errors.AsType[*fs.PathError](err)
	return !unread && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, gzip.ErrHeader) && !errors.Is(err, zstd.ErrMagicMismatch) &&
		!errors.Is(err, bzip2.StructuralError("bad magic value in continuation file"))
}

// isChecksumError holds where all of the data was read, and then proved wrong.
func isChecksumError(err error) bool {
	return errors.Is(err, errChecksum) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, zstd.ErrCRCMismatch)
}
