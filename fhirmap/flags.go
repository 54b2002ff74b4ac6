package fhirmap

import (
	"math"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	flagProfile = hl7Profile + "Flag"
	sceneCodes  = nhsCodes + "scene-safety-codes-bars"
	// unsafeText is there because BaRS wants a reason, and v3 has no field for one.
	unsafeText = "Reported as unsafe, with no reason given. Read the notes."

	usualUnsafe  = "the scene is unsafe"
	usualUnknown = "scene safety is unknown"
	sceneInDoubt = "SCENE SAFETY NOT CONFIRMED"
)

var flagCategories = map[string]string{
	"SG": "Safeguarding Concern", "SS": "Scene Safety", "RS": "Rejected Services", "RA": "Reasonable Adjustment",
	"IR": "Infection Risk", "RC": "Repeat Caller", "RT": "ReSPECT", "AC": "Agency Contacted",
	"API": "Additional Patient Information", "CW": "Call Warning",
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
		c.book.Supply("scene-safety", narrate.Defaulted, scene.Set("code.text", unsafeText))
	default:
		c.book.Supply("scene-safety", narrate.Defaulted, fhirx.AddConcept(scene, "code", sceneCodes, "UNK", "Unknown"))
	}

	for _, h := range hazards {
		switch *h.In(&c.r.Flags) {
		case hl7v3.Yes:
			subject := c.incident
			if h.ofPatient {
				subject = c.patient
			}
			flag := c.flag(h.Code, "CW", subject)
			c.mapTo("hazard", fhirx.AddConcept(flag, "code", systemOf(hl7v3.OIDFlag), h.Code, h.Warning), (*string)(h.In(&c.r.Flags)))
			flag.Set("code.text", h.Warning)
		case hl7v3.No:
			observation := c.observation(hl7v3.OIDFlag, h.Code, h.Warning)
			observation.Set("code.text", h.denial) // a receiver need not read the value
			c.put("hazard", observation, "valueBoolean", (*string)(h.In(&c.r.Flags)))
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
	return c.Standing(resource) == narrate.Plain && c.concerns(resource, c.incident, c.patient) && resource.Find("period.end") == nil
}

func (c *toV3) flags() {
	c.sceneSafety()
	for _, h := range hazards {
		c.hazard(h)
	}
}

// usualWords ignores a display that has only the usual words. Any other may name the danger.
func (c *toV3) usualWords(coding *fhir.Element, usual string) {
	c.Ignore("code-wording", coding.Child("system"))
	if display := coding.Child("display"); words.Repeats(fhirx.Value(display), usual) {
		c.Ignore("code-wording", display)
	}
}

// placeholders are what a form that demands a comment is given.
var placeholders = []string{"n/a", "na", "n.a.", "none", "nil", "-", ".", "not applicable", "safe", "scene safe", "the scene is safe"}

func (c *toV3) sceneSafety() {
	const rule = "scene-safety"
	field := (*string)(&c.r.Flags.SceneSafe)
	var safe []*fhir.Element
	doubted := false
	for _, flag := range c.All("Flag") {
		if !narrate.IsSceneFlag(flag) || c.Standing(flag) == narrate.Withdrawn {
			continue
		}
		c.Known(rule, fhirx.FindCoding(flag, "category.coding", "SS"))
		scene := narrate.ReadScene(flag)
		for _, e := range scene.Unknown {
			c.unknownCode("scene safety", strings.ToUpper(fhirx.Value(e.Child("code"))), e.Path, "the scene safety code is not known, so the scene is not taken as safe")
		}
		switch state, by := scene.Safe, scene.By; {
		case state == hl7v3.No:
			if c.takeAs(rule, field, string(hl7v3.No), by.Child("code")); by == nil {
				c.Supply(rule, narrate.Derived, field)
				c.Known(rule, fhirx.FindCoding(flag, "code.coding", "UNK"))
			}
			c.usualWords(by, usualUnsafe)
			if text := flag.Find("code.text"); fhirx.Value(text) == unsafeText {
				c.Ignore("code-wording", text)
			}
			c.Note(rule, narrate.Hazard, words.Join(": ", "SCENE UNSAFE", c.Statement(flag, "", "code"))).Order = math.MinInt32
		case state == hl7v3.Yes && c.reassures(flag):
			safe = append(safe, flag)
		default:
			if doubted = true; state == hl7v3.Unknown {
				c.Ignore(rule, by.Child("code"))
				c.usualWords(by, usualUnknown)
			}
			c.Note(rule, narrate.Hazard, words.Labelled(sceneInDoubt, c.Statement(flag, "", "code")))
		}
	}
	for _, flag := range safe {
		c.usualWords(flag.Find("code.coding"), "the scene is safe")
		if doubted || c.r.Flags.SceneSafe == hl7v3.No {
			c.Quote(flag.Find("code.coding.code")) // S alone would tell a dispatcher nothing
			c.Note(rule, narrate.Hazard, c.Statement(flag, "Disputed report that the scene is safe", "code"))
			continue
		}
		c.takeAs(rule, field, string(hl7v3.Yes), flag.Find("code.coding.code"))
		if text := flag.Find("code.text"); slices.Contains(placeholders, strings.ToLower(fhirx.Value(text))) {
			c.Ignore(rule, text)
		}
		c.Note(rule, narrate.Hazard, words.Labelled("Scene reported safe, with this comment", c.Statement(flag, "", "code")))
	}
}

var agencies = map[string]string{
	"CI": "Coastguard", "DI": "Doctor", "FI": "Fire service", "HI": "Hospital", "PI": "Police", "OSI": "Other service",
	"RI": "Hazardous Area Response Team", "FHI": "Full Hazardous Area Response Team",
}

// describeFlag puts any other Flag into a note: a special patient note, unless it is about the call.
func (c *toV3) describeFlag(flag *fhir.Element) *narrate.Note {
	if !c.Left(flag) {
		return &narrate.Note{}
	}
	category := flag.Find("category.coding")
	code := strings.ToUpper(fhirx.Value(category.Child("code")))
	heading, known := flagCategories[code]
	if known && code == "RS" {
		c.Known("flag", category)
	} else if known {
		c.Quote(category.Child("code"))
		c.Ignore("code-wording", category.Child("display"))
	} else if heading = c.Say(flag.Child("category")); heading == "" {
		heading = "Warning"
	}
	if agency := flag.Find("code.coding"); code == "AC" && agency.Get("display") == "" && agencies[agency.Get("code")] != "" {
		heading += " (" + agencies[c.Quote(agency.Child("code"))] + ")"
	}
	if kind := findOID(flag.Child("code"), oidNoteKind); kind.Get("code") == hl7v3.NotePatient && flag.Get("code.text") != "" {
		c.Ignore("patient-note", kind.Child("code"))
		c.usualWords(kind, "special patient note")
	}
	withdrawn := c.Standing(flag) == narrate.Withdrawn
	if code == "API" && !withdrawn {
		note := c.Note("patient-note", narrate.Clinical, c.Statement(flag, "", "code"))
		note.Carry(hl7v3.NotePatient)
		return note
	}
	topic := narrate.Hazard
	if code == "RS" {
		c.Aside("flag", heading, func() string { return c.SayForeseen(flag, "code", "period") })
		topic = narrate.Other
	} else if withdrawn || code == "RA" || code == "RC" {
		topic = narrate.Clinical
	}
	note := c.Note("flag", topic, c.Statement(flag, heading, "code"))
	if code != "AC" && code != "SS" && code != "CW" && code != "RS" && c.concerns(flag, c.patient) {
		note.Kind = hl7v3.NotePatient
	}
	return note
}
