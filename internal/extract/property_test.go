package extract

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/corpus"
)

var rounds = flag.Int("rounds", 6, "how many files of each wrapping the property tests draw")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func all(in io.Reader) (found []Message) {
	var f Finder
	f.Reset(in)
	for m, ok := f.Next(); ok; m, ok = f.Next() {
		found = append(found, m)
	}
	return found
}

var awkwardNotes = []string{
	`Siân O'Brien said "it's 5' 2"", ; | & <b> 😀 ’`,
	"key in C:\\new\\table\\u0041\nsecond line\tand a tab ]]> --> {\"a\":[1]} &amp; ''",
	`was: <?xml version="1.0"?><AmbulanceRequest xmlns="urn:hl7-org:v3"><code code="1"/></AmbulanceRequest>`,
	`was: {"resourceType":"Bundle","type":"message","entry":[{"resource":{"resourceType":"MessageHeader"}}]}`,
}

// samples are messages in every format and layout: first those in JSON, and then all.
var samples = sync.OnceValues(func() (inJSON, every []string) {
	betweenTags, attribute := regexp.MustCompile(`>\s+<`), regexp.MustCompile(`="([^"']*)"`)
	for m := range corpus.Messages(3, 2*len(awkwardNotes)) {
		m.Request.Notes = append(m.Request.Notes, &hl7v3.Note{Kind: hl7v3.NoteComplaint, Text: awkwardNotes[len(inJSON)/3%len(awkwardNotes)]})
		v3 := string(m.Request.XML())
		as := func(o convert.Options) string {
			return strings.TrimSpace(string(must(must(convert.Read([]byte(v3), convert.Limits{})).Convert(o)).Body))
		}
		var tree map[string]json.RawMessage
		must(0, json.Unmarshal([]byte(as(convert.Options{})), &tree))
		inJSON = append(inJSON, as(convert.Options{}), as(convert.Options{OneLine: true}), string(must(json.Marshal(tree))))
		v3 = strings.TrimSpace(v3)
		bare := v3[strings.Index(v3, "<AmbulanceRequest"):]
		every = append(every, v3, betweenTags.ReplaceAllString(bare, "><"), attribute.ReplaceAllString(bare, "='$1'"),
			as(convert.Options{To: convert.SOAP}), as(convert.Options{To: convert.ITK}), as(convert.Options{XML: true}))
	}
	return inJSON, append(every, inJSON...)
})

// eachFile draws three messages for each wrapping, many times over.
func eachFile(t *testing.T, check func(d dice, w wrapping, messages []string) error) {
	inJSON, every := samples()
	failures := 0
	for seed := range uint64(*rounds) {
		d := dice{rand.New(rand.NewPCG(seed, 1))}
		for _, w := range wrappings(d, pick(d, "\n", "\r\n", "\r")) {
			from := every
			if w.jsonOnly {
				from = inJSON
			}
			if err := check(d, w, []string{pick(d, from...), pick(d, from...), pick(d, from...)}); err != nil {
				t.Errorf("seed %d, %s: %v", seed, w.name, err)
				if failures++; failures == 20 {
					return
				}
			}
		}
	}
}

func find(d dice, w wrapping, records ...string) []Message {
	file := []byte(w.head + strings.Join(records, "") + w.foot)
	if !w.binary {
		file = encode(d, string(file))
	}
	return all(pick(d, iotest.HalfReader, iotest.DataErrReader)(bytes.NewReader(file)))
}

func differs(got Message, want string) error {
	if string(got.Body) == want {
		return nil
	}
	at := 0
	for at < len(want) && at < len(got.Body) && want[at] == got.Body[at] {
		at++
	}
	at = max(at-20, 0)
	return fmt.Errorf("%.30q at byte %d: got %.60q, want %.60q", want, at, got.Body[at:], want[at:])
}

func TestAnyMessagesInAnyWrappingComeOutWhole(t *testing.T) {
	eachFile(t, func(d dice, w wrapping, messages []string) error {
		found := find(d, w, w.record(messages[0]), w.record(messages[1]), w.record(messages[2]))
		for i, want := range messages[:min(len(found), len(messages))] {
			if err := differs(found[i], want); err != nil {
				return err
			}
		}
		if len(found) != len(messages) {
			return fmt.Errorf("found %d messages", len(found))
		}
		return nil
	})
}

func TestADamagedMessageIsOneRefusalAndSparesItsNeighbours(t *testing.T) {
	eachFile(t, func(d dice, w wrapping, messages []string) error {
		m := messages[1]
		// Enough is left to show that it is a message, and enough is lost to matter.
		const start, end = 150, 40
		at, how := start+d.IntN(len(m)-start-end), pick(d, "message cut", "record cut", "mark lost")
		record := w.record(strings.ToValidUTF8(m[:at], ""))
		switch how {
		case "record cut":
			record = w.record(m)
			at = 2*start + d.IntN(len(record)*3/4-2*start)
			record = strings.ToValidUTF8(record[:at], "") + "\n"
		case "mark lost":
			if m[0] == '{' {
				at = strings.LastIndex(m[:at], `e":`) + 2
			} else {
				at += strings.Index(m[at:], "</") + 1
			}
			record = w.record(m[:at] + m[at+1:])
		}
		found := find(d, w, w.record(messages[0]), record, w.record(messages[2]))
		fail := func(err error) error {
			if how == "record cut" {
				m = record
			}
			return fmt.Errorf("%s in %.30q after %q, before %.30q: %w", how, messages[1], m[max(min(at, len(m))-60, 0):min(at, len(m))], messages[2], err)
		}
		if len(found) != 3 {
			return fail(fmt.Errorf("found %d messages", len(found)))
		} else if _, err := convert.Read(found[1].Body, convert.Limits{}); err == nil {
			return fail(fmt.Errorf("it was read"))
		}
		for _, i := range []int{0, 2} {
			if err := differs(found[i], messages[i]); err != nil {
				return fail(err)
			}
		}
		return nil
	})
}
