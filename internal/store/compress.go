package store

import (
	"bytes"
	_ "embed"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/s2"
)

// A body is compressed by S2 against a vocabulary, and then by Huffman coding. Zstandard with the
// same vocabulary gives a quarter less, for three times the processor time.

// vocabulary is the markup that most messages share, cut from the invented ones in fixtures. Stored
// bodies refer to places in it, so not one byte of it may ever change.
//
//go:embed vocabulary.txt
var vocabulary []byte

var dictionary = sync.OnceValue(func() *s2.Dict { return s2.MakeDict(vocabulary, nil) })

// withVocabulary leads such a body. Formats 1 and 2 wrote plain S2, which begins with a length that is never 0.
const withVocabulary = "\x00\x01"

// A compressor is kept for its buffers.
type compressor struct {
	matched []byte
	coded   bytes.Buffer
	huffman *flate.Writer
}

var compressors = sync.Pool{New: func() any {
	huffman, _ := flate.NewWriter(nil, flate.HuffmanOnly) // it fails only for an unknown level
	return &compressor{huffman: huffman}
}}

func compress(body []byte) []byte {
	c := compressors.Get().(*compressor)
	defer compressors.Put(c)
	c.matched = dictionary().Encode(c.matched[:cap(c.matched)], body)
	c.coded.Reset()
	c.coded.WriteString(withVocabulary)
	c.huffman.Reset(&c.coded)
	c.huffman.Write(c.matched) // a write to memory cannot fail
	c.huffman.Close()
	return bytes.Clone(c.coded.Bytes())
}

func decompress(stored []byte) ([]byte, error) {
	coded, ok := bytes.CutPrefix(stored, []byte(withVocabulary))
	if !ok {
		return s2.Decode(nil, stored)
	}
	matched, err := io.ReadAll(flate.NewReader(bytes.NewReader(coded)))
	if err != nil {
		return nil, err
	}
	return dictionary().Decode(nil, matched)
}
