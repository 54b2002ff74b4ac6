package conformance

import "slices"

// A departure is a way in which our messages knowingly differ from a rule.
type departure struct {
	rules []string
	found []string // each may be only the end of what is found
	kinds []string // nil is any
	only  []string // the circumstances; nil is any
	why   string
}

// The circumstances in which a message was made.
const (
	Usual     = "usual"
	Full      = "full"      // the request states all that v3 can
	Patchy    = "patchy"    // it has parts of things
	Bare      = "bare"      // it is sent in mid-call, with little but a place
	Converted = "converted" // from an official v3 example, with no history and no triage system
	FromSTU3  = "stu3"      // converted from a STU3 request
)

var (
	missing       = []string{absent}
	several       = []string{"more than one"}
	cancellations = []string{"referral cancellation", "validation cancellation"}
	referrals     = []string{"referral", "referral update", "referral answer"}
	validations   = []string{"validation", "validation update", "validation answer"}
	app6Responses = []string{"referral status", "referral rejection"}
	app4Responses = []string{"interim response", "validation rejection", "final response"}
)

// lacks are where the source has no such fact, and we invent none.
var lacks = []departure{
	{[]string{"Encounter.statusHistory"}, missing, referrals, nil,
		"v3 has no time for BT's answer, call connect (T0) or call answer (T1). The start of the case is in `Encounter.period`."},
	{[]string{"Encounter.status"}, []string{"in-progress"}, validations, []string{Bare, Converted},
		"Only if the CAD sends an interim request. To call it triaged would be untrue. Have the CAD ask for validation once triage is over."},
	{[]string{"MessageHeader.extension"}, missing, validations, []string{Converted},
		"Only if `cad.triage_system` is not set. v3 does not name the triage system."},
	{[]string{"Organization.identifier"}, missing, nil, []string{Patchy, Converted},
		"Only for a GP practice, or the issuer of an id, that the request names with no ODS code."},
	{[]string{"Patient.contact.telecom"}, missing, nil, []string{Patchy},
		"Only for a caller who has a name and no number. The contact at rank 1 is then one that has a number."},
	{[]string{"Patient.contact.relationship.coding"}, missing, nil, []string{Bare},
		"Only if there is no number for the patient or the caller. The sending service is then the contact, which its text says, as no listed relationship fits."},
	{[]string{"Practitioner.identifier"}, missing, nil, []string{Bare, Converted},
		"Only if the request's author has no id."},
	{[]string{"ServiceRequest.id"}, missing, []string{"referral update", "validation update"}, []string{Converted},
		"Only from `convert`, which has not seen the receiver's answer. The gateway sends it."},
	{[]string{"MessageHeader.extension.extension[2]"}, missing, validations, []string{FromSTU3},
		"Only from a STU3 request that names its triage system with no version."},
	{[]string{"CarePlan.id", "Flag (scene safety).id", "Location.id", "Observation.id", "Organization.id", "Patient.id", "Practitioner.id", "PractitionerRole.id", "ServiceRequest.id"},
		[]string{"given by the sender"}, []string{"validation"}, []string{FromSTU3},
		"Only from STU3. With no answer from the receiver, these ids are all that ties a converted request to its updates. A receiver replaces them."},
	{[]string{"pathways-dx-codes: Dx011"}, []string{"no display"}, nil, []string{Converted},
		"The full list of Pathways codes is licensed. Where the request has no wording, and BaRS publishes none, the display is the code again."},
	{[]string{"pathways-dx-codes: Dx0122", "pathways-sg-codes: SG1011"}, []string{"Ambulance, category 3", "Back pain"}, nil, []string{FromSTU3},
		"A sender's own wording of a Pathways code is kept, in v3 too, since it may say more than the sample lists do."},
}

// conflicts are where one official source gainsays another, and we follow the other.
var conflicts = []departure{
	{[]string{"ServiceRequest.basedOn", "ServiceRequest.encounter", "ServiceRequest.locationReference", "ServiceRequest.performer", "ServiceRequest.requester"},
		missing, cancellations, nil, "The definition of a cancellation leaves out the resources that these would lead to."},
	{[]string{"MessageHeader.definition"}, []string{"request-cancelled"}, cancellations, nil, "A cancellation has a definition of its own."},
	{[]string{"MessageHeader.definition"}, []string{"request-validation"}, validations, nil,
		"The row asks for the referral's URL, but its own example is the validation's."},
	{[]string{"MessageHeader.eventCoding.code"}, []string{"servicerequest-response"}, app4Responses, nil,
		"The row repeats the request's event. The workflow and the definitions have the response's."},
	{[]string{"MessageHeader.focus.reference"}, []string{"a reference to Encounter"}, slices.Concat(app6Responses, app4Responses), nil,
		"The row asks for the ServiceRequest. The workflow needs the responder's Encounter."},
	{[]string{"MessageHeader.meta.profile"}, []string{"BARSMessageHeader-servicerequest-response"}, app6Responses, nil,
		"The row names a profile ending in `-short`, which we did not find published. Its own example is ours."},
	{[]string{"MessageHeader.extension.extension[1].url", "MessageHeader.extension.extension[2].url"},
		[]string{"RequesterCDSSsoftware", "RequesterCDSSversion"}, nil, nil, "The rows differ in case from the extension's definition, which we follow."},
	{[]string{"Location (incident).extension.extension.url", "Location.extension.extension.url"},
		[]string{"eastings", "northings"}, nil, nil, "The rows have capitals where the extension's definition has none."},
	{[]string{"Flag (scene safety).meta.profile", "Location (incident).meta.profile"}, several, nil, nil,
		"The rows allow one profile. We give that one, and the BaRS profile for the resource as well."},
	{[]string{"Encounter.class.display"}, []string{"emergency"}, app6Responses, nil, "This table alone has a capital. HL7's display has none."},
	{[]string{"Encounter.reasonCode.coding.system"}, []string{"rejected-reasons-bars"}, []string{"referral rejection"}, nil,
		"The row spells the system otherwise than the code system itself does."},
	{[]string{"ServiceRequest.status"}, []string{"completed"}, []string{"final response"}, nil,
		"The row does not list it, but the guide's logic for receivers and the simulator both look for it."},
	{[]string{"request-referral: Encounter"}, []string{"2"}, []string{"referral update"}, nil,
		"The definition allows one. The official updates also hold the receiver's."},
}
