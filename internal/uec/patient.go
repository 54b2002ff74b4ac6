package uec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
)

const (
	self     = "ONESELF"
	callBack = "CALLBCK"
	// serviceLabel is fhirmap's wording, by which it knows that this contact is no caller.
	serviceLabel = "Sending service: there is no number for the patient or the caller"
)

func isSelf(person *fhir.Element) bool {
	return slices.ContainsFunc([]string{"coding.code", "coding.display", "text"}, func(path string) bool {
		return oneOf(fhirx.Token(person.Child("relationship"), path), "oneself self")
	})
}

func hasPhone(person *fhir.Element) bool {
	return person.Find("period.end") == nil && slices.ContainsFunc(person.All("telecom"), func(e *fhir.Element) bool {
		return oneOf(cmp.Or(fhirx.Token(e, "system"), "phone"), "phone sms") && fhirx.Token(e, "use") != "old" && strings.ContainsAny(e.Get("value"), "0123456789")
	})
}

// callers returns the people to ring, in order: those whom the Encounter names
// for a call back, its other participants, other related people, and the patient.
// Anyone with a phone comes before anyone without.
func (t *translation) callers() []*fhir.Element {
	claim := map[*fhir.Element]int{}
	for _, participant := range t.in.encounter.All("participant") {
		person := t.Resolve(participant.Child("individual"))
		if claim[person] = max(claim[person], 1); fhirx.FindCoding(participant, "type.coding", callBack) != nil {
			claim[person] = 2
		}
	}
	people := slices.DeleteFunc(t.All("RelatedPerson"), func(e *fhir.Element) bool {
		patient := t.Resolve(e.Child("patient"))
		return fhirx.Token(e, "active") == "false" || patient != nil && patient != t.in.patient
	})
	if t.in.patient.Child("telecom") != nil {
		people = append(people, t.in.patient)
	}
	people = append(people, t.in.patient.All("contact")...)
	for _, person := range people {
		if hasPhone(person) {
			claim[person] += 4
		}
	}
	slices.SortStableFunc(people, func(a, b *fhir.Element) int { return claim[b] - claim[a] })
	return people
}

// BaRS keeps every number in a ranked Patient.contact.
func (t *translation) contactsToBaRS() {
	patient, people := t.out.patient, t.callers()
	rank := 0
	addContact := func(fill func(contact *fhir.Element) bool) bool {
		return t.attempt(patient, func() bool {
			contact := patient.Add("contact")
			if !fill(contact) {
				return false
			}
			rank++
			t.Supply("uec-contact", narrate.Derived, fhirx.AddExtension(contact, ukProfile+"Extension-UKCore-ContactRank").AddValue("valuePositiveInt", strconv.Itoa(rank)))
			return true
		})
	}
	if !hasPhone(cmp.Or(people...)) {
		t.Warn(finding.Contact, t.in.patient, "there is no phone number for the patient or the caller; the sending service is given as the contact")
		addContact(t.serviceContact)
	}
	contacts := map[*fhir.Element]bool{}
	for _, person := range people {
		contacts[person] = addContact(func(contact *fhir.Element) bool { return t.personToBaRS(contact, person) })
	}
	if rank == 0 {
		addContact(t.serviceContact)
	}
	for _, participant := range t.in.encounter.All("participant") {
		if individual := participant.Child("individual"); contacts[t.Resolve(individual)] && participant.Child("modifierExtension") == nil {
			t.Known("uec-contact", fhirx.FindCoding(participant, "type.coding", callBack))
			t.IgnoreWhole("uec-contact", participant.Child("period"), individual.Child("reference"))
			if fhirx.Value(individual.Child("display")) == fhirx.NameOf(t.Resolve(individual)) {
				t.Ignore("uec-contact", individual.Child("display"))
			}
		}
	}

	for _, extension := range extensionsLike(t.in.patient, "nhscommunication") {
		t.attempt(patient, func() bool {
			to := patient.Add("communication")
			t.copy("uec-copy", to, "preferred", valueOfExtensionLike(extension, "preferred"))
			return t.copy("uec-copy", to, "language", valueOfExtensionLike(extension, "language")) != nil
		})
	}
	t.copyChildren("uec-copy", patient, t.in.patient)
}

