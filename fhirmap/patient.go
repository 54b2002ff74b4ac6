package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	verificationExtension = "Extension-UKCore-NHSNumberVerificationStatus"
	verified              = "number-present-and-verified"
	notTraced             = "number-present-but-not-traced"
	twoNumbers            = "The patient has more than one NHS number. Confirm who the patient is."
	badNumber             = "The NHS number fails its check. Confirm who the patient is."
)

var (
	sexes    = pairs{{"1", "male"}, {"2", "female"}, {"0", "unknown"}, {"9", "other"}}
	sexNames = map[string]string{"1": "Male", "2": "Female", "0": "Not known", "9": "Not specified"}
)

// otherNameUses have no code in v3, so such a name is taken only where there is no better.
var otherNameUses = []string{"temp", "nickname", "anonymous"}

var numberSpacing = strings.NewReplacer(" ", "", "-", "")

// numbersDiffer reports whether the patient has NHS numbers that are not the same, and warns of it.
func (c *conversion) numbersDiffer(p *hl7v3.Patient, path func() string) bool {
	first := ""
	for _, id := range p.IDs {
		if number := numberSpacing.Replace(id.Extension); isNHSNumber(id) && number != "" {
			if first = cmp.Or(first, number); number != first {
				c.warn(finding.NHSNumber, path, "the patient has more than one NHS number")
				return true
			}
		}
	}
	return false
}

func isNHSNumber(id *hl7v3.ID) bool {
	return id.Root == hl7v3.OIDNHSNumber || id.Root == hl7v3.OIDNHSNumberUnverified
}

// isVerified is false of a number that fails its check, whatever its sender says.
func isVerified(id *hl7v3.ID) bool {
	return id.Root == hl7v3.OIDNHSNumber && ids.IsNHSNumber(numberSpacing.Replace(id.Extension))
}

func (c *toBaRS) patientDetails() {
	p := &c.r.Patient
	c.patientIDs()

	marked := slices.ContainsFunc(p.Names, func(name *hl7v3.Name) bool { return name.Use == "L" })
	for i, name := range p.Names {
		// Receivers look for the official name, and v3 seldom marks one.
		if e := c.putName("patient-name", c.patient, name); i == 0 && name.Use == "" && !marked {
			c.book.Supply("patient-name", narrate.Defaulted, e.AddValue("use", "official"))
		}
	}

	if gender := sexes.toFHIR(p.Sex.Code); gender != "" {
		e := c.mapTo("patient-sex", c.patient.AddValue("gender", gender), &p.Sex.Code, &p.Sex.System)
		if words.Repeats(p.Sex.Display, gender+" "+sexNames[p.Sex.Code]) { // any other wording goes as text
			c.mapTo("patient-sex", e, &p.Sex.Display)
		}
	} else if p.Sex.Code != "" {
		c.unknownCode("sex", p.Sex.Code, c.pathOf(&p.Sex.Code), "the code is not known; it travels as text")
	}

	if born, ok := c.time(&p.BirthTime); ok {
		day := born
		day.Digits = min(day.Digits, narrate.DayDigits)
		if date := c.mapTo("patient-birth", c.patient.AddValue("birthDate", dateTime(day)), &p.BirthTime); born.Digits > narrate.DayDigits {
			c.putTime("patient-birth", fhirx.AddExtension(date, hl7Profile+"patient-birthTime"), "valueDateTime", &p.BirthTime)
		}
	}

	for _, address := range p.Addresses {
		c.putAddress("patient-address", c.patient, address)
	}
	c.languages()
}

func (c *toBaRS) practice() {
	if practice := c.organisation("gp-practice", "practice", &c.r.Patient.Practice); practice != nil {
		fhirx.Refer(c.patient, "generalPractitioner", practice)
	}
}

func (c *toBaRS) patientIDs() {
	const rule = "patient-id"
	// UK Core allows one NHS number. A verified one takes the place; any other goes under its OID.
	var chosen *hl7v3.ID
	for _, id := range c.r.Patient.IDs {
		if !isNHSNumber(id) {
			continue
		}
		number := numberSpacing.Replace(id.Extension)
		if !ids.IsNHSNumber(number) {
			c.warn(finding.NHSNumber, c.pathOf(&id.Extension), "the NHS number fails its check")
			c.remark(rule, badNumber)
		}
		fits := len(number) == 10 && ids.IsDigits(number) && (isVerified(id) || c.allowsUntraced())
		if fits && (chosen == nil || !isVerified(chosen) && isVerified(id)) {
			chosen = id
		}
	}
	if c.numbersDiffer(&c.r.Patient, at(v3Encounter+"/recordTarget")) {
		c.remark(rule, twoNumbers)
	}
	if chosen != nil {
		e := c.patient.Add("identifier")
		status, display := notTraced, "Number present but not traced"
		if isVerified(chosen) {
			status, display = verified, "Number present and verified"
		}
		extension := fhirx.AddExtension(e, ukProfile+verificationExtension)
		c.mapTo(rule, fhirx.AddConcept(extension, "valueCodeableConcept", ukCodes+"UKCore-NHSNumberVerificationStatus", status, display), &chosen.Root)
		e.AddValue("system", nhsSystem)
		c.mapTo(rule, e.AddValue("value", numberSpacing.Replace(chosen.Extension)), &chosen.Extension)
		c.putAuthority(rule, e, &chosen.Authority)
	}
	for _, id := range c.r.Patient.IDs {
		if id == chosen {
			continue
		}
		if e := c.putID(rule, c.patient, id); id.Root == hl7v3.OIDNHSNumber && id.Extension != "" && !isVerified(id) {
			e.Set("system", systemOf(hl7v3.OIDNHSNumberUnverified))
		}
	}
}

