package fhirmap

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	nhs        = "https://fhir.nhs.uk/"
	nhsCodes   = nhs + "CodeSystem/"
	nhsProfile = nhs + "StructureDefinition/"
	ukCodes    = "https://fhir.hl7.org.uk/CodeSystem/"
	ukProfile  = "https://fhir.hl7.org.uk/StructureDefinition/"
	hl7Codes   = "http://terminology.hl7.org/CodeSystem/"
	hl7Profile = "http://hl7.org/fhir/StructureDefinition/"

	// nationalOID heads the NHS's code systems and schemes, which a label names better than their numbers do.
	nationalOID = "2.16.840.1.113883.2.1.3.2.4."

	snomed       = "http://snomed.info/sct"
	useCaseCodes = nhsCodes + "usecases-categories-bars"
	uriSystem    = "urn:ietf:rfc:3986"
	odsSystem    = nhs + "Id/ods-organization-code"
	siteSystem   = nhs + "Id/ods-site-code"
	nhsSystem    = nhs + "Id/nhs-number"
)

// systems lists the OIDs that have a URL of their own. Any other is written as urn:oid.
var systems = pairs{
	{hl7v3.OIDSNOMED, snomed},
	{"2.16.840.1.113883.6.96", snomed},
	{hl7v3.OIDLanguage, ukCodes + "UKCore-HumanLanguage"},
	{oidLanguageMode, hl7Codes + "v3-LanguageAbilityMode"},
	{oidProficiency, hl7Codes + "v3-LanguageAbilityProficiency"},
	{hl7v3.OIDStaffUser, nhs + "Id/sds-user-id"},
	{hl7v3.OIDStaffRoleProfile, nhs + "Id/sds-role-profile-id"},
}

// isOID follows FHIR's rule, which is stricter than that of the v3 schema.
func isOID(s string) bool {
	for arc := range strings.SplitSeq(s, ".") {
		if !ids.IsDigits(arc) || len(arc) > 1 && arc[0] == '0' {
			return false
		}
	}
	return len(s) > 2 && s[0] <= '2' && s[1] == '.'
}

// systemOf returns the URI for an OID or UUID, or "".
func systemOf(root string) string {
	switch url := systems.toFHIR(root); {
	case url != "":
		return url
	case isOID(root):
		return "urn:oid:" + root
	case ids.IsUUID(root):
		return "urn:uuid:" + strings.ToLower(root)
	}
	return ""
}

// rootOf returns the OID or UUID for a URI, or "".
func rootOf(system string) string {
	if system = strings.TrimSpace(system); len(system) > 8 && system[3] == ':' && !strings.HasPrefix(system, "urn:oid:") {
		system = strings.ToLower(system) // a URN is the same in any case
	}
	if oid, ok := strings.CutPrefix(system, "urn:oid:"); ok && isOID(oid) {
		return oid
	}
	if id, ok := strings.CutPrefix(system, "urn:uuid:"); ok && ids.IsUUID(id) {
		return strings.ToUpper(id)
	}
	for _, pair := range systems {
		if bars.SameSystem(pair[1], system) {
			return pair[0]
		}
	}
	return ""
}

// findOID returns the first coding of a concept whose system is the given OID.
func findOID(concept *fhir.Element, oid string) *fhir.Element {
	for _, found := range concept.All("coding") {
		if rootOf(found.Get("system")) == oid {
			return found
		}
	}
	return nil
}

func (c *toBaRS) putCoding(rule string, e *fhir.Element, code *hl7v3.Code) {
	c.mapTo(rule, e.AddValue("system", systemOf(code.System)), &code.System)
	c.mapTo(rule, e.AddValue("code", strings.Join(strings.Fields(code.Code), " ")), &code.Code)
	c.putDisplay(rule, e, &code.Display)
}

// putDisplay gives every coding a display, as NHS England's assurance tests
// demand. With no meaning to hand, it is the code again.
func (c *toBaRS) putDisplay(rule string, e *fhir.Element, field *string) {
	code := e.Get("code")
	if official := abilities[[2]string{rootOf(e.Get("system")), code}]; official != "" {
		c.book.Supply(rule, narrate.Derived, e.AddValue("display", official))
		if words.Repeats(*field, official+" receive express "+code) { // any other wording goes as text
			c.link("code-wording", narrate.Ignored, nil, field)
		}
		return
	}
	if c.put(rule, e, "display", field) != nil {
		return
	}
	meaning := ""
	if outcomeKind(e) == dxOutcome {
		meaning = bars.DispositionDisplay(code)
	}
	switch rootOf(e.Get("system")) { // a BaRS receiver may not know these codes
	case hl7v3.OIDPermission:
		meaning = permissions[code]
	case hl7v3.OIDLanguage:
		meaning = languageName(code)
	}
	c.book.Supply(rule, narrate.Derived, e.AddValue("display", cmp.Or(meaning, code)))
}

