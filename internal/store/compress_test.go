package store

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/klauspost/compress/s2"

	"github.com/itkbars/itkbars/internal/corpus"
)

func TestVocabularyNeverChanges(t *testing.T) {
	if got := fmt.Sprintf("%x", sha256.Sum256(vocabulary)); got != "025a88ba90e422157499d7a9a0a4cfc9251b353ff19424e9a4c1eed5bb07b121" {
		t.Error("stored bodies would be read back as other text, with no error")
	}
}

func FuzzBodiesOfEveryFormatReadBack(f *testing.F) {
	for m := range corpus.Messages(1, 5) {
		f.Add(m.Request.XML())
		f.Add(bytes.Repeat(m.Request.XML(), 10)) // only the first 64 KB can refer to the vocabulary
	}
	f.Add([]byte("x"))
	f.Fuzz(func(t *testing.T, body []byte) {
		if len(body) == 0 {
			return // it is never stored
		}
		for _, stored := range [][]byte{compress(body), s2.Encode(nil, body)} {
			if got, err := decompress(stored); err != nil || !bytes.Equal(got, body) {
				t.Errorf("%d bytes came back as %d: %v", len(body), len(got), err)
			}
		}
	})
}
