package bulk

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/extract"
)

func found(text string) item {
	var f extract.Finder
	f.Reset(strings.NewReader(text))
	m, _ := f.Next()
	return item{Message: m}
}

func usualMessages() []string {
	update := string(request(2, 1).XML())
	return []string{v3(1), update, as(convert.SOAP, false, update), as(convert.BaRS, true, update), as(convert.BaRS, false, v3(1)),
		utf16(update, unicode.LittleEndian, unicode.UseBOM)}
}

func TestUsualMessagesNeedNoReadingForTheirHints(t *testing.T) {
	for i, message := range usualMessages() {
		if it := found(message); !it.IDs.Known || it.hints() != factsOf(must(read([]byte(message)))).hints() {
			t.Errorf("message %d: got %+v", i, it.IDs)
		}
	}
}

func TestOddSpellingsGiveTheSameHints(t *testing.T) {
	update := string(request(2, 1).XML())
	for _, r := range []*strings.Replacer{
		strings.NewReplacer(`<id root="`+id(2), `<!-- <id root="`+id(9)+`"/> --><id root="`+id(2)),
		strings.NewReplacer(`<replacementOf`, `<!-- <priorPreviousAmbulanceRequest><id root="`+id(9)+`"/> --><replacementOf`),
		strings.NewReplacer(`"`+id(1)+`"`, `'urn:uuid:`+strings.ToLower(id(1))+`'`),
		strings.NewReplacer(id(2), "&#48;"+id(2)[1:]),
	} {
		if got := found(r.Replace(update)).hints(); got != (hints{own: hashID(id(2)), named: hashID(id(1))}) {
			t.Errorf("got %v", got)
		}
	}
}

// FuzzHints holds that the hints have each id that reading finds.
func FuzzHints(f *testing.F) {
	for _, message := range usualMessages() {
		f.Add(message)
	}
	f.Fuzz(func(t *testing.T, text string) {
		it := found(text)
		m, err := read(it.Body)
		if err != nil {
			return
		}
		if got, want := it.hints(), factsOf(m).hints(); want.own != 0 && got.own != want.own || want.named != 0 && got.named != want.named {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
