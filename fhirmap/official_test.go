package fhirmap_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
)

func read(t *testing.T, data []byte) *convert.Message {
	t.Helper()
	m, err := convert.Read(data, convert.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestOfficialRequestsPassTheFHIRChecker(t *testing.T) {
	files, docs := testkit.Examples(t, "*/examples/REPC_EX*.xml"), map[string][]byte{}
	if len(files) != 5 {
		t.Errorf("found %d examples, want 5", len(files))
	}
	for i, file := range files {
		r := read(t, testkit.Read(t, file)).Request
		referral, _ := toBaRS(t, r, fhirmap.Options{})
		validation, _ := toBaRS(t, r, fhirmap.Options{UseCase: "a4t1"})
		docs[fmt.Sprint(i, ".json")], docs[fmt.Sprint(i, ".xml")], docs[fmt.Sprint(i, "-validation.json")] = referral.JSON(), referral.XML(), validation.JSON()
		if back, _ := toV3(t, referral, fhirmap.Options{}); back.Flags != r.Flags || back.Priority.Code != r.Priority.Code || back.ID != r.ID {
			t.Errorf("%s came back as %s %+v %+v", file, back.ID, back.Priority, back.Flags)
		}
	}
	testkit.CheckFHIR(t, docs)
}

func TestOfficialBundlesPassTheSchema(t *testing.T) {
	priorities := map[string]string{"REFREQ04": "G2", "REFREQ05": "G2", "REFREQ8A": "R1", "REFREQ8B": "R1", "REFREQ8C": "R1", "REFREQ8D": "R1", "VALREQ01": "G2", "VALREQ02": "R2"}
	technical := regexp.MustCompile(`https?:|urn:|[{}\[\]]|[a-z]\.[a-z]+[A-Z]|/n `)
	files := testkit.Examples(t, "bars/examples/???REQ*.xml")
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), ".xml")
		m := read(t, testkit.Read(t, file))
		r, _ := toV3(t, m.Bundle, fhirmap.Options{})
		if r.Priority.Code != priorities[name] {
			t.Errorf("%s arrives as %s, want %s", name, r.Priority.Code, priorities[name])
		}
		if found := technical.FindString(notes(r) + r.Case.Summary); found != "" {
			t.Errorf("%s: a dispatcher would have to read %q", name, found)
		}
		for _, format := range []convert.Format{convert.V3, convert.ITK, convert.SOAP} {
			result, err := m.Convert(convert.Options{To: format})
			if err != nil {
				t.Fatal(err)
			}
			testkit.CheckV3(t, read(t, result.Body).Payload.Standalone())
		}
		if name == "REFREQ04" {
			if r.Flags.SceneSafe != hl7v3.No || !strings.HasPrefix(r.Notes[1].Text, "SCENE UNSAFE: Intoxicated patient") {
				t.Errorf("the scene is %q, and the note after the complaint %q", r.Flags.SceneSafe, r.Notes[1].Text)
			}
			wantText(t, r.Location.Address.String()+notes(r), "X368598Y409257", "knife")
		}
	}
	if len(files) != len(priorities) {
		t.Errorf("found %d examples, want %d", len(files), len(priorities))
	}
}
