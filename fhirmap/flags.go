package fhirmap

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	flagProfile = hl7Profile + "Flag"
	sceneCodes  = nhsCodes + "scene-safety-codes-bars"
	// unsafeText is there because BaRS wants a reason, and v3 has no field for one.
	unsafeText = "Reported as unsafe, with no reason given. Read the notes."

	stockUnsafe  = "the scene is unsafe"
	stockUnknown = "scene safety is unknown"
	sceneInDoubt = "SCENE SAFETY NOT CONFIRMED"
)

var flagCategories = map[string]string{
	"SG": "Safeguarding Concern", "SS": "Scene Safety", "RS": "Rejected Services", "RA": "Reasonable Adjustment",
	"IR": "Infection Risk", "RC": "Repeat Caller", "RT": "ReSPECT", "AC": "Agency Contacted",
	"API": "Additional Patient Information", "CW": "Call Warning",
}

// A hazard is one of the four flags that BaRS has no code for.
type hazard struct {
	code, text string
	field      *hl7v3.Flag
	ofPatient  bool
}

func hazards(f *hl7v3.Flags) [4]hazard {
	return [...]hazard{
		{"TM", "Trauma", &f.Trauma, true},
		{"FR", "Risk of fire", &f.Fire, false},
		{"PL", "Police needed or present", &f.Police, false},
		{"TR", "Patient trapped", &f.Trapped, true},
	}
}

// coding returns the one by which a resource names the hazard, or nil.
func (h hazard) coding(resource *fhir.Element) *fhir.Element {
	if e := findOID(resource.Child("code"), hl7v3.OIDFlag); strings.EqualFold(fhirx.Value(e.Child("code")), h.code) {
		return e
	}
	return nil
}

// agency returns the coding that implies the hazard by saying that the police were contacted, or nil.
func (h hazard) agency(resource *fhir.Element) *fhir.Element {
	if h.code != "PL" {
		return nil
	}
	police := fhirx.FindCoding(resource, "code.coding", "PI")
	if fhirx.FindCoding(resource, "category.coding", "AC") != nil || strings.HasPrefix(lastSegment(police.Get("system")), "agency-types") {
		return police
	}
	return nil
}

func (c *toBaRS) flag(name, category string, subject *fhir.Element, profiles ...string) *fhir.Element {
	flag := c.add("Flag", name, append([]string{flagProfile}, profiles...)...)
	flag.AddValue("status", "active")
	fhirx.AddConcept(flag, "category", nhsCodes+"flag-categories-bars", category, flagCategories[category])
	c.about(flag, subject)
	return flag
}

func (c *toBaRS) flags() {
	scene, safe := c.flag("SS", "SS", c.incident, nhsProfile+"BARSFlag-scene-safety"), (*string)(&c.r.Flags.SceneSafe)
	switch c.r.Flags.SceneSafe {
	case hl7v3.Yes:
		c.mapTo("scene-safety", fhirx.AddConcept(scene, "code", sceneCodes, "S", "The Scene is safe"), safe)
	case hl7v3.No:
		c.mapTo("scene-safety", fhirx.AddConcept(scene, "code", sceneCodes, "U", "The Scene is unsafe"), safe)
		c.supply("scene-safety", Defaulted, scene.Set("code.text", unsafeText))
	default:
		c.supply("scene-safety", Defaulted, fhirx.AddConcept(scene, "code", sceneCodes, "UNK", "Unknown"))
	}

	for _, h := range hazards(&c.r.Flags) {
		switch *h.field {
		case hl7v3.Yes:
			subject := c.incident
			if h.ofPatient {
				subject = c.patient
			}
			flag := c.flag(h.code, "CW", subject)
			c.mapTo("hazard", fhirx.AddConcept(flag, "code", systemOf(hl7v3.OIDFlag), h.code, h.text), (*string)(h.field))
			flag.Set("code.text", h.text)
		case hl7v3.No:
			observation := c.observation(hl7v3.OIDFlag, h.code, h.text)
			c.put("hazard", observation, "valueBoolean", (*string)(h.field))
		}
	}
}

