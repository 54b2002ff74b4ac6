package convert

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// A Screen is a translation as an HL7 v3 CAD would show it. All of it is patient data.
type Screen struct {
	Caption       string // says whose screen it is, and its limits
	Fields, Notes []Field
	Cut           []string // the whole text of each note that did not fit
}

// A Field is a labelled text on a screen.
type Field struct{ Label, Value string }

// Screen shows a result within the site's limits. FHIR has no screen of its own, so it is shown
// as a gateway at the far end would give it to its CAD.
func (r *Result) Screen(o fhirmap.Options) (*Screen, error) {
	s := &Screen{Caption: "As an HL7 v3 CAD would show it"}
	if r.Request == nil {
		m, err := Read(r.Body, Limits{Bytes: len(r.Body)})
		if err == nil {
			r, err = m.Translate(Options{To: V3, Mapping: o})
		}
		if err != nil {
			return nil, fmt.Errorf("there is no screen, as the result has no HL7 v3 form: %w", err)
		}
		s.Caption += ", once translated back"
	}
	s.Caption += words.After(".", describeLimits(o.NoteLimits)) + "."

	bare := *r.Request
	bare.Notes = nil
	for _, fact := range fhirmap.Facts(&bare, nil) {
		if fact.Name == "priority" {
			_, category := cmp.Or(o.Tables, mappings.Default()).Priority(fact.Text)
			fact.Text = words.Join(", category ", fact.Text, string(category))
		}
		s.Fields = append(s.Fields, Field{words.Capital(fact.Name), fact.Text})
	}
	// The triage report is a document, which a CAD opens apart.
	s.Fields = slices.Delete(s.Fields, len(s.Fields)-1, len(s.Fields))
	for i, note := range r.Request.Notes {
		s.Notes = append(s.Notes, Field{fmt.Sprint(i+1, " ", cmp.Or(note.Kind, hl7v3.NoteOther)), note.Text})
	}
	s.Cut = r.Ledger.Cut
	return s, nil
}

func describeLimits(l fhirmap.NoteLimits) string {
	switch {
	case l.MaxCount > 0 && l.MaxLength > 0:
		return fmt.Sprintf("It holds %d notes of %d characters", l.MaxCount, l.MaxLength)
	case l.MaxCount > 0:
		return fmt.Sprintf("It holds %d notes", l.MaxCount)
	case l.MaxLength > 0:
		return fmt.Sprintf("It holds notes of %d characters", l.MaxLength)
	}
	return "No limit is set in cad.notes"
}
