// Package corpus invents ambulance requests, for benchmarks and tests. The
// same seed gives the same messages. All are valid, and from 8 to 20 KB.
package corpus

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
)

// A Message is a request, with the truth about its case.
type Message struct {
	Request *hl7v3.Request
	Earlier []*hl7v3.Request // of its case, oldest first
}

// Messages are shuffled within this distance, so that an update may come before its original.
const disorder = 200

// Messages yields n requests. A third of the cases have more than one.
func Messages(seed uint64, n int) iter.Seq[Message] {
	return func(yield func(Message) bool) {
		g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), clock: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)}
		var pool []Message
		for made := 0; made < n || len(pool) > 0; {
			if made < n && len(pool) < disorder {
				requests := g.newCase()
				for i := 0; i < len(requests) && made < n; i, made = i+1, made+1 {
					pool = append(pool, Message{requests[i], requests[:i]})
				}
				continue
			}
			i, last := g.IntN(len(pool)), len(pool)-1
			if !yield(pool[i]) {
				return
			}
			pool[i] = pool[last]
			pool = pool[:last]
		}
	}
}

type generator struct {
	*rand.Rand
	clock time.Time
	cases int
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) digits(n int) string {
	return fmt.Sprintf("%019d", g.Int64N(1e18))[19-n:]
}

func (g *generator) uuid() string {
	return fmt.Sprintf("%08X-%04X-4%03X-A%03X-%012X", g.Uint32(), g.IntN(1<<16), g.IntN(1<<12), g.IntN(1<<12), g.Int64N(1<<48))
}

func stamp(t time.Time) string { return t.Format("20060102150405-0700") }

func (g *generator) newCase() []*hl7v3.Request {
	// Weekends are busier.
	gap := 1200
	if day := g.clock.Weekday(); day == time.Saturday || day == time.Sunday {
		gap = 800
	}
	g.clock = g.clock.Add(time.Duration(g.IntN(gap)) * time.Second)
	sent := g.clock.Add(time.Duration(60+g.IntN(400)) * time.Second)
	requests := []*hl7v3.Request{g.request(sent)}
	for more := 33; g.chance(more); more = 20 {
		earlier := requests[len(requests)-1]
		update := *earlier
		earlier.Stage.Code = hl7v3.StageInterim
		sent = sent.Add(time.Duration(20+g.IntN(300)) * time.Second)
		update.ID, update.Replaces, update.Time = g.uuid(), earlier.ID, stamp(sent)
		update.Case.Summary = g.prose(findings, 12, 100)
		if g.chance(30) {
			g.triage(&update)
		}
		requests = append(requests, &update)
	}
	return requests
}

func (g *generator) request(sent time.Time) *hl7v3.Request {
	g.cases++
	service := organisation("Y9900"+g.pick("1", "2", "3"), "Wessenden NHS 111")
	home := g.address("H")
	r := &hl7v3.Request{
		ID: g.uuid(), Time: stamp(sent), Stage: hl7v3.Code{Code: hl7v3.StageFinal, System: hl7v3.OIDSNOMED},
		Recipients: []*hl7v3.Role{{Organisation: organisation("AMB123", "East Ambulance")}},
		Flags:      hl7v3.Flags{Trauma: g.flag(12), Fire: g.flag(1), SceneSafe: g.flag(94), Police: g.flag(4), Trapped: g.flag(2)},
		Case: hl7v3.Case{Start: stamp(g.clock), Summary: g.prose(findings, 10, 100), IDs: []*hl7v3.ID{
			{Root: hl7v3.OIDCaseUnique, Extension: fmt.Sprintf("WES-%08d", g.cases), Authority: service.ID.Extension + ":" + service.Name},
		}},
		Location: g.location(home),
		Patient:  g.patient(home),
		Notes:    []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: g.pick(complaints...)}},
	}
	g.triage(r)
	for len(r.Authors) == 0 || len(r.Authors) < 2 && g.chance(20) {
		r.Authors = append(r.Authors, &hl7v3.Role{
			Time: r.Time, Name: g.name(), Organisation: service,
			Code:     hl7v3.Code{Code: "HA1", System: hl7v3.OIDJobRoleLocal, Display: "Health adviser"},
			IDs:      []*hl7v3.ID{{Root: hl7v3.OIDStaffUser, Extension: "555" + g.digits(9)}},
			Telecoms: []*hl7v3.Telecom{{Value: "tel:01632960" + g.digits(3), Use: "WP"}},
		})
	}
	callBack := []*hl7v3.Telecom{{Value: "tel:07700900" + g.digits(3), Use: "EC"}}
	if g.chance(65) {
		r.Informant = &hl7v3.Role{Name: g.name(), Telecoms: callBack, Code: hl7v3.Code{Code: "43", System: hl7v3.OIDRelationship, Display: "Daughter"}}
	} else {
		r.Patient.Telecoms = append(r.Patient.Telecoms, callBack...)
	}
	for _, kind := range []string{hl7v3.NotePatient, hl7v3.NoteAccess, hl7v3.NoteOther} {
		if g.chance(60) {
			r.Notes = append(r.Notes, &hl7v3.Note{Kind: kind, Text: g.prose(remarks, 1, 6)})
		}
	}
	if g.chance(50) {
		r.Permission = hl7v3.Permission{Start: r.Time[:8], End: stamp(sent.AddDate(0, 0, 7))[:8], Value: hl7v3.Code{Code: "01", System: hl7v3.OIDPermission}}
	}
	return r
}

