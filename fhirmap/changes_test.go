package fhirmap_test

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
)

// afterAll returns the last of a case's versions as its CAD gets it.
func afterAll(t *testing.T, versions ...*fhir.Element) (r *hl7v3.Request) {
	t.Helper()
	var history fhirmap.History
	for _, version := range versions {
		var ledger *fhirmap.Ledger
		r, ledger = toV3(t, version, fhirmap.Options{History: new(history)})
		history = history.After(r, ledger)
		history.RequestIDs = append(history.RequestIDs, r.ID)
	}
	return r
}

func TestAnUpdateSaysWhatChanged(t *testing.T) {
	safe := func() *hl7v3.Request {
		r := sample.Request()
		r.Flags.SceneSafe = hl7v3.Yes
		return r
	}
	for lead, c := range map[string]struct {
		change func(*hl7v3.Request)
		note   string
	}{
		"priority":         {func(r *hl7v3.Request) { r.Priority.Code = "R1" }, "Priority: R1, was R2"},
		"scene, warnings":  {func(r *hl7v3.Request) { r.Flags.SceneSafe = hl7v3.No }, "Scene: unsafe, was safe"},
		"call-back number": {func(r *hl7v3.Request) { r.Informant.Telecoms[0].Value = "tel:07700900456" }, "07700900456, was 07700900123"},
		"nothing new seen": {func(*hl7v3.Request) {}, ""},
		"address": {
			func(r *hl7v3.Request) { r.Location.Address.Parts[0].Value = "41 Quillet Lane" },
			"Address: 41 Quillet Lane, Leeds, LS99 1ZZ, was 14 Quillet Lane, Leeds, LS99 1ZZ",
		},
		"access": {
			func(r *hl7v3.Request) {
				r.Notes = append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteAccess, Text: "Meet at the gate"})
			},
			"NEW: Meet at the gate",
		},
	} {
		t.Run(lead, func(t *testing.T) {
			first, later := safe(), safe()
			later.ID, later.Replaces, later.Time = "6C2A7D63-9F1B-4E48-8B52-1D3F8EA4C705", first.ID, "20260314094500+0000"
			c.change(later)
			o := configured
			original, _ := toBaRS(t, first, o)
			o.History = &fhirmap.History{RequestIDs: []string{first.ID}, ClockStart: first.Time}
			update, _ := toBaRS(t, later, o)
			r := afterAll(t, original, update)
			if wantText(t, firstScreen(r), c.note); r.Complaint() != "UPDATE: "+lead+". Chest pain" {
				t.Errorf("the complaint is %q", r.Complaint())
			}
		})
	}
}

func TestTheOfficialUpdateBringsItsRendezvousForward(t *testing.T) {
	r := afterAll(t, official(t, "REFREQ8A"), official(t, "REFREQ8B"), official(t, "REFREQ8C"), official(t, "REFREQ8D"))
	wantInOrder(t, notes(r), "UPDATE: ", "rendezvous", "NEW: Rendezvous point: 425", "IN PROGRESS")
	if size := len(firstScreen(r)); size > 750 || strings.Index(r.Complaint(), "Arrest") >= 100 {
		t.Errorf("%d characters before the record:\n%s", size, notes(r))
	}
}

// version returns a referral, or an update, of the sample request as edited.
func version(t *testing.T, update bool, useCase string, edit func(*hl7v3.Request)) *fhir.Element {
	r, o := sample.Request(), configured
	if o.UseCase = useCase; update {
		r.Replaces, r.ID = r.ID, "0F0F0F0F-0000-4000-8000-000000000002"
		o.History = &fhirmap.History{RequestIDs: []string{r.Replaces}}
	}
	edit(r)
	bundle, _ := toBaRS(t, r, o)
	return bundle
}

func TestNoChangeHidesInSpacingOrderOrPurpose(t *testing.T) {
	at := func(place string) func(*hl7v3.Request) { return func(r *hl7v3.Request) { r.Location.Name = place } }
	r := afterAll(t, version(t, false, "", at("Flat 1 12")), version(t, true, "", at("Flat 11 2")))
	wantText(t, notes(r), "UPDATE: address", "was Flat 1 12")

	r = afterAll(t, version(t, false, "a6t3", at("")), version(t, true, "a6t1", at("")))
	wantText(t, notes(r), "UPDATE: kind of request", "not now: MUTUAL AID REQUEST")

	answering := func(update bool, conscious, bleeding string) *fhir.Element {
		bundle := version(t, update, "", at(""))
		bundle.Add("entry").Append(reread(t, []byte(`{"resourceType":"QuestionnaireResponse","status":"completed","item":[
			{"linkId":"1","text":"Alert?","answer":[{"valueString":"`+conscious+`"}]},{"linkId":"2","text":"Sick?","answer":[{"valueString":"`+bleeding+`"}]}]}`)))
		return bundle
	}
	wantText(t, notes(afterAll(t, answering(false, "yes", "no"), answering(true, "no", "yes"))), "UPDATE: clinical details", "was Alert? yes")
}

func TestADangersWordsOutlastUpdatesThatLeaveThemOut(t *testing.T) {
	scene := func(update bool, safe hl7v3.Flag, reason, log string) *fhir.Element {
		bundle := version(t, update, "", func(r *hl7v3.Request) {
			r.Flags.SceneSafe, r.Notes = safe, append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteOther, Text: log})
		})
		resources(bundle, "Flag", "SS")[0].Set("code.text", reason)
		return bundle
	}
	for words, first := range map[string]*fhir.Element{
		"Ex-partner is outside":       scene(false, hl7v3.No, "Ex-partner is outside", ""),
		"Man with a knife in kitchen": scene(false, hl7v3.Yes, "Man with a knife in kitchen", ""),
		"Neighbour has a gun":         scene(false, hl7v3.Yes, "", "Neighbour has a gun"),
	} {
		later := scene(true, hl7v3.Yes, "", "")
		if strings.HasPrefix(words, "Ex") {
			later = scene(true, hl7v3.No, "Icy path", "")
		}
		wantText(t, notes(afterAll(t, first, later, later)), "eported earlier", words)
	}
}
