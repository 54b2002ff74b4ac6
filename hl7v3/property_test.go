package hl7v3

import (
	"errors"
	"flag"
	"net/url"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// The command line is parsed later, so -rapid.seed still overrides this.
func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

// awkward strings are those that fit some field, or nearly do.
var awkward = rapid.OneOf(
	rapid.SampledFrom([]string{
		"", " ", "a b", " a", "a\nb", "\x00", "\xff", "\uFFFE", "]]>", `<&">`, "true", "false", "1.2.3", "1..2", "018", "001", "Ambulance Trust",
		OIDOrganisation, OIDSite, OIDCaseUnique, OIDUPRN, oidOrganisationType, "5B1F6C52-8E0A-4D37-9A41-0C2E7D93B6F4",
		"2026", "20261399", "2026-03-14T09:30:15Z", "20260314+0100", "H", "EC", "L", "H WP", "H\u00a0WP", "H\vWP", "\u0085", "PHYS", "RAT", "PRC",
	}),
	rapid.String(),
	rapid.StringMatching(`(tel|mailto|http|x-1|1|):(//)?[-a0 .:/?#@%\[\]\\^{|"<é\n\t\x01]{0,6}`),
)

// choices are the values that select what is written, and are no content themselves.
var choices = map[string][]string{
	"Role.Template": {"", "x", "COCD_TP145200GB01", "COCD_TP145208GB01", "COCD_TP145212GB02", "COCD_TP145207GB01", "COCD_TP145203GB03",
		"COCD_TP145202GB02", "COCD_TP145204GB03", "COCD_TP145007UK03", "COCD_TP145210GB01"},
	"Part.Kind": slices.Concat([]string{"", "x y"}, nameParts, addressParts),
}

// scramble grows the lists and changes some strings below v. It returns every string that is content.
func scramble(t *rapid.T, v reflect.Value, name string) (content []string) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() && rapid.Bool().Draw(t, name) {
			v.Set(reflect.New(v.Type().Elem()))
		}
		if !v.IsNil() {
			return scramble(t, v.Elem(), name)
		}
	case reflect.Slice:
		for range rapid.SampledFrom([]int{0, 0, 0, 1, 1, 4}).Draw(t, name) {
			v.Set(reflect.Append(v, reflect.New(v.Type().Elem().Elem())))
		}
		for i := range v.Len() {
			content = append(content, scramble(t, v.Index(i), name)...)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				content = append(content, scramble(t, value, v.Type().Name()+"."+field.Name)...)
			}
		}
	case reflect.String:
		if choices[name] != nil {
			v.SetString(rapid.SampledFrom(choices[name]).Draw(t, name))
			return nil
		}
		// What is there mostly stays, or few requests would have all that is required.
		if keep := rapid.IntRange(0, 15).Draw(t, name); keep == 9 || v.Len() == 0 && keep%2 == 1 {
			v.SetString(awkward.Draw(t, name))
		}
		if name != "Note.Kind" || v.String() != NoteRationale { // written as a word
			return []string{v.String()}
		}
	}
	return content
}

func TestAnyRequestIsWrittenValid(t *testing.T) {
	schema, complete := testkit.V3Schema(t), 0
	rapid.Check(t, func(t *rapid.T) {
		r := fixtureRequest()
		scramble(t, reflect.ValueOf(r), "")
		if slices.ContainsFunc(Validate(r), func(f Finding) bool { return f.Kind == finding.Missing }) {
			return
		}
		complete++
		if faults := schema.Validate(r.XML()); faults != nil {
			t.Fatalf("%v\n%s", faults, r.XML())
		}
	})
	if complete < 20 {
		t.Errorf("only %d requests were complete enough to check", complete)
	}
}

func TestAnyRequestIsWrittenWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := fixtureRequest()
		content := scramble(t, reflect.ValueOf(r), "")
		checkWritten(t, content, r.XML())
	})
}

// checkWritten counts each value in a document, so that one cannot hide behind its twin.
func checkWritten(t rapid.TB, values []string, doc []byte) {
	t.Helper()
	root, _, err := xmltree.Parse(doc, xmltree.Limits{Elements: 1 << 20})
	if err != nil {
		t.Fatalf("%v\n%s", err, doc)
	}
	var all strings.Builder
	var collect func(n *xmltree.Node)
	collect = func(n *xmltree.Node) {
		for _, a := range n.Attrs {
			all.WriteString(a.Value + "\x00")
			if plain, err := url.PathUnescape(a.Value); err == nil && plain != a.Value {
				all.WriteString(plain + "\x00")
			}
		}
		all.WriteString(n.Text + "\x00" + n.Tail + "\x00")
		for _, child := range n.Children {
			collect(child)
		}
	}
	collect(root)
	written, wanted := squeezed(all.String()), map[string]int{}
	for _, value := range values {
		// Some white space is also a control character, which is trimmed or replaced.
		value, _ = xmltree.Clean(strings.TrimSpace(value))
		wanted[squeezed(value)]++
	}
	for value, count := range wanted {
		found := strings.Count(written, value)
		if respelt := schemaTime(value); respelt != "" && respelt != value {
			found += strings.Count(written, respelt)
		}
		if found < count {
			t.Fatalf("%q is there %d times, not %d:\n%s", value, found, count, doc)
		}
	}
}

func checkNothingLost(t *testing.T, r *Request, written []byte) {
	t.Helper()
	var content []string
	for _, v := range r.Values() {
		switch v.Class {
		case Modelled:
			if *v.Field != NoteRationale { // written as a word
				content = append(content, *v.Field)
			}
		case Unexpected:
			content = append(content, v.Text)
		}
	}
	checkWritten(t, content, written)
}

// FuzzParse checks that whatever is read is written with every value, and with the same flags.
func FuzzParse(f *testing.F) {
	f.Add([]byte(fixture))
	for _, name := range []string{"author", "pertinentInformation2", "pertinentInformation5", "pertinentInformation7", "pertinentInformation8", "reason"} {
		f.Add([]byte(`<AmbulanceRequest xmlns:npfitlc="NPFIT:HL7:Localisation">` + section(name) + `</AmbulanceRequest>`))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, _, err := Parse(data)
		if err != nil {
			if _, ok := errors.AsType[Finding](err); !ok {
				t.Fatalf("the refusal is no Finding: %v", err)
			}
			return
		}
		Validate(r)
		written := r.XML()
		checkNothingLost(t, r, written)
		check(t, "flags", parseClean(t, string(written)).Flags, r.Flags)
	})
}