func (g *generator) triage(r *hl7v3.Request) {
	r.Priority = hl7v3.Code{Code: g.pick("R1", "R2", "R2", "R2", "R2", "G2", "G2", "G2", "G3", "G4"), System: hl7v3.OIDPriority}
	if g.chance(1) {
		r.Priority = hl7v3.Code{Code: g.pick("AMBER1", "AMBER2"), System: "2.16.840.1.113883.2.1.3.2.4.17.539"}
	}
	r.Disposition = hl7v3.Code{Code: g.pick("Dx010", "Dx011", "Dx0112", "Dx012", "Dx016"), System: hl7v3.OIDDisposition, Display: "Ambulance response"}
}

func (g *generator) flag(percentYes int) hl7v3.Flag {
	switch {
	case g.chance(10):
		return hl7v3.Unknown
	case g.chance(percentYes):
		return hl7v3.Yes
	}
	return hl7v3.No
}

func (g *generator) patient(home hl7v3.Address) hl7v3.Patient {
	p := hl7v3.Patient{
		Addresses: []*hl7v3.Address{&home}, Names: []*hl7v3.Name{new(g.name())},
		IDs:       []*hl7v3.ID{{Root: g.pick(hl7v3.OIDNHSNumber, hl7v3.OIDNHSNumber, hl7v3.OIDNHSNumberUnverified), Extension: g.nhsNumber()}},
		Telecoms:  []*hl7v3.Telecom{{Value: "tel:01134960" + g.digits(3), Use: "H"}},
		Sex:       hl7v3.Code{Code: g.pick("1", "2"), System: hl7v3.OIDSex},
		BirthTime: stamp(g.clock.AddDate(0, 0, -1-g.IntN(95*365)))[:8],
	}
	if g.chance(85) {
		p.Practice = organisation("Y99"+g.digits(3), g.pick(streets...)+" Surgery")
	}
	if g.chance(10) {
		p.Languages = []*hl7v3.Language{{Code: hl7v3.Code{Code: g.pick("cy", "pl", "ur"), System: hl7v3.OIDLanguage}, Preferred: hl7v3.Yes}}
	}
	return p
}

// nhsNumber is from the test range. One in a hundred is mistyped.
func (g *generator) nhsNumber() string {
	for valid := !g.chance(1); ; {
		number, sum := "999"+g.digits(7), 0
		for i, digit := range number {
			sum += int(digit-'0') * (10 - i)
		}
		if sum%11 == 0 == valid {
			return number
		}
	}
}

func (g *generator) location(home hl7v3.Address) hl7v3.Location {
	l := hl7v3.Location{Address: hl7v3.Address{Use: "PHYS", Parts: append([]*hl7v3.Part(nil), home.Parts...)}}
	if g.chance(20) {
		l.Address, l.Name = g.address("PHYS"), g.pick("Bus station", "The Plough & Harrow", "Playing field")
	}
	if g.chance(75) {
		l.IDs = []*hl7v3.ID{{Root: hl7v3.OIDUPRN, Extension: "00999" + g.digits(7)}}
	}
	if g.chance(80) {
		l.Address.Parts = append(l.Address.Parts, &hl7v3.Part{Kind: "additionalLocator", Value: "X42" + g.digits(4) + "Y43" + g.digits(4)})
	}
	return l
}

func (g *generator) address(use string) hl7v3.Address {
	return hl7v3.Address{Use: use, Parts: []*hl7v3.Part{
		{Kind: "streetAddressLine", Value: fmt.Sprint(1+g.IntN(200), " ", g.pick(streets...))},
		{Kind: "streetAddressLine", Value: g.pick("Nether Wessenden", "Oxcombe Bridge", "Thrushgill")},
		{Kind: "postalCode", Value: "ZZ" + g.digits(2) + " " + g.digits(1) + "ZZ"},
	}}
}

func (g *generator) name() hl7v3.Name {
	return hl7v3.Name{Parts: []*hl7v3.Part{{Kind: "given", Value: g.pick(givenNames...)}, {Kind: "family", Value: g.pick(familyNames...)}}}
}

func (g *generator) prose(sentences []string, least, most int) string {
	lines := make([]string, least+g.IntN(most-least+1))
	for i := range lines {
		lines[i] = g.pick(sentences...)
	}
	return strings.Join(lines, "\n")
}

func organisation(ods, name string) hl7v3.Organisation {
	return hl7v3.Organisation{ID: hl7v3.ID{Root: hl7v3.OIDOrganisation, Extension: ods}, Name: name}
}

var (
	givenNames  = strings.Fields("Edwin Carys Priya Tomasz Siân Amara Hamid Zoë Wilfred Noor Ffion Kwame")
	familyNames = strings.Fields("Thorne Lowther O’Neill Marlow Okafor Wiśniewski Haddad Pryce-Bell Quill D'Arcy")
	streets     = []string{"Quillet Lane", "Kiln Row", "St Wenna's Close", "Tenter Croft", "Old Maltings Way", "Heron Rise"}
	complaints  = []string{"Chest pain", "Fall, cannot get up", "Short of breath", "Head injury", "Abdominal pain & vomiting", "Possible stroke"}
	findings    = []string{
		"The patient is conscious and able to speak in whole sentences.",
		"The pain began about 40 minutes ago and is getting worse.",
		"There has been no loss of blood in the last 2 hours.",
		"Temperature taken at home was 38.9°C; no rash has been seen.",
		"The caller says \"he is not himself\" and that he looks grey.",
		"Takes warfarin, and had a heart attack < 5 years ago.",
		"The skin of the chest feels cold & clammy to the touch.",
		"No weakness of the face, arms or legs was reported.",
		"Advised to unlock the door, gather medicines and call back if worse.",
	}
	remarks = []string{
		"Key safe by the back door; the neighbour has the number.",
		"Large dog, which will be shut in the kitchen.",
		"Hard of hearing: knock loudly and wait.",
		"Third floor, and the lift is out of order.",
		"A care plan is kept in the folder on the fridge.",
	}
)
