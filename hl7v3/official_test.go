package hl7v3

import (
	"encoding/xml"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// eachOfficial gives a test the Ambulance Request of each official example.
func eachOfficial(t *testing.T, test func(t *testing.T, name, doc string)) {
	for _, file := range testkit.Examples(t, "*/examples/REPC_EX*.xml") {
		root, _, err := xmltree.Parse(testkit.Read(t, file), xmltree.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		if payload := root.Child(root.Space, "payloads").Child(root.Space, "payload"); payload != nil {
			inherited := payload.Children[0].Inherited()
			root = payload.Children[0]
			for _, d := range inherited {
				if !slices.ContainsFunc(root.Declared, func(own xmltree.Namespace) bool { return own.Prefix == d.Prefix }) {
					root.Declare(d.Prefix, d.URI)
				}
			}
		}
		release := filepath.Base(filepath.Dir(filepath.Dir(file)))
		name := release + " " + strings.TrimSuffix(strings.TrimPrefix(filepath.Base(file), "REPC_EX200001GB02_"), ".xml")
		t.Run(name, func(t *testing.T) { test(t, name, string(root.Fragment())) })
	}
}

func squeezed(s string) string { return strings.Join(strings.Fields(s), " ") }

// populated lists a document's attributes and texts as encoding/xml sees them.
func populated(t *testing.T, doc string) (values []string) {
	for decoder := xml.NewDecoder(strings.NewReader(doc)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return slices.Sorted(slices.Values(slices.DeleteFunc(values, func(s string) bool { return s == "" })))
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			for _, a := range token.Attr {
				if a.Name.Space != "xmlns" && a.Name.Local != "xmlns" {
					values = append(values, squeezed(a.Value))
				}
			}
		case xml.CharData:
			values = append(values, squeezed(string(token)))
		}
	}
}

func sortedTexts(values []Value) (texts []string) {
	for _, v := range values {
		texts = append(texts, squeezed(v.Text))
	}
	slices.Sort(texts)
	return texts
}

func TestEveryValueOfTheOfficialExamplesIsListed(t *testing.T) {
	eachOfficial(t, func(t *testing.T, _, doc string) {
		check(t, "values", sortedTexts(parseClean(t, doc).Values()), populated(t, doc))
	})
}

func TestOfficialExamplesSurviveWriting(t *testing.T) {
	eachOfficial(t, func(t *testing.T, name, doc string) {
		r := parseClean(t, doc)
		written := r.XML()
		testkit.CheckV3(t, written)
		again := parseClean(t, string(written))
		checkNothingLost(t, r, written)

		// Only what release 2.1 has no room for may move.
		r.CallBack, r.Discriminators = nil, nil
		r.Case.IDs = schemeFirst(OIDCaseUnique, r.Case.IDs)
		r.Location.IDs = schemeFirst(OIDUPRN, r.Location.IDs)
		if strings.HasPrefix(name, "iuc-3.0") {
			r.Notes, again.Notes = nil, nil
		}
		check(t, "request", again, r)
	})
}

func TestOfficialExamplesSayWhatTheyShould(t *testing.T) {
	eachOfficial(t, func(t *testing.T, name, doc string) {
		r := parseClean(t, doc)
		var faults []string
		for _, fault := range Validate(r) {
			faults = append(faults, fault.Kind+" "+fault.Path)
		}
		if name == "nhs111-2.1 03" {
			check(t, "interim R1", r.Interim() && r.Priority.Code == "R1" && r.Informant == nil && r.Notes == nil, true)
			check(t, "faults", faults, nil)
			return
		}
		check(t, "scene", r.Flags.SceneSafe, No)
		check(t, "final update", !r.Interim() && r.Replaces != "", true)
		check(t, "faults", faults, []string{"time /AmbulanceRequest/pertinentInformation5/pertinentEncounterEvent/effectiveTime/low/@value"})
	})
}
