package store

import (
	"bytes"
	_ "embed"
	"sync"

	"github.com/klauspost/compress/s2"
)

// vocabulary is the markup that most messages share, cut from the invented ones in fixtures. Stored
// bodies refer to places in it, so not one byte of it may ever change.
//
//go:embed vocabulary.txt
var vocabulary []byte

// dictionary also reads what formats 1 and 2 compressed without one.
var dictionary = sync.OnceValue(func() *s2.Dict { return s2.MakeDict(vocabulary, nil) })

// scratchSpace saves each body a buffer of its full size.
var scratchSpace = sync.Pool{New: func() any { return new([]byte) }}

func compress(data []byte) []byte {
	scratch := scratchSpace.Get().(*[]byte)
	defer scratchSpace.Put(scratch)
	*scratch = dictionary().Encode((*scratch)[:cap(*scratch)], data)
	return bytes.Clone(*scratch)
}

func decompress(data []byte) ([]byte, error) { return dictionary().Decode(nil, data) }
