package fhirmap_test

import (
	"bytes"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
)

func init() { flag.Set("rapid.seed", "999"); flag.Set("rapid.nofailfile", "true") }

var (
	someText  = rapid.StringMatching(`[A-Za-zé<&"][a-z0-9<>&"'\\ŵ]{0,8}( [a-z0-9;:]{1,6}){0,3}`)
	someFlag  = rapid.SampledFrom([]hl7v3.Flag{hl7v3.Yes, hl7v3.No, hl7v3.Unknown})
	somePhone = rapid.StringMatching(`tel:07700900[0-9]{3}`)
)

func pick(t *rapid.T, options ...string) string { return rapid.SampledFrom(options).Draw(t, "option") }

// generate draws a lawful request in the spellings that we write.
func generate(t *rapid.T) *hl7v3.Request {
	text := func() string { return someText.Draw(t, "text") }
	maybe := func() bool { return rapid.Bool().Draw(t, "present") }
	name := func() hl7v3.Name {
		n := sample.Name(text(), text())
		if maybe() {
			n.Parts = []*hl7v3.Part{{Value: text()}}
		}
		n.Use = "L"
		return n
	}
	address := func(use string) hl7v3.Address {
		a := hl7v3.Address{Use: use}
		for _, kind := range []string{"houseNumber", "streetName", "streetAddressLine", "streetAddressLine", "city", "county", "postalCode"} {
			if kind == "city" || maybe() {
				a.Parts = append(a.Parts, &hl7v3.Part{Kind: kind, Value: text()})
			}
		}
		return a
	}
	r := sample.Request()
	sent := time.Unix(rapid.Int64Range(1.3e9, 1.9e9).Draw(t, "time"), 0).In(time.FixedZone("", 3600*rapid.IntRange(0, 1).Draw(t, "offset")))
	r.Time = sent.Format("20060102150405") + pick(t, "", ".5", ".120") + sent.Format("-0700")
	r.Authors[0].Time, r.Authors[0].Name, r.Authors[0].Organisation.Name = r.Time, name(), text()
	r.Authors[0].Organisation.ID.Root = pick(t, hl7v3.OIDOrganisation, hl7v3.OIDSite)
	r.Stage.Code = pick(t, hl7v3.StageInterim, hl7v3.StageFinal)
	r.Replaces = pick(t, "", "0E7C1A52-4B7D-4E0A-8F3B-6D2C9A1B5E77")
	r.Priority.Code = pick(t, "R1", "R2", "G2", "G3", "G4")
	r.Flags = hl7v3.Flags{Trauma: someFlag.Draw(t, "TM"), Fire: someFlag.Draw(t, "FR"), SceneSafe: someFlag.Draw(t, "SC"), Police: someFlag.Draw(t, "PL"), Trapped: someFlag.Draw(t, "TR")}
	r.Case.Start, r.Case.Summary = sent.Add(-time.Hour).Format("20060102150405-0700"), text()+"\n"+text()
	if maybe() {
		r.Case.End = r.Time
		r.Case.IDs = append(r.Case.IDs, &hl7v3.ID{Root: hl7v3.OIDCaseLocal, Extension: text(), Authority: text()})
	}
	r.Disposition = rapid.SampledFrom([]hl7v3.Code{{},
		{Code: "Dx0112", System: hl7v3.OIDDisposition, Display: text()}, {Code: "10D04", System: hl7v3.OIDDisposition},
		{Code: "715537001", System: hl7v3.OIDSNOMED, Display: text()}, {Code: "X9", System: "1.2.3", Text: text()}}).Draw(t, "disposition")

	r.Location = hl7v3.Location{Address: address("PHYS")}
	if maybe() {
		r.Location.Name, r.Location.Type = text(), hl7v3.Code{Code: "224769008", System: hl7v3.OIDSNOMED, Display: text()}
		r.Location.IDs = []*hl7v3.ID{{Root: hl7v3.OIDUPRN, Extension: "000999000123"}, {Root: hl7v3.OIDOrdnanceSurvey, Extension: text()}, {Root: hl7v3.OIDUDPRN, Extension: "00999001"}}
		r.Location.Address.Parts = append(r.Location.Address.Parts, &hl7v3.Part{Kind: "desc", Value: text()}, &hl7v3.Part{Kind: "addressKey", Value: "09990012"},
			&hl7v3.Part{Kind: "additionalLocator", Value: fmt.Sprintf("X%dY%d", rapid.IntRange(140_000, 650_000).Draw(t, "x"), rapid.IntRange(20_000, 900_000).Draw(t, "y"))})
	}

	p := &r.Patient
	p.Names, p.Addresses, p.BirthTime = []*hl7v3.Name{new(name())}, []*hl7v3.Address{new(address("H"))}, pick(t, "", "1954", "195407", "19540702", "19540702031500+0100")
	p.Sex.Code, p.Sex.Display, _ = strings.Cut(pick(t, "0 Not known", "1 Male", "2 Female", "9 Not specified"), " ")
	p.IDs = []*hl7v3.ID{{Root: pick(t, hl7v3.OIDNHSNumber, hl7v3.OIDNHSNumberUnverified), Extension: "9990000018"}, {Root: hl7v3.OIDLocalPerson, Extension: text(), Authority: text()}}[rapid.IntRange(0, 1).Draw(t, "ids"):]
	if maybe() {
		p.Languages = []*hl7v3.Language{{Code: hl7v3.Code{Code: "cy", System: hl7v3.OIDLanguage}, Preferred: someFlag.Draw(t, "preferred"),
			Mode: hl7v3.Code{Code: "RSP", System: "2.16.840.1.113883.5.60", Display: "Received spoken"}}}
		p.Practice.Address, p.Practice.Telecoms = address("WP"), []*hl7v3.Telecom{{Value: "tel:01632960222", Use: "WP"}}
		r.Permission = hl7v3.Permission{Start: r.Time, Value: hl7v3.Code{Code: pick(t, "01", "02", "03"), System: hl7v3.OIDPermission, Display: text()}}
	}
	p.Telecoms = []*hl7v3.Telecom{{Value: somePhone.Draw(t, "phone"), Use: "MC"}, {Value: "mailto:e.thorne@example.org", Use: "H"}}
	r.Informant.Name, r.Informant.Code.Code = name(), pick(t, "01", "04", "21", "43", "98")
	if maybe() {
		if p.Telecoms[0].Use, r.Informant.Telecoms[0].Use = "EC", "WP"; maybe() {
			r.Informant = nil
		}
	}

	r.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: text()}}
	for i := range rapid.IntRange(0, 4).Draw(t, "notes") {
		r.Notes = append(r.Notes, &hl7v3.Note{Kind: pick(t, "SPN", "LAI", "OAN"), Text: fmt.Sprint(text(), "\n", i)})
	}
	return parseV3(t, r.XML())
}

func TestThereAndBackKeepsEveryBusinessValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, o := generate(t), configured
		o.UseCase = pick(t, "a6t1", "a4t1")
		bundle, ledger := toBaRS(t, want, o)
		if carried := ledger.Carried(); len(carried) > 0 {
			t.Errorf("these have fields in BaRS, but went as text: %v", carried)
		}
		got, _ := toV3(t, bundle, o)
		if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(hl7v3.Request{}), cmpopts.IgnoreFields(hl7v3.Request{}, "Notes")); diff != "" {
			t.Errorf("-sent +received:\n%s", diff)
		}
		for _, kind := range []string{"SPN", "LAI", "OAN"} {
			sent := func(n *hl7v3.Note) bool {
				return n.Kind == kind && slices.ContainsFunc(want.Notes, func(w *hl7v3.Note) bool { return *w == *n })
			}
			other := func(n *hl7v3.Note) bool { return !sent(n) }
			if diff := cmp.Diff(slices.DeleteFunc(slices.Clone(want.Notes), other), slices.DeleteFunc(slices.Clone(got.Notes), other)); diff != "" {
				t.Errorf("%s notes, -sent +received:\n%s", kind, diff)
			}
		}
		if !strings.HasSuffix(got.Complaint(), want.Complaint()) {
			t.Errorf("the complaint became %q", got.Complaint())
		}
	})
}

// spoil puts something unlawful into some of a request's fields.
func spoil(t *rapid.T, r *hl7v3.Request) *hl7v3.Request {
	junk := []string{"", "not a code", "20261345", "0.1", "1.02.3", "tel:", "x:y", "H EC WP", "X0Y0", "+0.1-0.2", "é<&>", "99990101", hl7v3.OIDNHSNumber, "true"}
	for _, v := range r.Values() {
		if v.Field != nil && !strings.HasSuffix(v.Path(), "/city") && rapid.IntRange(0, 7).Draw(t, "spoil") == 0 {
			*v.Field = pick(t, junk...)
		}
	}
	spoilt := *r
	return &spoilt
}

func TestSpoiltRequestsStillGiveValidOutput(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := fhirmap.Options{UseCase: pick(t, "a6t1", "a6t3", "a4t1")}
		bundle, _ := toBaRS(t, spoil(t, generate(t)), o)
		toV3(t, bundle, o)
	})
}

