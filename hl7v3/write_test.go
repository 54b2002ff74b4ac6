package hl7v3

import (
	"slices"
	"strings"
	"testing"
)

func TestXMLIsTheFixture(t *testing.T) {
	check(t, "XML", string(fixtureRequest().XML()), strings.ReplaceAll(fixtureFile, "\r", ""))
}

func TestWrittenListsEveryValueWithItsField(t *testing.T) {
	r := fixtureRequest()
	check(t, "values", sortedTexts(r.Values()), populated(t, fixtureFile))
	r.Discriminators = []*Code{{Code: "SG1011|SD4033"}}
	for _, want := range []struct {
		field *string
		class Class
		path  string
	}{
		{&r.Priority.Code, Modelled, "reason/justifyingTriageOutcome/value/@code"},
		{(*string)(&r.Flags.SceneSafe), Modelled, "pertinentInformation2/pertinentSceneSafeFlag/value/@value"},
		{&r.Notes[0].Text, Modelled, "pertinentInformation7[1]/pertinentAdditionalNotes/text"},
		{&r.Authors[0].Name.Parts[0].Value, Modelled, "author/COCD_TP145200GB01.AssignedAuthor/assignedPerson/name"},
		{&r.Discriminators[0].Code, Displaced, "pertinentInformation7[2]/pertinentAdditionalNotes/text"},
	} {
		values := r.Written()
		i := slices.IndexFunc(values, func(v Value) bool { return v.Field == want.field })
		if i < 0 || values[i].Class != want.class || values[i].Path() != "/AmbulanceRequest/"+want.path {
			t.Errorf("%q is not listed at %s", *want.field, want.path)
		}
	}
}

func TestWhatRelease21CannotHoldBecomesANote(t *testing.T) {
	for want, change := range map[string]func(*Request){
		"Rationale: Pain is getting worse":      func(r *Request) { r.Notes = append(r.Notes, &Note{"RAT", "Pain is getting worse"}) },
		"Clinical discriminator: SG1011|SD4033": func(r *Request) { r.Discriminators = []*Code{{Code: "SG1011|SD4033"}} },
		"Patient date of birth: about 70":       func(r *Request) { r.Patient.BirthTime = "about 70" },
		"Patient sex: lives as a man":           func(r *Request) { r.Patient.Sex.Text = "lives as a man" },
		"Patient contact use: H\u00a0WP":        func(r *Request) { r.Patient.Telecoms[0].Use = "H\u00a0WP" },
		"Scene safe flag: maybe":                func(r *Request) { r.Flags.SceneSafe = "maybe" },
		"Patient contact: ask next door, H":     func(r *Request) { r.Patient.Telecoms[0].Value = "ask next door" },
		"Incident address use: SHED":            func(r *Request) { r.Location.Address.Use = "SHED" },
		"GP practice: Quillet Lane Surgery":     func(r *Request) { r.Patient.Practice.ID = ID{} },
	} {
		r := fixtureRequest()
		change(r)
		check(t, "note", lastNote(t, r), want)
	}
}

func TestTheIDThatReceiversExpectComesFirst(t *testing.T) {
	r := fixtureRequest()
	journey, other := &ID{Root: expand("~.18.49"), Extension: "J1"}, &ID{Root: expand("~.18.42"), Extension: "7"}
	unique, uprn := r.Case.IDs[0], r.Location.IDs[0]
	r.Case.IDs, r.Location.IDs = []*ID{journey, unique}, []*ID{other, other, other, uprn}
	again := parseClean(t, string(r.XML()))
	check(t, "case", again.Case.IDs, []*ID{unique, journey})
	check(t, "location", again.Location.IDs, []*ID{uprn, other, other})
	check(t, "the request itself", r.Case.IDs, []*ID{journey, unique})
}

func TestCallerKeepsANumberWhenThePreferredContactIsNone(t *testing.T) {
	r := fixtureRequest()
	r.Informant.Telecoms = []*Telecom{{"tel:01632960222", "H"}, {"ask next door", "EC"}}
	check(t, "telecoms", parseClean(t, string(r.XML())).Informant.Telecoms, r.Informant.Telecoms[:1])
}

func TestOtherSpellingsOfTimeAreWrittenAsHL7(t *testing.T) {
	r := fixtureRequest()
	r.Time, r.Patient.BirthTime, r.Permission.Start = "2026-03-14T09:30:15Z", "1954-07-02", "Tue Jul 14 09:30:15 BST 2026"
	again := parseClean(t, string(r.XML()))
	check(t, "times", []string{again.Time, again.Patient.BirthTime, again.Permission.Start},
		[]string{"20260314093015+0000", "19540702", "20260714093015+0100"})
}

func TestWordsOfMixedContentStayApart(t *testing.T) {
	r := fixtureRequest()
	r.Patient.Names[0].Parts = parts("nickname", "Ted", "family", "Thorne")
	contains(t, string(r.XML()), "<name>Ted <family>Thorne</family>")
}