func (t *translation) personToBaRS(contact, person *fhir.Element) bool {
	const rule = "uec-contact"
	if person == t.in.patient {
		t.copyNamed(rule, contact, person, "telecom")
	} else {
		t.copyNamed(rule, contact, person, "modifierExtension relationship name telecom address gender organization period")
	}
	if (person == t.in.patient || isSelf(person)) && fhirx.FindCoding(contact, "relationship.coding", self) == nil {
		t.Supply(rule, narrate.Derived, fhirx.Coding(part(contact, "relationship").Add("coding"), hl7Codes+"v3-RoleCode", self, "self"))
	}
	if telecoms := contact.All("telecom"); contact.Get("telecom.rank") == "" {
		for i, telecom := range telecoms {
			t.Supply(rule, narrate.Derived, telecom.AddValue("rank", strconv.Itoa(i+1)))
		}
	}
	return cmp.Or(contact.Child("name"), contact.Child("telecom"), contact.Child("address"), contact.Child("organization")) != nil
}

// serviceContact stands in for the rank 1 contact that BaRS requires.
func (t *translation) serviceContact(contact *fhir.Element) bool {
	const rule = "uec-contact"
	t.ensure(rule, contact, "relationship.text", serviceLabel)
	contact.Set("organization.display", "The sending service")
	if number := t.in.header.Find("source.contact"); fhirx.Token(number, "system") == "phone" && fhirx.Token(number, "value") != "" {
		t.mapTo(rule, contact.Set("telecom.value", number.Get("value")), number.Child("value"))
		contact.Set("telecom.system", "phone")
		contact.Set("telecom.rank", "1")
	}
	return true
}

func contactRank(contact *fhir.Element) int {
	if rank, err := strconv.Atoi(fhirx.Value(valueOfExtensionLike(contact, "contactrank"))); err == nil && rank > 0 {
		return min(rank, 1000)
	}
	return 1000
}

// The guide has one RelatedPerson, who is the one to ring. Other contacts stay with the Patient, in order.
func (t *translation) contactsFromBaRS() {
	patient, contacts := t.out.patient, t.in.patient.All("contact")
	slices.SortStableFunc(contacts, func(a, b *fhir.Element) int { return contactRank(a) - contactRank(b) })
	first := slices.IndexFunc(contacts, hasPhone)
	if first < 0 {
		t.Warn(finding.Contact, t.in.patient, "there is no contact with a phone number")
	}
	for i, contact := range contacts {
		t.IgnoreWhole("uec-contact", extensionsLike(contact, "contactrank")...)
		switch {
		case i == max(first, 0):
			t.relatedPerson(contact)
		case isSelf(contact) && contact.Child("modifierExtension") == nil && contact.Child("period") == nil:
			t.Known("uec-contact", fhirx.FindCoding(contact, "relationship.coding", self))
			t.copyNamed("uec-contact", patient, contact, "telecom")
		default:
			t.copy("uec-contact", patient, "contact", contact)
		}
	}

	for _, communication := range t.in.patient.All("communication") {
		t.attempt(patient, func() bool {
			to := fhirx.AddExtension(patient, careConnectProfile+"Extension-CareConnect-NHSCommunication-1")
			language := t.copy("uec-copy", fhirx.AddExtension(to, "language"), "valueCodeableConcept", communication.Child("language"))
			t.attempt(to, func() bool {
				return t.copy("uec-copy", fhirx.AddExtension(to, "preferred"), "valueBoolean", communication.Child("preferred")) != nil
			})
			return language != nil && communication.Child("modifierExtension") == nil
		})
	}
	t.copyChildren("uec-copy", patient, t.in.patient)
}

func (t *translation) relatedPerson(contact *fhir.Element) {
	const rule = "uec-contact"
	person := t.add("RelatedPerson", nil)
	fhirx.Refer(person, "patient", t.out.patient)
	t.copyNamed(rule, person, contact, "modifierExtension relationship name telecom address gender period")
	t.Known(rule, fhirx.FindCoding(contact, "relationship.coding", "INF")) // the RelatedPerson is the caller
	if person.Child("relationship") == nil {
		t.Supply(rule, narrate.Defaulted, fhirx.AddConcept(person, "relationship", hl7+"v2/0131", "U", "Unknown"))
	}
	participant := t.out.encounter.Add("participant")
	fhirx.AddConcept(participant, "type", hl7+"v3/ParticipationType", callBack, "callback contact")
	fhirx.Refer(participant, "individual", person)
}