// putConcept adds a CodeableConcept, or returns nil if the code says nothing.
func (c *toBaRS) putConcept(rule string, parent *fhir.Element, name string, code *hl7v3.Code) *fhir.Element {
	if code.Code == "" && code.Display == "" && code.Text == "" {
		return nil
	}
	e := parent.Add(name)
	if code.Code != "" || code.Display != "" {
		c.putCoding(rule, e.Add("coding"), code)
	}
	c.put(rule, e, "text", &code.Text)
	return e
}

// takeCoding maps a coding that v3 can hold: one word, from a system with an OID.
func (c *toV3) takeCoding(rule string, code *hl7v3.Code, e *fhir.Element) bool {
	oid, text := rootOf(e.Get("system")), fhirx.Value(e.Child("code"))
	if !isOID(oid) || len(strings.Fields(text)) != 1 {
		return false
	}
	c.takeAs(rule, &code.System, oid, e.Child("system"))
	c.take(rule, &code.Display, c.Display(e))
	return c.take(rule, &code.Code, e.Child("code"))
}

// takeConcept maps the first coding that v3 can hold, with the concept's text.
func (c *toV3) takeConcept(rule string, code *hl7v3.Code, concept *fhir.Element) bool {
	for _, e := range concept.All("coding") {
		if c.takeCoding(rule, code, e) {
			c.take(rule, &code.Text, concept.Child("text"))
			return true
		}
	}
	return false
}

// meant records that a coding has been understood, and stands for a field's value.
func (c *toV3) meant(rule string, field *string, text string, e *fhir.Element) {
	c.takeAs(rule, field, text, e.Child("code"))
	c.Ignore("code-wording", e.Child("system"), e.Child("display"))
}

// putID adds an Identifier. One whose root is no OID or UUID is left to go as text, and gives nil.
func (c *toBaRS) putID(rule string, parent *fhir.Element, id *hl7v3.ID) *fhir.Element {
	system := systemOf(id.Root)
	if system == "" || id.Extension == "" && !strings.HasPrefix(system, "urn:") {
		return nil
	}
	e := parent.Add("identifier")
	if id.Extension == "" {
		e.AddValue("system", uriSystem)
		c.mapTo(rule, e.AddValue("value", system), &id.Root)
	} else {
		c.mapTo(rule, e.AddValue("system", system), &id.Root)
		c.put(rule, e, "value", &id.Extension)
	}
	c.putAuthority(rule, e, &id.Authority)
	return e
}

// takeID maps an Identifier that is in use. One from a system with no OID goes
// under localRoot, if there is one, as issued by the sender.
func (c *toV3) takeID(rule string, e *fhir.Element, localRoot string) *hl7v3.ID {
	id, system, number := &hl7v3.ID{}, e.Child("system"), e.Child("value")
	switch root := rootOf(fhirx.Value(system)); {
	case fhirx.Value(number) == "" || !c.isCurrent(e):
		return nil
	case fhirx.Value(system) == uriSystem && rootOf(fhirx.Value(number)) != "":
		c.takeAs(rule, &id.Root, rootOf(fhirx.Value(number)), system, number)
	case root != "":
		c.takeAs(rule, &id.Root, root, system)
		c.take(rule, &id.Extension, number)
	case localRoot != "":
		c.takeAs(rule, &id.Root, localRoot, system)
		c.take(rule, &id.Extension, number)
		if e.Get("assigner.display") == "" {
			c.supply(rule, narrate.Derived, &id.Authority, c.senderAuthority())
		}
	default:
		return nil
	}
	c.takeAuthority(rule, &id.Authority, e)
	return id
}

// senderAuthority names the sender as v3 names the issuer of an id.
func (c *toV3) senderAuthority() string {
	o := c.r.Authors[0].Organisation
	return cmp.Or(words.Join(":", o.ID.Extension, o.Name), "UNKNOWN")
}

// isCurrent is false of an identifier, address, number or contact that is, or may be, out of use.
func (c *toV3) isCurrent(e *fhir.Element) bool {
	if end := e.Find("period.end"); end != nil {
		if t, err := hl7v3.ParseTime(fhirx.Value(end), c.Zone); err != nil || !t.Instant.After(c.Sent) {
			return false
		}
	}
	return fhirx.Token(e, "use") != "old" && e.Child("modifierExtension") == nil
}
