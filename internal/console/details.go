package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// details are a request as a dispatcher reads it. All of it is patient data.
type details struct {
	Scene                          tag
	Hazards                        []string
	Complaint, Place, Patient      string
	Phone, PhoneOwner              string
	Interim                        bool
	Notes, Flags, Location, People []fact
	Everything                     string
}

type fact struct{ Label, Value string }

type facts []fact

func (f *facts) add(label, value string) {
	if value != "" {
		*f = append(*f, fact{label, value})
	}
}

var sceneTags = map[hl7v3.Flag]tag{hl7v3.Yes: {"Scene safe", "good"}, hl7v3.No: {"Scene NOT safe", "bad"}}

// labels are for the kinds of note, address part and identifier.
var labels = map[string]string{
	hl7v3.NoteComplaint: "Complaint", hl7v3.NotePatient: "Special patient note", hl7v3.NoteAccess: "Access",
	hl7v3.NoteOther: "Other note", hl7v3.NoteRationale: "Rationale",

	"streetAddressLine": "Address line", "postalCode": "Postcode", "desc": "Directions",
	"additionalLocator": "Coordinates", "addressKey": "PAF key",

	hl7v3.OIDUPRN: "UPRN", hl7v3.OIDUDPRN: "UDPRN", hl7v3.OIDOrdnanceSurvey: "Ordnance Survey id",
	hl7v3.OIDNHSNumber: "NHS number", hl7v3.OIDNHSNumberUnverified: "NHS number (unverified)", hl7v3.OIDLocalPerson: "Local id",
}

func newDetails(r *hl7v3.Request) *details {
	c := &details{
		Scene:     cmp.Or(sceneTags[r.Flags.SceneSafe], tag{"Scene safety unknown", "warn"}),
		Complaint: r.Complaint(), Interim: r.Interim(),
		Notes: notes(r), Location: location(r.Location), People: people(r),
		Everything: hl7v3.Describe(slices.DeleteFunc(slices.Clone(r.Values()), func(v hl7v3.Value) bool {
			return v.Class == hl7v3.Fixed || v.Class == hl7v3.Null
		})),
	}
	for i, flag := range []hl7v3.Flag{r.Flags.SceneSafe, r.Flags.Trauma, r.Flags.Fire, r.Flags.Trapped, r.Flags.Police} {
		name := []string{"Scene safe", "Trauma", "Fire", "Trapped", "Police needed or present"}[i]
		c.Flags = append(c.Flags, fact{name, cmp.Or(map[hl7v3.Flag]string{hl7v3.Yes: "Yes", hl7v3.No: "No"}[flag], "Unknown")})
		if i > 0 && flag == hl7v3.Yes {
			c.Hazards = append(c.Hazards, name)
		}
	}
	c.Place = place(r.Location)
	if len(r.Patient.Names) > 0 {
		c.Patient = r.Patient.Names[0].String()
	}
	c.Phone, c.PhoneOwner = firstToRing(r)
	return c
}

// place gives the name and address. With no address, only the keys and coordinates say where to go.
func place(l hl7v3.Location) string {
	text := l.Name
	if address := postal(l.Address); address != "" {
		return words.Join(", ", text, address)
	}
	l.Name = ""
	for _, f := range location(l) {
		text = words.Join(", ", text, f.Label+" "+f.Value)
	}
	return text
}

// postal leaves out the parts that are for a machine.
func postal(a hl7v3.Address) string {
	a.Parts = slices.DeleteFunc(slices.Clone(a.Parts), func(p *hl7v3.Part) bool {
		return p.Kind == "additionalLocator" || p.Kind == "addressKey"
	})
	return a.String()
}

