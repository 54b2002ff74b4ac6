package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
)

// A version is one account of the call, as its author means it.
type version struct {
	name, author string
	number       int    // later versions have higher ones
	priority     string // "" if it states none
	scene        string // "safe", "unsafe", or "" if it says nothing
	replaces     string // a request id
	details      []string

	request *hl7v3.Request // as an ITK sender has it

	// These are the judge's.
	mustUnsafe bool // whoever is sent it must be told that the scene is unsafe
	mustLevel  int  // and must have it at least this urgent
}

func (v *version) has(detail string) bool { return slices.Contains(v.details, detail) }

func requestID(name string) string {
	number, _ := strconv.Atoi(strings.TrimPrefix(name, "v"))
	return fmt.Sprintf("00000000-0000-4000-8000-%012d", number)
}

// levels are the judge's own table, from the standard and the documented defaults.
var levels = map[string]int{"R1": 1, "C1": 1, "R2": 2, "C2": 2, "G2": 3, "G3": 3, "C3": 3, "G4": 4, "C4": 4, "C5": 5}

const knife = "man with a knife"

func (v *version) id() string { return requestID(v.name) }

func (v *version) made() time.Time { return morning.Add(time.Duration(v.number) * time.Second) }

func (v *version) nhsNumber() string {
	if v.has("another NHS number") {
		return "9990000026"
	}
	return "9990000018"
}

func (v *version) caseNumber() string {
	if v.has("another case id") {
		return "CASE-2"
	}
	return "CASE-1"
}

func (v *version) asV3(recipient string) *hl7v3.Request {
	organisation := func(ods string) []*hl7v3.Role {
		return []*hl7v3.Role{{Organisation: hl7v3.Organisation{ID: hl7v3.ID{Root: hl7v3.OIDOrganisation, Extension: ods}}}}
	}
	r := &hl7v3.Request{
		ID: v.id(), Replaces: v.replaces, Time: v.made().Format("20060102150405-0700"),
		Authors: organisation(odsOf(v.author)), Recipients: organisation(recipient),
		Case:    hl7v3.Case{IDs: []*hl7v3.ID{{Root: hl7v3.OIDCaseUnique, Extension: v.caseNumber(), Authority: "Y99001"}}},
		Patient: hl7v3.Patient{IDs: []*hl7v3.ID{{Root: hl7v3.OIDNHSNumber, Extension: v.nhsNumber()}}},
		Notes:   []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: "Fall (" + v.name + ")"}},
	}
	if v.priority != "" {
		r.Priority = hl7v3.Code{Code: v.priority, System: hl7v3.OIDPriority}
	}
	switch v.scene {
	case "safe":
		r.Flags.SceneSafe = hl7v3.Yes
	case "unsafe":
		r.Flags.SceneSafe, r.Notes = hl7v3.No, append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteOther, Text: knife})
	}
	return r
}

// bundles keeps what has been parsed, since the same few come up in every history.
var bundles sync.Map

// bundle makes a message of resources, each of which is known by its type and a name.
func bundle(id string, resources ...string) *bars.Message {
	key := id + strings.Join(resources, "")
	if m, ok := bundles.Load(key); ok {
		return m.(*bars.Message)
	}
	var entries []string
	for _, resource := range resources {
		if head, body, ok := strings.Cut(resource, " "); ok {
			resourceType, _, _ := strings.Cut(head, "/")
			entries = append(entries, fmt.Sprintf(`{"fullUrl": "urn:x:%s", "resource": {"resourceType": %q, %s}}`, head, resourceType, body))
		}
	}
	root, _, err := fhir.Parse(fmt.Appendf(nil, `{"resourceType": "Bundle", "id": %q, "type": "message", "entry": [%s]}`, id, strings.Join(entries, ",")))
	if err != nil {
		panic(err)
	}
	m, err := bars.ReadMessage(root)
	if err != nil {
		panic(err)
	}
	if cached.Add(1) < mostCached {
		bundles.Store(key, m)
	}
	return m
}

var cached atomic.Int64

const (
	mostCached = 2000
	nhs        = "https://fhir.nhs.uk/"
)

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func header(event, reason, from, more string) string {
	return `MessageHeader "eventCoding": {"code": "servicerequest-` + event + `"}, "reason": {"coding": [{"code": "` + reason + `"}]},
		"source": {"endpoint": "` + nhs + `Id/dos-service-id|` + serviceID(from) + `"}` + more
}

func serviceRequest(status, useCase, id, requestID string) string {
	category := cmp.Or(when(strings.HasPrefix(useCase, "a4"), "validation"), "referral")
	return `ServiceRequest "status": "` + status + `", "category": [{"coding": [{"code": "` + category + `"}, {"code": "` + useCase + `"}]}],
		"subject": {"reference": "urn:x:Patient"}, "encounter": {"reference": "urn:x:Encounter/sender"}` + when(id != "", `, "id": "`+id+`"`) +
		when(requestID != "", `, "identifier": [{"system": "urn:ietf:rfc:3986", "value": "urn:uuid:`+requestID+`"}]`)
}

