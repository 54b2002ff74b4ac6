package fhir

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
)

func FuzzJSON(f *testing.F) { fuzzRoundTrip(f, "testdata/bundle.json", "{") }

func FuzzXML(f *testing.F) { fuzzRoundTrip(f, "testdata/bundle.xml", "<") }

// fuzzRoundTrip checks that whatever is read can be written in both formats,
// and read again with every value intact.
func fuzzRoundTrip(f *testing.F, seedFile, opening string) {
	f.Add(testkit.Read(f, seedFile))
	for _, c := range lenientCases {
		if strings.HasPrefix(c.doc, opening) {
			f.Add([]byte(c.doc))
		}
	}
	for _, c := range ruleCases {
		if strings.HasPrefix(c.doc, opening) {
			f.Add([]byte(c.broken()))
		}
	}
	roomy := Parser{MaxDepth: 1000, MaxElements: 1 << 20}
	f.Fuzz(func(t *testing.T, data []byte) {
		e, _, err := Parse(data)
		if err != nil {
			if _, ok := errors.AsType[Finding](err); !ok {
				t.Fatalf("the refusal is no Finding: %v", err)
			}
			return
		}
		Validate(e)
		CheckRules(e)
		check(t, "one line", oneLine(e), compact(t, string(e.JSON())))
		outline(t, e.XML())
		for _, write := range []func(*Element) []byte{(*Element).JSON, (*Element).XML} {
			written := write(e)
			again, _, err := roomy.Parse(written)
			if err != nil {
				t.Fatalf("%v\n%s", err, written)
			}
			check(t, "values", values(again), values(e))
			check(t, "second writing", string(write(again)), string(written))
		}
	})
}

// values lists every value with its names. A div has several spellings, so only its presence counts.
func values(e *Element) []string {
	var list []string
	for _, child := range e.Children {
		if child.Name == "div" && !child.empty() {
			list = append(list, "div")
			continue
		}
		if child.Value != "" || child.ResourceType != "" {
			list = append(list, child.Name+"="+child.ResourceType+child.Value)
		}
		for _, value := range values(child) {
			list = append(list, child.Name+"."+value)
		}
	}
	slices.Sort(list)
	return list
}

// FuzzScanner holds the scanner to the results of encoding/json.
func FuzzScanner(f *testing.F) {
	for _, seed := range []string{`"a\n\u00e9\ud83d\ude91\ud800"`, `-1.0e+5`, `[true,false,null,{"a":[]}]`, `01`, `"\u+123"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		if !utf8.ValidString(value) {
			return
		}
		doc := `{"a":` + value + `}`
		root, err := Parser{}.reader(nil).readJSON(doc)
		if refusal, _ := errors.AsType[Finding](err); refusal.Kind == finding.Limit {
			return
		}
		if valid := json.Valid([]byte(doc)); valid != (err == nil) {
			t.Fatalf("valid is %t, but the error is %v", valid, err)
		}
		var want string
		if err == nil && json.Unmarshal([]byte(value), &want) == nil {
			want, _ = xmltree.Clean(want)
			check(t, "string", root.Get("a"), want)
		}
	})
}