// firstToRing returns the emergency contact's number, or else the caller's, or else the patient's.
func firstToRing(r *hl7v3.Request) (number, owner string) {
	caller := cmp.Or(r.Informant, &hl7v3.Role{})
	all := slices.Concat(caller.Telecoms, r.Patient.Telecoms)
	i := slices.IndexFunc(all, func(t *hl7v3.Telecom) bool { return t.Value != "" && slices.Contains(strings.Fields(t.Use), "EC") })
	if i < 0 {
		i = slices.IndexFunc(all, func(t *hl7v3.Telecom) bool { return t.Value != "" && !strings.HasPrefix(t.Value, "mailto:") })
	}
	switch {
	case i < 0:
		return "", ""
	case i < len(caller.Telecoms):
		return telecoms(all[i : i+1]), cmp.Or(words.Join(", ", caller.Name.String(), caller.Code.Display), "The caller")
	}
	return telecoms(all[i : i+1]), "Listed under the patient"
}

func telecoms(all []*hl7v3.Telecom) (text string) {
	for _, t := range all {
		number := strings.TrimPrefix(strings.TrimPrefix(t.Value, "tel:"), "mailto:")
		if len(number) == 11 && strings.Trim(number, "0123456789") == "" {
			number = number[:5] + " " + number[5:]
		}
		text = words.Join(", ", text, number)
	}
	return text
}

func coded(c hl7v3.Code) string { return words.Join(", ", c.Code, c.Display, c.Text) }

func noteFacts(notes []*hl7v3.Note) (f facts) {
	for _, note := range notes {
		f.add(cmp.Or(labels[strings.ToUpper(note.Kind)], "Note"), note.Text)
	}
	return f
}

func notes(r *hl7v3.Request) facts {
	f := noteFacts(r.Notes)
	f.add("Case summary", r.Case.Summary)
	// A supplier's own field may hold a hazard.
	f.add("Also received", hl7v3.Describe(slices.DeleteFunc(slices.Clone(r.Values()), func(v hl7v3.Value) bool { return v.Class != hl7v3.Unexpected })))
	f.add("Disposition", coded(r.Disposition))
	for _, code := range r.Discriminators {
		f.add("Discriminator", coded(*code))
	}
	return f
}

func location(l hl7v3.Location) (f facts) {
	f.add("Name", l.Name)
	for _, part := range l.Address.Parts {
		f.add(cmp.Or(labels[part.Kind], words.Capital(words.Split(part.Kind)), "Address"), part.Value)
	}
	for _, id := range l.IDs {
		f.add(cmp.Or(labels[id.Root], "Id"), cmp.Or(id.Extension, id.Root))
	}
	f.add("Type", coded(l.Type))
	return f
}

func people(r *hl7v3.Request) (f facts) {
	p := r.Patient
	for _, name := range p.Names {
		f.add("Patient", name.String())
	}
	born := p.BirthTime
	if t, err := hl7v3.ParseTime(born, narrate.London()); err == nil && t.Digits >= 8 {
		born = t.Instant.Format("2 Jan 2006")
	}
	f.add("Date of birth", born)
	f.add("Sex", cmp.Or(p.Sex.Display, map[string]string{"1": "Male", "2": "Female"}[p.Sex.Code], p.Sex.Code))
	for _, id := range p.IDs {
		f.add(cmp.Or(labels[id.Root], "Other id"), cmp.Or(id.Extension, id.Root))
	}
	f.add("Patient's contact", telecoms(p.Telecoms))
	for _, address := range p.Addresses {
		f.add("Patient's address", address.String())
	}
	for _, language := range p.Languages {
		f.add("Language", words.Join(", ", coded(language.Code), language.Mode.Display, language.Proficiency.Display))
	}
	f.add("GP practice", cmp.Or(p.Practice.Name, p.Practice.ID.Extension))
	role := func(label string, r *hl7v3.Role) {
		if r != nil {
			f.add(label, words.Join(", ", r.Name.String(), r.Code.Display, r.Organisation.Name, telecoms(r.Telecoms), r.Note))
		}
	}
	role("Caller", r.Informant)
	for _, author := range r.Authors {
		role("Sent by", author)
	}
	role("Call back", r.CallBack)
	return f
}
