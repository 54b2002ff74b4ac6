package fhirmap

import (
	"cmp"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

var (
	telecomSystems = pairs{{"tel", "phone"}, {"mailto", "email"}, {"fax", "fax"}, {"sms", "sms"}}
	telecomUses    = pairs{{"H", "home"}, {"HP", "home"}, {"WP", "work"}, {"MC", "mobile"}, {"HV", "temp"}}
)

// splitTelecom returns the FHIR system and the number or address, or no system for one that has none.
func splitTelecom(t *hl7v3.Telecom) (system, text string) {
	scheme, text, _ := strings.Cut(t.Value, ":")
	if unescaped, err := url.PathUnescape(text); err == nil && !strings.ContainsFunc(unescaped, func(r rune) bool { return r < ' ' || r > '~' }) {
		text = unescaped
	}
	if text = strings.TrimSpace(text); text == "" {
		return "", ""
	}
	return telecomSystems.toFHIR(scheme), text
}

func isPhone(t *hl7v3.Telecom) bool {
	system, text := splitTelecom(t)
	return system == "phone" && strings.ContainsAny(text, "0123456789")
}

// putTelecom gives a telecom a rank, unless that is 0. One with a strange scheme is left to go as text.
func (c *toBaRS) putTelecom(rule string, parent *fhir.Element, t *hl7v3.Telecom, rank int) {
	system, text := splitTelecom(t)
	if system == "" {
		return
	}
	e := parent.Add("telecom")
	e.AddValue("system", system)
	c.mapTo(rule, e.AddValue("value", text), &t.Value)
	if rank > 0 {
		e.AddValue("rank", strconv.Itoa(rank))
	}
	c.putUse(rule, e, &t.Use, telecomUses, nil)
}

// putTelecoms is for staff and organisations, where rank 1 only stands for the preferred mark.
func (c *toBaRS) putTelecoms(rule string, parent *fhir.Element, telecoms []*hl7v3.Telecom) {
	for _, t := range telecoms {
		if t.Preferred() {
			c.putTelecom(rule, parent, t, 1)
		} else {
			c.putTelecom(rule, parent, t, 0)
		}
	}
}

// schemeOf returns the URL scheme of a ContactPoint that is in use, or "".
func (c *toV3) schemeOf(e *fhir.Element) string {
	text := fhirx.Value(e.Child("value"))
	switch {
	case text == "" || !c.isCurrent(e):
		return ""
	case e.Get("system") != "":
		return telecomSystems.toV3(fhirx.Token(e, "system"))
	case strings.Contains(text, "@"):
		return "mailto"
	}
	return "tel"
}

// rankNumber puts what has no rank last.
func rankNumber(e *fhir.Element) int {
	if n, err := strconv.Atoi(strings.TrimSuffix(fhirx.Value(e), ".0")); err == nil && n > 0 {
		return n
	}
	return math.MaxInt
}

// usableTelecoms returns those that v3 can hold, in order of rank.
func (c *toV3) usableTelecoms(parent *fhir.Element) []*fhir.Element {
	telecoms := slices.DeleteFunc(parent.All("telecom"), func(e *fhir.Element) bool { return c.schemeOf(e) == "" })
	slices.SortStableFunc(telecoms, func(a, b *fhir.Element) int {
		return cmp.Compare(rankNumber(a.Child("rank")), rankNumber(b.Child("rank")))
	})
	return telecoms
}

// takeTelecom writes a preferred number with the use EC alone, since a CAD may compare the whole attribute.
func (c *toV3) takeTelecom(rule string, e *fhir.Element, preferred bool) *hl7v3.Telecom {
	t, scheme, text := &hl7v3.Telecom{}, c.schemeOf(e), words.OneLine(fhirx.Value(e.Child("value")))
	text = strings.TrimPrefix(text, scheme+":")
	if scheme != "mailto" && strings.Trim(text, "0123456789+-() ") == "" {
		text = strings.ReplaceAll(text, " ", "") // a URL has no spaces
	}
	c.takeAs(rule, &t.Value, scheme+":"+text, e.Child("system"), e.Child("value"))
	if preferred {
		c.takeAs(rule, &t.Use, "EC", e.Child("rank"))
		c.Ignore("use", e.Child("use"))
	} else {
		c.takeAs(rule, &t.Use, telecomUses.toV3(fhirx.Token(e, "use")), e.Child("use"))
		c.Ignore("use", e.Child("rank"))
	}
	return t
}

func (c *toV3) takeTelecoms(rule string, parent *fhir.Element) (telecoms []*hl7v3.Telecom) {
	for _, e := range c.usableTelecoms(parent) {
		telecoms = append(telecoms, c.takeTelecom(rule, e, rankNumber(e.Child("rank")) == 1))
	}
	return telecoms
}
