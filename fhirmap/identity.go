package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const unseenOriginal = "This updates an earlier request that was not seen here. Check for an existing incident."

// firstRequestID returns the id of the case's first request, as a lower-case UUID.
func (c *toBaRS) firstRequestID() string {
	id := c.r.ID
	if c.History == nil {
		id = cmp.Or(c.r.Replaces, id)
	} else if len(c.History.RequestIDs) > 0 {
		id = c.History.RequestIDs[0]
	}
	switch {
	case ids.IsUUID(id):
		return strings.ToLower(id)
	case id == "":
		return deriveID(string(c.r.XML()))
	}
	return deriveID(strings.ToUpper(id))
}

func (c *toBaRS) identity() {
	r := c.r
	c.book.Supply("request-id", narrate.Derived, c.bundle.AddValue("id", c.bundleID))
	if !c.putRequestID("request-id", &r.ID, "") {
		c.warn(finding.Invalid, at(v3Root+"/id"), "the request id is not a UUID, so one was derived")
	}

	reason := "new"
	switch {
	case c.History != nil && len(c.History.RequestIDs) > 0:
		reason = "update"
	case r.Replaces == "":
	case c.History == nil:
		reason = "update"
		c.warn(finding.History, c.pathOf(&r.Replaces), "converted alone, an update takes the replaced request "+
			"for the first of its case, and lacks the first clock start and the receiver's ids")
	default:
		c.warn(finding.History, c.pathOf(&r.Replaces), "the replaced request is not known, so this one goes as new")
		c.remark("replacement", unseenOriginal+" Earlier request: "+r.Replaces, &r.Replaces)
	}
	if reason == "update" {
		c.putRequestID("replacement", &r.Replaces, replacedUse)
	}
	c.book.Supply("replacement", narrate.Derived, fhirx.AddConcept(c.header, "reason", nhsCodes+"message-reason-bars", reason, words.Capital(reason)))

	switch r.Stage.Code {
	case hl7v3.StageInterim:
		c.mapTo("stage", c.encounter.AddValue("status", "in-progress"), &r.Stage.Code, &r.Stage.System, &r.Stage.Display)
	case hl7v3.StageFinal:
		c.mapTo("stage", c.encounter.AddValue("status", "triaged"), &r.Stage.Code, &r.Stage.System, &r.Stage.Display)
	default:
		c.book.Supply("stage", narrate.Defaulted, c.encounter.AddValue("status", "triaged"))
		c.unknownCode("stage", r.Stage.Code, at(v3Root+"/code"), "the request is neither interim nor final; it goes as final")
	}
	if reason == "new" && c.dialect.SimulatorStatuses {
		c.simulatorStatuses()
	}
	c.caseIDs()
}

// replacedUse marks the id of the request that this one replaces.
const replacedUse = "old"

func (c *toBaRS) putRequestID(rule string, field *string, use string) bool {
	if !ids.IsUUID(*field) {
		return false
	}
	e := c.request.Add("identifier")
	e.AddValue("use", use)
	e.AddValue("system", uriSystem)
	c.mapTo(rule, e.AddValue("value", "urn:uuid:"+strings.ToLower(*field)), field)
	return true
}

// uniqueFirst orders case ids as release 2.1 does. Receivers quote the first.
func uniqueFirst(a, b *hl7v3.ID) int {
	order := []string{hl7v3.OIDCaseLocal, hl7v3.OIDCaseUnique}
	return slices.Index(order, b.Root) - slices.Index(order, a.Root)
}

func (c *toBaRS) caseIDs() {
	c.encounter.AddValue("id", strings.TrimPrefix(c.encounter.Parent().Get("fullUrl"), "urn:uuid:"))
	journey := deriveID(c.bundleID, "journey")
	// The receiver's Encounter joins a referral's update, and the assurance simulator allows the two only two ids.
	roomForOne := !c.validation && len(c.history().RequestIDs) > 0
	for _, id := range slices.SortedStableFunc(slices.Values(c.r.Case.IDs), uniqueFirst) {
		holder := c.encounter
		if roomForOne && holder.Child("identifier") != nil && id.Extension != "" {
			holder = c.request
		}
		c.putID("case-id", holder, id)
		if id.Root == hl7v3.OIDJourney && ids.IsUUID(id.Extension) {
			journey = strings.ToLower(id.Extension)
		}
	}
	c.book.Supply("journey-id", narrate.Derived, c.encounter.Set("episodeOfCare.reference", "EpisodeOfCare/"+journey))
}

func (c *toV3) identity() {
	const rule = "stage"
	r, header := c.r, c.m.Header
	c.Ignore("bars-structure", c.m.Bundle.Child("type"), header.Child("definition"))
	c.IgnoreWhole("bars-structure", header.Child("response"), c.m.Bundle.Child("signature"))
	c.Known("bars-structure", header.Child("eventCoding"))
	c.Known("replacement", header.Find("reason.coding"))
	c.Known("bars-structure", c.encounter.Child("class"))

	r.Stage.System = hl7v3.OIDSNOMED
	switch status := c.encounter.Child("status"); fhirx.Token(c.encounter, "status") {
	case "in-progress":
		c.takeAs(rule, &r.Stage.Code, hl7v3.StageInterim, status)
	case "triaged", "finished", "complete":
		c.takeAs(rule, &r.Stage.Code, hl7v3.StageFinal, status)
	default:
		c.supply(rule, narrate.Defaulted, &r.Stage.Code, hl7v3.StageFinal)
	}
	c.caseIDs()
	c.replacement()

	if echo := c.m.ReceiverEncounter(); echo != nil && c.m.Kind != bars.NewRequest {
		c.ignoreRecord(echo)
	}
}