func patient(nhsNumber string) string {
	return `Patient "identifier": [{"system": "` + nhs + `Id/nhs-number", "value": "` + nhsNumber + `"}]`
}

func carePlan(status, encounter, category, text string) string {
	return `CarePlan "status": "` + status + `", "encounter": {"reference": "urn:x:Encounter/` + encounter + `"}, "activity": [{"outcomeCodeableConcept": [` +
		when(category != "", `{"coding": [{"system": "`+nhs+`CodeSystem/arp-priority-codes", "code": "`+category+`"}]}, `) + `{"text": "` + text + `"}]}]`
}

// asBaRS returns a request, update or cancellation. serviceRequestID is ours, if its sender knows it.
func (v *version) asBaRS(useCase, serviceRequestID string) *bars.Message {
	reason, status := cmp.Or(when(v.replaces == "", "new"), "update"), cmp.Or(when(v.has("cancelled"), "revoked"), "active")
	return bundle(cmp.Or(when(v.has("another Bundle.id"), "second"), "first"),
		header("request", reason, north, ""),
		serviceRequest(status, useCase, serviceRequestID, v.id())+`, "locationReference": [{"reference": "urn:x:Location"}], "meta": {"lastUpdated": "`+v.made().Format(time.RFC3339)+`"}`,
		patient(v.nhsNumber()),
		`Encounter/sender "status": "triaged", "identifier": [{"system": "urn:oid:`+hl7v3.OIDCaseUnique+`", "value": "`+v.caseNumber()+`", "assigner": {"display": "Y99001"}}]`,
		carePlan("active", "sender", v.priority, "Triage"),
		`Condition "category": [{"coding": [{"code": "33962009"}]}], "code": {"text": "Fall (`+v.name+`)"}`,
		`Location "address": {"postalCode": "LS99 1ZZ"}`,
		when(v.scene != "", `Flag "status": "active", "category": [{"coding": [{"code": "SS"}]}], "code": {"coding": [{"system": "`+nhs+
			`CodeSystem/scene-safety-codes-bars", "code": "`+cmp.Or(when(v.scene == "safe", "S"), "U")+`"}]`+when(v.scene == "unsafe", `, "text": "`+knife+`"`)+`}`),
	)
}

// A response is what a BaRS service reports of a request that it holds.
type response struct {
	from     string
	number   int    // later ones have higher ones
	status   string // of its Encounter
	category string // of an outcome; "" if it gives none
	basis    *version
	record   *record
	details  []string

	// These are the judge's.
	owed, taken bool // it must reach the CAD, and it has
	passes      bool // nothing could show that it is foreign
}

func (r *response) has(detail string) bool { return slices.Contains(r.details, detail) }

func (r *response) isOutcome() bool { return r.status == "finished" && r.from == validator }

// foreign is true of a response that is not plainly from the case's own peer, about its own request.
func (r *response) foreign() bool {
	return r.has("with another certificate") || r.has("from another organisation") || r.has("with a wrong id") && !r.passes
}

func (r *response) made() time.Time {
	if r.has("dated an hour ago") {
		return morning.Add(-time.Hour)
	}
	return morning.Add(time.Duration(r.number) * time.Second)
}

func (r *response) marker() string { return "Consultation " + strconv.Itoa(r.number) + "." }

func (r *response) asBaRS() *bars.Message {
	answers := cmp.Or(when(r.has("for an unknown request"), "unknown"), r.record.bundleID)
	return bundle("response"+strconv.Itoa(r.number),
		header("response", "new", r.from, `, "response": {"identifier": "`+answers+`"}, "focus": [{"reference": "urn:x:Encounter/own"}]`),
		serviceRequest(cmp.Or(when(r.has("echoing revoked"), "revoked"), "active"), r.record.useCase,
			cmp.Or(when(r.has("with a wrong id"), "wrong"), r.record.id), when(!r.has("echoing no request id"), r.basis.id())),
		patient(r.basis.nhsNumber()),
		`Encounter/sender "status": "triaged"`,
		`Encounter/own "status": "`+r.status+`", "meta": {"lastUpdated": "`+r.made().Format(time.RFC3339)+`"}`+
			when(r.status == "cancelled", `, "reasonCode": [{"coding": [{"code": "RRNA"}]}]`),
		when(r.isOutcome(), carePlan(cmp.Or(when(r.category == "C5" || r.category == "", "completed"), "active"), "own", r.category, r.marker())),
		when(r.has("citing its own ambulance request"), `Encounter/third "status": "finished", "identifier": [{"system": "https://cas.example/requests", "value": "AMB-7"}]`),
	)
}
