package hl7v3

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// A Value is one populated attribute or text of a document. A ledger is made
// from these.
type Value struct {
	Text  string
	Class Class
	// Field points at the Request's field that holds the value, if one does.
	Field *string

	node  *xmltree.Node
	attr  string
	label string
}

// A Class says what part a Value plays.
type Class uint8

// The classes of Value.
const (
	Modelled   Class = iota // held in Field
	Fixed                   // the same in every request, such as a classCode
	Null                    // a nullFlavor, or what only qualifies an absent value
	Unexpected              // not in the standard, or repeated where one is allowed
	Displaced               // written into a note, as release 2.1 cannot hold it in its place
)

// source is what a Request was read from.
type source struct {
	request *Request // a copy of the Request has other fields than values point at
	values  []Value
}

// Values lists every value of the document that r was read from. For a Request
// that was built or copied, it is Written.
func (r *Request) Values() []Value {
	if r.source != nil && r.source.request == r {
		return r.source.values
	}
	return r.Written()
}

// Path returns the value's place, as in XPath.
func (v Value) Path() string {
	if v.attr == "" {
		return v.node.Path()
	}
	return v.node.Path() + "/@" + v.attr
}

// plainWords renames elements and attributes for a reader who does not know
// HL7. An empty entry drops the name.
var plainWords = map[string]string{
	"AmbulanceRequest": "", "pertinentEncounterEvent": "", "patientPatient": "", "assignedPerson": "",
	"relationshipHolder": "", "reason": "", "priorPreviousAmbulanceRequest": "", "value": "",
	"callBackContact": "call-back contact", "noteText": "note", "recordTarget": "patient", "informant": "caller", "informationRecipient": "recipient",
	"providerOrganization": "GP practice", "representedOrganization": "organisation",
	"justifyingTriageOutcome": "priority", "replacementOf": "replaced request",
	"addr": "address", "desc": "directions", "additionalLocator": "coordinates", "postalCode": "postcode",
	"telecom": "contact", "effectiveTime": "time", "low": "start", "high": "end", "birthTime": "date of birth",
	"administrativeGenderCode": "sex", "languageCommunication": "language", "standardIndustryClassCode": "type",
	"root": "scheme", "extension": "", "assigningAuthorityName": "issued by", "displayName": "meaning",
}

func plainWord(name string) string {
	if word, ok := plainWords[name]; ok {
		return word
	}
	if strings.HasPrefix(name, "COCD_") || strings.HasPrefix(name, "pertinentInformation") {
		return ""
	}
	return words.Split(strings.TrimPrefix(name, "pertinent"))
}

// A label is repeated on each line, so long names must not multiply.
const longestLabel = 120

func elementLabel(n *xmltree.Node) string {
	if n == nil || n.Name == "AmbulanceRequest" {
		return ""
	}
	label := elementLabel(n.Parent)
	if n.Parent != nil && n.Parent.Name == "pertinentEncounterEvent" && (n.Name == "effectiveTime" || n.Name == "id") {
		label = words.Join(" ", label, "case")
	}
	if len(label) < longestLabel {
		if word := plainWord(n.Name[:min(len(n.Name), longestLabel)]); !strings.HasSuffix(label, word) {
			label = words.Join(" ", label, word)
		}
	}
	// Without this, the text of a negated act would read as its opposite.
	if negated(n) {
		label = words.Join(" ", label, "(negated)")
	}
	return label
}

// Describe puts values into plain words, a line for each element.
func Describe(values []Value) string {
	var text strings.Builder
	for i, v := range values {
		if i > 0 && v.node == values[i-1].node && v.label == values[i-1].label {
			text.WriteString(", ")
		} else {
			if i > 0 {
				text.WriteByte('\n')
			}
			text.WriteString(words.Capital(cmp.Or(v.label, elementLabel(v.node), "request")) + ": ")
		}
		if word := plainWord(v.attr); word != "" {
			text.WriteString(word + " ")
		}
		text.WriteString(v.Text)
	}
	return text.String()
}