func TestGeneratedOutputPassesTheOfficialChecks(t *testing.T) {
	testkit.V3Schema(t)
	docs := map[string][]byte{}
	for seed := range 40 {
		r := rapid.Custom(func(t *rapid.T) *hl7v3.Request {
			if r := generate(t); seed%2 == 0 {
				return r
			}
			return spoil(t, generate(t))
		}).Example(seed)
		bundle, _ := toBaRS(t, r, fhirmap.Options{UseCase: []string{"a6t1", "a6t2", "a4t1"}[seed%3]})
		docs[fmt.Sprint(seed, ".json")] = bundle.JSON()
		back, _ := toV3(t, bundle, fhirmap.Options{})
		testkit.CheckV3(t, back.XML())
	}
	testkit.CheckFHIR(t, docs)
}

func TestAll243FlagCombinationsSurvive(t *testing.T) {
	states := []hl7v3.Flag{hl7v3.Yes, hl7v3.No, hl7v3.Unknown}
	for i := range 243 {
		r := sample.Request()
		r.Flags = hl7v3.Flags{Trauma: states[i%3], Fire: states[i/3%3], SceneSafe: states[i/9%3], Police: states[i/27%3], Trapped: states[i/81]}
		bundle, _, err := fhirmap.ToBaRS(r, configured)
		if err != nil {
			t.Fatal(err)
		}
		// The middle is checked too, since two mistakes can cancel out.
		scene := map[hl7v3.Flag]string{hl7v3.Yes: "S", hl7v3.No: "U", hl7v3.Unknown: "UNK"}[r.Flags.SceneSafe]
		if got := resources(bundle, "Flag", "SS"); len(got) != 1 || got[0].Get("code.coding.code") != scene {
			t.Errorf("%+v: want one scene flag of code %s", r.Flags, scene)
		}
		for code, state := range map[string]hl7v3.Flag{"TM": r.Flags.Trauma, "FR": r.Flags.Fire, "PL": r.Flags.Police, "TR": r.Flags.Trapped} {
			warnings, denials := resources(bundle, "Flag", code), resources(bundle, "Observation", code)
			if (len(warnings) == 1) != (state == hl7v3.Yes) || (len(denials) == 1 && denials[0].Get("valueBoolean") == "false") != (state == hl7v3.No) {
				t.Errorf("%+v: %s gave %d Flags and %d Observations", r.Flags, code, len(warnings), len(denials))
			}
		}
		if back, _, err := fhirmap.ToV3(bundle, configured); err != nil || back.Flags != r.Flags {
			t.Errorf("%+v came back as %+v (%v)", r.Flags, back, err)
		}
	}
}

func shuffled(t *rapid.T, bundle *fhir.Element) *fhir.Element {
	bundle = bundle.Clone()
	for _, entry := range rapid.Permutation(bundle.All("entry")).Draw(t, "order") {
		bundle.Remove(entry)
		bundle.Append(entry)
	}
	var byName func(e *fhir.Element)
	byName = func(e *fhir.Element) {
		slices.SortStableFunc(e.Children, func(a, b *fhir.Element) int { return strings.Compare(b.Name, a.Name) })
		for _, child := range e.Children {
			byName(child)
		}
	}
	byName(bundle)
	return bundle
}

func TestV3ElementOrderMakesNoDifference(t *testing.T) {
	const callBack = `<callBackContact>%s</callBackContact></AmbulanceRequest>`
	const note, role = `<noteText>Ask for the duty lead</noteText>`, `<Workgroup><telecom value="tel:01632960333" use="WP"/></Workgroup>`
	var got []string
	for _, inside := range []string{note + role, strings.Replace(role, `value="tel:01632960333" use="WP"`, `use="WP" value="tel:01632960333"`, 1) + note} {
		doc := strings.Replace(string(sample.Request().XML()), "</AmbulanceRequest>", fmt.Sprintf(callBack, inside), 1)
		bundle, _ := toBaRS(t, parseV3(t, []byte(doc)), configured)
		got = append(got, string(bundle.JSON()))
	}
	if wantText(t, got[0], "duty lead", "01632960333"); got[0] != got[1] {
		t.Error(cmp.Diff(got[0], got[1]))
	}
}

func TestEntryAndKeyOrderMakeNoDifference(t *testing.T) {
	bundle := reread(t, testkit.Read(t, "testdata/rich.json"))
	want, _ := toV3(t, bundle, fhirmap.Options{})
	rapid.Check(t, func(t *rapid.T) {
		got, _, err := fhirmap.ToV3(shuffled(t, bundle), fhirmap.Options{})
		if err != nil || !bytes.Equal(parseV3(t, got.XML()).XML(), want.XML()) {
			t.Fatalf("(%v) the notes became:\n%s\nwant:\n%s", err, notes(got), notes(want))
		}
	})
}