// checkPatient refuses to guess which patient a request is for.
func (c *toV3) checkPatient() error {
	subject := c.m.ServiceRequest.Child("subject")
	if subject.Get("reference") != "" && (c.patient == nil || c.m.Resolve(subject) != c.patient) {
		return finding.New(finding.Ambiguous, subject.Path(), "the patient reference is dangling: it leads to no Patient in the bundle")
	}
	if subject.Get("reference") == "" && len(c.All("Patient")) > 1 {
		return finding.New(finding.Ambiguous, c.m.ServiceRequest.Path()+".subject", "there are several patients, and the request names none")
	}
	return nil
}

func (c *toV3) patientDetails() {
	p := &c.r.Patient
	c.patientIDs()
	if active := c.patient.Child("active"); fhirx.Value(active) == "true" {
		c.Ignore("status", active)
	}

	if death := c.patient.Choice("deceased"); death != nil && !strings.EqualFold(fhirx.Value(death), "false") {
		c.Note("patient-details", narrate.Caution, words.Labelled("Patient recorded as deceased", c.Say(death)))
	}

	for _, use := range [][]string{{"official"}, {"usual", ""}, otherNameUses, {"old", "maiden"}} {
		for _, e := range c.patient.All("name") {
			if len(p.Names) > 0 && use[0] == otherNameUses[0] {
				break
			}
			if name := (&hl7v3.Name{}); slices.Contains(use, fhirx.Token(e, "use")) && c.takeName("patient-name", name, e) {
				p.Names = append(p.Names, name)
			}
		}
	}

	if c.takeAs("patient-sex", &p.Sex.Code, sexes.toV3(fhirx.Token(c.patient, "gender")), c.patient.Child("gender")) {
		p.Sex.System, p.Sex.Display = hl7v3.OIDSex, sexNames[p.Sex.Code]
	}

	date := c.patient.Child("birthDate")
	if exact := fhirx.ExtensionValue(date, "patient-birthTime"); strings.HasPrefix(fhirx.Value(exact), fhirx.Value(date)) && c.takeTime("patient-birth", &p.BirthTime, exact) {
		c.Ignore("repeat", date)
	} else {
		c.takeTime("patient-birth", &p.BirthTime, date)
	}

	for _, e := range c.patient.All("address") {
		if address := (&hl7v3.Address{}); c.takeAddress("patient-address", address, e) {
			p.Addresses = append(p.Addresses, address)
		}
	}
	c.languages()

	for _, reference := range c.patient.All("generalPractitioner") {
		if practice := c.m.Resolve(reference); p.Practice.ID.Root == "" && c.takeOrganisation("gp-practice", &p.Practice, practice) {
			c.Ignore("reference", reference.Child("reference"))
			c.takeAddress("gp-practice", &p.Practice.Address, practice.Child("address"))
			p.Practice.Telecoms = c.takeTelecoms("gp-practice", practice)
		}
	}
}

func (c *toV3) patientIDs() {
	const rule = "patient-id"
	p := &c.r.Patient
	for _, e := range c.patient.All("identifier") {
		if fhirx.LastSegment(e.Get("system")) == "nhs-number" && c.isCurrent(e) && fhirx.Value(e.Child("value")) != "" {
			p.IDs = append(p.IDs, c.checkNumber(c.takeNHSNumber(e), e))
		} else if root := rootOf(e.Get("system")); e.Get("system") != uriSystem && (root == "" || isOID(root)) {
			if id := c.takeID(rule, e, hl7v3.OIDLocalPerson); id != nil {
				p.IDs = append(p.IDs, c.checkNumber(id, e))
				if scheme := narrate.ExtensionLabel(e.Get("system")); root == "" && scheme != "" {
					id.Authority += " " + words.Bracketed(scheme)
				}
			}
		}
	}
	if c.numbersDiffer(p, c.patient.Path) {
		c.Note(rule, narrate.Other, twoNumbers)
	}
	if !p.Identified() {
		id := &hl7v3.ID{Root: hl7v3.OIDLocalPerson}
		c.supply(rule, narrate.Derived, &id.Extension, "UNKNOWN-"+c.r.CaseReference())
		c.supply(rule, narrate.Derived, &id.Authority, c.senderAuthority())
		p.IDs = append(p.IDs, id)
	}
}

// takeNHSNumber takes a number as verified only if the message says that it is.
func (c *toV3) takeNHSNumber(e *fhir.Element) *hl7v3.ID {
	const rule = "patient-id"
	id := &hl7v3.ID{}
	c.takeAs(rule, &id.Root, hl7v3.OIDNHSNumberUnverified, e.Child("system"))
	c.takeAs(rule, &id.Extension, cmp.Or(numberSpacing.Replace(words.OneLine(e.Get("value"))), "-"), e.Child("value"))
	c.takeAuthority(rule, &id.Authority, e)
	switch status := fhirx.ExtensionValue(e, verificationExtension).Child("coding"); fhirx.Token(status, "code") {
	case verified, "01":
		c.meant(rule, &id.Root, hl7v3.OIDNHSNumber, status)
	case notTraced, "02":
		c.meant(rule, &id.Root, hl7v3.OIDNHSNumberUnverified, status)
	}
	return id
}

// checkNumber makes an NHS number that fails its check unverified, and says so.
func (c *toV3) checkNumber(id *hl7v3.ID, e *fhir.Element) *hl7v3.ID {
	if isNHSNumber(id) && !ids.IsNHSNumber(numberSpacing.Replace(id.Extension)) {
		id.Root = hl7v3.OIDNHSNumberUnverified
		c.warn(finding.NHSNumber, e.Child("value").Path, "the NHS number fails its check")
		c.Note("patient-id", narrate.Other, badNumber)
	}
	return id
}