// ignoreRecord passes over the bookkeeping of an Encounter that is not the sender's.
func (c *toV3) ignoreRecord(encounter *fhir.Element) {
	for _, name := range []string{"identifier", "status", "statusHistory", "class", "episodeOfCare", "period", "location.status"} {
		for _, e := range encounter.All(name) {
			fhirx.EachLeaf(e, func(leaf *fhir.Element) { c.Ignore("receiver-encounter", leaf) })
		}
	}
}

// carriedID returns the element that holds a v3 request id, and the id.
func (c *toV3) carriedID(rule, use string) (*fhir.Element, string) {
	for _, e := range c.m.ServiceRequest.All("identifier") {
		if id := bars.V3RequestID(e); id != "" && fhirx.Token(e, "use") == use {
			c.Ignore(rule, e.Child("use"))
			return e, id
		}
	}
	return nil, ""
}

func (c *toV3) replacement() {
	if e, id := c.carriedID("request-id", ""); e != nil {
		used := c.History != nil && slices.ContainsFunc(c.History.RequestIDs, func(s string) bool { return strings.EqualFold(s, id) })
		// A cancellation or response echoes the id of the request that it follows.
		if used || c.m.Kind == bars.Cancellation || c.m.Kind == bars.Response {
			c.Ignore("request-id", e.Child("system"), e.Child("value"))
		} else {
			c.takeAs("request-id", &c.r.ID, id, e.Child("system"), e.Child("value"))
		}
	}

	e, carried := c.carriedID("replacement", replacedUse)
	if c.m.Kind == bars.Cancellation || c.m.Kind == bars.Response {
		c.Ignore("replacement", e.Child("system"), e.Child("value"))
		e, carried = c.carriedID("replacement", "")
	}
	switch {
	case c.original != nil:
	case c.History != nil && len(c.History.RequestIDs) > 0:
		c.Ignore("replacement", e.Child("system"), e.Child("value"))
		c.supply("replacement", narrate.Derived, &c.r.Replaces, strings.ToUpper(c.History.RequestIDs[len(c.History.RequestIDs)-1]))
	case c.History == nil && carried != "":
		c.takeAs("replacement", &c.r.Replaces, carried, e.Child("system"), e.Child("value"))
	case c.m.Kind != bars.NewRequest:
		c.Ignore("replacement", e.Child("system"), e.Child("value"))
		c.warn(finding.History, c.m.Header.Child("reason").Path, "the request that this one replaces is not known, so it has no replacementOf")
		if c.m.Kind == bars.Update {
			c.lead("update", updateOrder, "UPDATE: changes not known", "")
		}
		reference := c.Quote(c.m.ReceiverEncounter().Find("identifier.value"))
		c.Note("replacement", narrate.Caution, words.Join(" ", unseenOriginal, words.Labelled("Receiver's reference", reference)))
	}
}

// requestID comes last, since an id that is not carried is derived from all the rest.
func (c *toV3) requestID() {
	if c.r.ID == "" {
		c.supply("request-id", narrate.Derived, &c.r.ID, strings.ToUpper(deriveID(strings.ToLower(c.m.ID()), string(c.r.XML()))))
	}
}

func (c *toV3) caseIDs() {
	ids := &c.r.Case.IDs
	root := hl7v3.OIDCaseUnique
	for _, e := range c.encounter.All("identifier") {
		if id := c.takeID("case-id", e, root); id != nil {
			if *ids = append(*ids, id); id.Root == root {
				root = hl7v3.OIDCaseLocal
			}
		}
	}
	for _, e := range c.m.ServiceRequest.All("identifier") {
		if slices.Contains([]string{hl7v3.OIDCaseUnique, hl7v3.OIDCaseLocal, hl7v3.OIDJourney}, rootOf(e.Get("system"))) {
			if id := c.takeID("case-id", e, ""); id != nil {
				*ids = append(*ids, id)
			}
		}
	}
	if c.r.CaseID() == "" {
		id := &hl7v3.ID{Root: hl7v3.OIDCaseUnique}
		c.supply("case-id", narrate.Derived, &id.Extension, strings.ToUpper(cmp.Or(c.m.JourneyID(), c.m.ID(), deriveID(c.r.Time))))
		c.supply("case-id", narrate.Derived, &id.Authority, c.senderAuthority())
		*ids = append(*ids, id)
	}
	slices.SortStableFunc(*ids, uniqueFirst)

	// Release 2.1 does not define the journey id, so it is an id only if it came from v3 as one.
	journey, episode := c.m.JourneyID(), c.encounter.Find("episodeOfCare.reference")
	if journey == deriveID(c.m.ID(), "journey") || slices.ContainsFunc(*ids, func(id *hl7v3.ID) bool { return strings.EqualFold(id.Extension, journey) }) {
		c.Ignore("journey-id", episode)
	} else if c.Quote(episode) != "" {
		c.Note("journey-id", narrate.Record, "Journey id: "+journey)
	}
}
