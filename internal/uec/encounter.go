package uec

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
)

func (t *translation) copyEncounter() {
	const rule = "uec-encounter"
	to := t.out.encounter
	t.copyChildren(rule, to, t.in.encounter)
	t.ensure(rule, to, "status", "triaged")
	ensureReference(to, "subject", t.out.patient)
	if period := part(to, "period"); period.Child("start") == nil {
		t.Supply(rule, narrate.Defaulted, period.AddValue("start", cmp.Or(period.Get("end"), instant(t.Sent))))
	}
}

// journeyOf returns the element that holds the journey id in an Encounter's reference, and the id.
func journeyOf(encounter *fhir.Element) (*fhir.Element, string) {
	e := cmp.Or(encounter.Find("episodeOfCare.reference"), encounter.Find("episodeOfCare.identifier.value"))
	return e, fhirx.Value(e)[strings.LastIndexAny(fhirx.Value(e), "/:")+1:]
}

// journeyID returns a UUID for the journey, and keeps an id that is none as text.
func (t *translation) journeyID(from *fhir.Element, id string) string {
	if id != "" && !ids.IsUUID(id) {
		t.Quote(from)
		t.Note("uec-journey", narrate.Record, "Journey id as sent: "+id)
	}
	return t.uuid(cmp.Or(id, "journey"))
}

// The journey id is the EpisodeOfCare's own id. BaRS has only a reference to it.
func (t *translation) journeyToBaRS() {
	const rule = "uec-journey"
	reference, id := journeyOf(t.in.encounter)
	from := reference
	if own := t.in.episode.Child("id"); fhirx.Value(own) != "" {
		from, id = own, fhirx.Value(own)
	}
	to := t.out.encounter.Add("episodeOfCare")
	t.derive(rule, to.AddValue("reference", "EpisodeOfCare/"+t.journeyID(from, id)), from)
	t.Ignore(structure, reference)
	t.copy("uec-copy", to, "identifier", t.in.episode.Child("identifier"))
}

func (t *translation) journeyFromBaRS() {
	const rule = "uec-journey"
	from, id := journeyOf(t.in.encounter)
	id = t.journeyID(from, id)
	episode := t.add("EpisodeOfCare", nil)
	t.derive(rule, episode.Set("id", id), from)
	if !t.holds(id) {
		episode.Parent().Set("fullUrl", urn+id)
		t.ids[id]++
	}
	episode.AddValue("status", "active")
	fhirx.Refer(episode, "patient", t.out.patient)
	if identifier := t.in.encounter.Find("episodeOfCare.identifier"); identifier.Child("value") != from {
		t.copy("uec-copy", episode, "identifier", identifier)
	}
	t.out.episode = episode
	fhirx.Refer(t.out.encounter, "episodeOfCare", episode)
}

// holds reports whether an entry has an id already. A journey may share its id with the case.
func (t *translation) holds(id string) bool { return t.ids[id] > 0 || t.targets[urn+id] != nil }
