// Package hl7v3 reads and writes the NHS 111 Ambulance Request,
// REPC_MT200001GB02. It reads releases 2.1 and 3.0, and writes 2.1.
//
// Reading is lenient, since a dispatcher can act on a flawed request. Nothing
// is dropped: [Request.Values] lists every value of the source, and
// [Request.XML] puts whatever release 2.1 cannot hold into a note.
//
// Values are strings as the message spells them. An empty string stands for an
// absent element, an empty one and every nullFlavor.
package hl7v3

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
)

// A Finding is a warning or a refusal. It is safe to log.
type Finding = finding.Finding

// A Request asks for an ambulance. An update is a whole new Request that names
// the earlier one in Replaces.
type Request struct {
	Stage      Code   // StageInterim or StageFinal
	Time       string // when it was sent
	ID         string // an upper-case UUID
	Authors    []*Role
	CallBack   *Role // whom to ask about the request; release 3.0
	Recipients []*Role
	Flags      Flags

	Case      Case
	Informant *Role // the caller
	Location  Location
	Patient   Patient

	Disposition    Code
	Notes          []*Note
	Permission     Permission
	Discriminators []*Code // release 3.0
	Priority       Code
	// ExtraPriorities holds any priority after the first. The schema allows
	// one, but the most urgent must not be overlooked.
	ExtraPriorities []*Code
	Replaces        string

	source *source
}

// A Flag is Yes, No or Unknown.
type Flag string

// The states of a Flag.
const (
	Yes     Flag = "true"
	No      Flag = "false"
	Unknown Flag = ""
)

// Flags are the five facts about the scene. Police means needed or present.
type Flags struct{ Trauma, Fire, SceneSafe, Police, Trapped Flag }

// A Case is the sender's record of the call.
type Case struct {
	Start, End string
	IDs        []*ID
	Summary    string
}

// A Location is the place of the incident. A gazetteer location may have only
// IDs and an additionalLocator in its Address.
type Location struct {
	Type    Code
	IDs     []*ID
	Address Address
	Name    string
}

// A Patient is the person who needs the ambulance.
type Patient struct {
	Addresses []*Address
	IDs       []*ID
	Telecoms  []*Telecom
	Sex       Code
	BirthTime string
	Names     []*Name
	Languages []*Language
	Practice  Organisation // the GP
}

// A Language is one that the patient uses.
type Language struct {
	Code, Mode, Proficiency Code
	Preferred               Flag
}

// A Note is free text of one kind, such as NoteComplaint.
type Note struct{ Kind, Text string }

// A Permission is the patient's permission to view their records.
type Permission struct {
	Start, End string
	Value      Code
}

// A Role is an author, recipient, informant or call-back contact. Its Template
// decides which fields release 2.1 has room for.
type Role struct {
	Template     string // such as "COCD_TP145200GB01"; empty means the usual one
	Time         string // when an author wrote the request
	Note         string // how to reach a call-back contact
	Addresses    []*Address
	Code         Code // job role, team, or an informant's relationship to the patient
	IDs          []*ID
	Telecoms     []*Telecom
	Name         Name
	DeviceModel  string
	Software     string
	Organisation Organisation
}

// An Organisation is known by its ODS code. Only a GP practice has an address
// and telecoms.
type Organisation struct {
	ID       ID
	Name     string
	Type     Code
	Address  Address
	Telecoms []*Telecom
}

// An ID is an identifier (II). Root names the scheme, or is the whole id.
type ID struct{ Root, Extension, Authority string }

// A Code is a coded value (CV). Text is its originalText.
type Code struct{ Code, System, Display, Text string }

// A Telecom is a "tel:" or "mailto:" URL. Use is a list of codes with spaces
// between them, in which "EC" marks the number to ring first.
type Telecom struct{ Value, Use string }

// An Address is a list of parts, such as streetAddressLine and postalCode.
type Address struct {
	Use   string
	Parts []*Part
}

// A Name is a list of parts: prefix, given, family and suffix.
type Name struct {
	Use   string
	Parts []*Part
}

// A Part of a name or address. Kind is its element name, or empty for plain text.
type Part struct{ Kind, Value string }

func (a Address) String() string { return joinParts(a.Parts, ", ") }

func (n Name) String() string { return joinParts(n.Parts, " ") }

func joinParts(parts []*Part, separator string) string {
	values := make([]string, len(parts))
	for i, p := range parts {
		values[i] = p.Value
	}
	return strings.Join(values, separator)
}

// Interim reports whether triage was still going on.
func (r *Request) Interim() bool { return r.Stage.Code == StageInterim }

// CaseID returns a key that the requests of one case share: the unique case
// id, or else the first, with the scheme and the issuer. It is empty if the
// request has no case id.
func (r *Request) CaseID() string {
	id := cmp.Or(r.caseID(OIDCaseUnique), r.caseID(""))
	if id == nil {
		return ""
	}
	issuer, _, _ := strings.Cut(cmp.Or(id.Authority, r.AuthorODS()), ":")
	return strings.ToUpper(strings.TrimSpace(issuer)) + "|" + id.Root + "|" + id.Extension
}

// CaseReference returns the sender's case number, as people quote it.
func (r *Request) CaseReference() string {
	id := cmp.Or(r.caseID(OIDCaseUnique), r.caseID(OIDCaseLocal), r.caseID(""), &ID{})
	return cmp.Or(id.Extension, id.Root)
}

// caseID passes over a bare OID, which names a scheme and no case.
func (r *Request) caseID(root string) *ID {
	for _, id := range r.Case.IDs {
		if (root == "" || id.Root == root) && (id.Extension != "" || isUUID(id.Root)) {
			return id
		}
	}
	return nil
}

// AuthorODS returns the ODS code of the sending service.
func (r *Request) AuthorODS() string { return firstODS(r.Authors) }

// RecipientODS returns the ODS code of the ambulance service.
func (r *Request) RecipientODS() string { return firstODS(r.Recipients) }

func firstODS(roles []*Role) string {
	for _, role := range roles {
		if ods := role.Organisation.ID.Extension; ods != "" {
			return ods
		}
	}
	return ""
}

// Complaint returns the primary reason for the call.
func (r *Request) Complaint() string {
	for _, note := range r.Notes {
		if note.Kind == NoteComplaint && note.Text != "" {
			return note.Text
		}
	}
	return ""
}

// NHSNumber returns the patient's NHS number, verified or not.
func (r *Request) NHSNumber() string {
	for _, id := range r.Patient.IDs {
		if (id.Root == OIDNHSNumber || id.Root == OIDNHSNumberUnverified) && id.Extension != "" {
			return id.Extension
		}
	}
	return ""
}

// Postcode returns the postcode of the incident.
func (r *Request) Postcode() string {
	for _, part := range r.Location.Address.Parts {
		if part.Kind == "postalCode" {
			return part.Value
		}
	}
	return ""
}