func (c *toBaRS) observation(oid, code, text string) *fhir.Element {
	observation := c.add("Observation", code)
	observation.AddValue("status", "final")
	fhirx.AddConcept(observation, "code", systemOf(oid), code, text)
	c.about(observation, c.patient)
	return observation
}

// reassures reports whether a resource can be trusted to say that all is well.
// A warning counts unless it is withdrawn; reassurance has to pass this.
func (c *toV3) reassures(resource *fhir.Element) bool {
	return c.standing(resource) == plain && c.concerns(resource, c.incident, c.patient) && resource.Find("period.end") == nil
}

func (c *toV3) flags() {
	c.sceneSafety()
	for _, h := range hazards(&c.r.Flags) {
		c.hazard(h)
	}
}

func isSceneCoding(e *fhir.Element) bool {
	return strings.HasPrefix(lastSegment(e.Get("system")), "scene-safety")
}

func isSceneFlag(flag *fhir.Element) bool {
	return fhirx.FindCoding(flag, "category.coding", "SS") != nil || slices.ContainsFunc(flag.All("code.coding"), isSceneCoding)
}

func saysUnsafe(text string) bool {
	text = strings.ToLower(words.OneLine(text))
	return strings.Contains(text, "unsafe") || strings.Contains(text, "not safe")
}

// stock ignores a display that has only the usual words. Any other may name the danger.
func (c *toV3) stock(coding *fhir.Element, usual string) {
	c.ignore("code-wording", coding.Child("system"))
	if display := coding.Child("display"); repeats(fhirx.Value(display), usual) {
		c.ignore("code-wording", display)
	}
}

// sceneState returns No if any coding says unsafe, and Yes only if all say safe.
// The coding is nil if the flag has none that is known.
func (c *toV3) sceneState(flag *fhir.Element) (hl7v3.Flag, *fhir.Element) {
	codings := flag.All("code.coding")
	state, by := hl7v3.Unknown, (*fhir.Element)(nil)
	for _, e := range codings {
		code, ours := strings.ToUpper(fhirx.Value(e.Child("code"))), isSceneCoding(e) || e.Get("system") == ""
		switch {
		case code == "U":
			return hl7v3.No, e
		case code == "UNK":
			by = e
		case code == "S" && ours && len(codings) == 1 && !saysUnsafe(e.Get("display")+" "+flag.Get("code.text")):
			state, by = hl7v3.Yes, e
		case code != "S":
			c.unknownCode("scene safety", code, e.Path, "the scene safety code is not known, so the scene is not taken as safe")
			// An earlier code system had U and one more letter for each kind of danger.
			if ours && len(code) == 2 && code[0] == 'U' || code == "UNSAFE" {
				return hl7v3.No, e
			}
		}
	}
	return state, by
}

func (c *toV3) sceneSafety() {
	const rule = "scene-safety"
	field := (*string)(&c.r.Flags.SceneSafe)
	var safe []*fhir.Element
	doubted := false
	for _, flag := range c.all("Flag") {
		if !isSceneFlag(flag) || c.standing(flag) == withdrawn {
			continue
		}
		c.known(rule, fhirx.FindCoding(flag, "category.coding", "SS"))
		switch state, by := c.sceneState(flag); {
		case state == hl7v3.No:
			c.takeAs(rule, field, string(hl7v3.No), by.Child("code"))
			c.stock(by, stockUnsafe)
			if text := flag.Find("code.text"); fhirx.Value(text) == unsafeText {
				c.ignore("code-wording", text)
			}
			c.note(rule, rankUnsafe, words.Join(": ", "SCENE UNSAFE", c.statement(flag, "", "code")))
		case state == hl7v3.Yes && c.reassures(flag):
			safe = append(safe, flag)
		default:
			if doubted = true; state == hl7v3.Unknown {
				c.ignore(rule, by.Child("code"))
				c.stock(by, stockUnknown)
			}
			c.note(rule, rankWarning, labelled(sceneInDoubt, c.statement(flag, "", "code")))
		}
	}
	for _, flag := range safe {
		c.stock(flag.Find("code.coding"), "the scene is safe")
		if doubted || c.r.Flags.SceneSafe == hl7v3.No {
			c.quote(flag.Find("code.coding.code")) // S alone would tell a dispatcher nothing
			c.note(rule, rankWarning, c.statement(flag, "Disputed report that the scene is safe", "code"))
			continue
		}
		c.takeAs(rule, field, string(hl7v3.Yes), flag.Find("code.coding.code"))
		c.note(rule, rankWarning, labelled("Scene reported safe, with this comment", c.statement(flag, "", "code")))
	}
}

