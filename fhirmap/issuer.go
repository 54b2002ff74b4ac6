package fhirmap

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
)

// issuerShape is v3's form for the issuer of an id: an ODS code, a colon and a name.
var issuerShape = regexp.MustCompile(`^([A-Z0-9]{3,12}):`)

// splitIssuer returns no ODS code for an issuer of any other form. One of over three characters has a digit.
func splitIssuer(authority string) (ods, name string) {
	ods = strings.TrimSuffix(issuerShape.FindString(authority), ":")
	if ods == "" || len(ods) > 3 && !strings.ContainsAny(ods, "0123456789") {
		return "", authority
	}
	return ods, cmp.Or(strings.TrimSpace(authority[len(ods)+1:]), ods)
}

// putAuthority gives the issuer an Organization, since some validators refuse a reference to nothing.
func (c *toBaRS) putAuthority(rule string, identifier *fhir.Element, authority *string) {
	if *authority == "" {
		return
	}
	ods, name := splitIssuer(*authority)
	key := "issuer " + cmp.Or(ods, name)
	issuer := c.organisations[key]
	if ods != "" {
		issuer = c.withODS(key, ods)
	} else if issuer == nil {
		issuer = c.add("Organization", key)
		c.organisations[key] = issuer
	}
	if issuer.Child("name") == nil {
		c.mapTo(rule, issuer.AddValue("name", name), authority)
		c.mapTo(rule, issuer.Find("identifier.value"), authority)
	}
	fhirx.Refer(identifier, "assigner", issuer)
	c.put(rule, identifier, "assigner.display", authority)
}

func (c *toV3) takeAuthority(rule string, authority *string, identifier *fhir.Element) {
	if assigner := identifier.Child("assigner"); c.take(rule, authority, assigner.Child("display")) {
		c.assigners = append(c.assigners, assigner)
	}
}

// issuers passes over what an issuer's Organization only repeats. It comes late, as that may have other roles.
func (c *toV3) issuers() {
	for _, assigner := range c.assigners {
		display, issuer := fhirx.Value(assigner.Child("display")), c.m.Resolve(assigner)
		ods, name := splitIssuer(display)
		if id := issuer.Child("identifier"); ods != "" && strings.EqualFold(id.Get("value"), ods) {
			c.Ignore("repeat", assigner.Child("reference"), id.Child("system"), id.Child("value"))
		}
		if own := fhirx.Value(issuer.Child("name")); own == name || own == display {
			c.Ignore("repeat", assigner.Child("reference"), issuer.Child("name"))
		}
	}
}