func (c *toV3) hazard(h hazard) {
	const rule = "hazard"
	field := (*string)(h.field)
	var denials []*fhir.Element
	doubted := false
	for _, resource := range append(c.all("Flag"), c.all("Observation")...) {
		if c.standing(resource) == withdrawn {
			continue
		}
		if h.agency(resource) != nil {
			c.supply(rule, Derived, field, string(hl7v3.Yes)) // the flag itself goes into a note
		}
		if h.coding(resource) == nil {
			continue
		}
		switch stated := fhirx.Token(resource, "valueBoolean"); {
		case resource.ResourceType == "Flag" || stated == "true":
			c.takeHazard(h, hl7v3.Yes, resource)
		case stated == "false" && c.reassures(resource):
			denials = append(denials, resource)
		default:
			doubted = true
		}
	}
	for _, resource := range denials {
		if !doubted && *h.field != hl7v3.Yes {
			c.takeHazard(h, hl7v3.No, resource)
		}
	}
}

func (c *toV3) takeHazard(h hazard, state hl7v3.Flag, resource *fhir.Element) {
	const rule = "hazard"
	coding := findOID(resource.Child("code"), hl7v3.OIDFlag)
	c.takeAs(rule, (*string)(h.field), string(state), coding.Child("code"), resource.Child("valueBoolean"))
	c.stock(coding, h.text+" flag")
	c.known(rule, fhirx.FindCoding(resource, "category.coding", "CW"))
	if text := resource.Find("code.text"); fhirx.Value(text) == h.text {
		c.ignore("code-wording", text)
	}
	heading := h.text
	if state == hl7v3.No {
		heading += ": no. Comment"
	}
	c.note(rule, rankWarning, labelled(heading, c.statement(resource, "", "code")))
}

var agencies = map[string]string{
	"CI": "Coastguard", "DI": "Doctor", "FI": "Fire service", "HI": "Hospital", "PI": "Police", "OSI": "Other service",
	"RI": "Hazardous Area Response Team", "FHI": "Full Hazardous Area Response Team",
}

// describeFlag puts any other Flag into a note: a special patient note, unless it is about the call.
func (c *toV3) describeFlag(flag *fhir.Element) {
	category := flag.Find("category.coding")
	code := strings.ToUpper(fhirx.Value(category.Child("code")))
	heading, known := flagCategories[code]
	if known {
		c.quote(category.Child("code"))
		c.ignore("code-wording", category.Child("display"))
	} else if heading = c.say(flag.Child("category")); heading == "" {
		heading = "Warning"
	}
	if agency := flag.Find("code.coding"); code == "AC" && agency.Get("display") == "" && agencies[agency.Get("code")] != "" {
		heading += " (" + agencies[c.quote(agency.Child("code"))] + ")"
	}
	switch {
	case code == "API" && c.standing(flag) != withdrawn:
		c.carriedNote("patient-note", rankPatient, hl7v3.NotePatient, flag, c.statement(flag, "", "code"))
	case code == "RS":
		c.note("flag", rankBackground, c.statement(flag, heading, "code"))
	case code == "AC" || code == "SS" || code == "CW" || !c.concerns(flag, c.patient):
		c.note("flag", rankWarning, c.statement(flag, heading, "code"))
	default:
		c.note("flag", rankPatientWarning, c.statement(flag, heading, "code"))
	}
}
