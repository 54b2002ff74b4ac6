package fhirmap_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/mappings"
)

const nhsOID = "2.16.840.1.113883.2.1.3.2.4"

// configured gives both ends of the sample a service id, so that it converts without warnings.
var configured = fhirmap.Options{Directory: []fhirmap.Service{
	{ODS: "Y99001", ServiceID: "111111111"}, {ODS: "AMB123", ServiceID: "2222222222"},
}}

// toBaRS converts a request as it would come off the wire, and checks what must hold of every result.
func toBaRS(t rapid.TB, r *hl7v3.Request, o fhirmap.Options) (*fhir.Element, *fhirmap.Ledger) {
	t.Helper()
	built, ledger, err := fhirmap.ToBaRS(r, o)
	if err != nil {
		t.Fatalf("ToBaRS: %v", err)
	}
	sources := map[string]bool{}
	for _, v := range r.Values() {
		if v.Text != "" {
			sources[v.Path()] = true
		}
	}
	checkLedger(t, ledger, sources)
	bundle := reread(t, built.JSON())
	for _, fault := range fhir.Validate(bundle) {
		t.Errorf("not valid FHIR: %v", fault)
	}
	m, err := bars.ReadMessage(bundle)
	if err == nil {
		err = m.Check()
	}
	if err != nil {
		t.Errorf("a receiver would refuse the bundle: %v", err)
	}
	return bundle, ledger
}

// toV3 returns the request as a CAD would read it.
func toV3(t rapid.TB, bundle *fhir.Element, o fhirmap.Options) (*hl7v3.Request, *fhirmap.Ledger) {
	t.Helper()
	bundle = reread(t, bundle.XML())
	built, ledger, err := fhirmap.ToV3(bundle, o)
	if err != nil {
		t.Fatalf("ToV3: %v", err)
	}
	checkLedger(t, ledger, leafPaths(bundle))
	r := parseV3(t, built.XML())
	for _, fault := range hl7v3.Validate(r) {
		t.Errorf("not a valid request: %v", fault)
	}
	return r, ledger
}

func leafPaths(bundle *fhir.Element) map[string]bool {
	paths := map[string]bool{}
	for _, e := range leaves(bundle) {
		paths[e.Path()] = true
	}
	return paths
}

func leaves(e *fhir.Element) (found []*fhir.Element) {
	if e.Value != "" {
		found = append(found, e)
	}
	for _, child := range e.Children {
		found = append(found, leaves(child)...)
	}
	return found
}

// checkLedger wants an entry for each source path, a target for what is not ignored, and rules from the catalogue.
func checkLedger(t rapid.TB, ledger *fhirmap.Ledger, sources map[string]bool) {
	t.Helper()
	rules := mappings.Rules()
	for _, e := range ledger.Entries() {
		delete(sources, e.Source)
		if (e.Target == "") != (e.Fate == fhirmap.Ignored) {
			t.Errorf("fate and target disagree: %+v", e)
		}
		if !slices.ContainsFunc(rules, func(r mappings.Rule) bool { return r.ID == e.Rule }) {
			t.Errorf("the rule is not in the catalogue: %+v", e)
		}
	}
	for path := range sources {
		t.Errorf("the ledger has no entry for %s", path)
	}
}

func reread(t rapid.TB, data []byte) *fhir.Element {
	t.Helper()
	bundle, _, err := fhir.Parse(data)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return bundle
}

func parseV3(t rapid.TB, data []byte) *hl7v3.Request {
	t.Helper()
	r, _, err := hl7v3.Parse(data)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return r
}

// resources returns those of one type that hold a code somewhere, or all of the type for "".
func resources(bundle *fhir.Element, resourceType, code string) (found []*fhir.Element) {
	for _, e := range bundle.All("entry.resource") {
		if e.ResourceType == resourceType && (code == "" || slices.ContainsFunc(leaves(e), func(l *fhir.Element) bool { return l.Value == code })) {
			found = append(found, e)
		}
	}
	return found
}

func resource(bundle *fhir.Element, resourceType string) *fhir.Element {
	return append(resources(bundle, resourceType, ""), nil)[0]
}

func values(e *fhir.Element, path string) (found []string) {
	for _, leaf := range e.All(path) {
		found = append(found, leaf.Value)
	}
	return found
}

// notes returns a request's notes as "KIND text" lines.
func notes(r *hl7v3.Request) string {
	var text strings.Builder
	for _, n := range r.Notes {
		text.WriteString(n.Kind + " " + n.Text + "\n")
	}
	return text.String()
}

func warned(ledger *fhirmap.Ledger, kind string) bool {
	return slices.ContainsFunc(ledger.Warnings, func(f fhirmap.Finding) bool { return f.Kind == kind })
}

// referral returns a bundle with no flags, outcome or notes, and the given JSON resources added.
func referral(t *testing.T, more ...string) *fhir.Element {
	t.Helper()
	r := sample.Request()
	r.Flags, r.Notes = hl7v3.Flags{}, r.Notes[:1]
	bundle, _ := toBaRS(t, r, configured)
	bundle.Remove(resource(bundle, "Flag").Parent())
	plan := resource(bundle, "CarePlan")
	plan.Remove(plan.Child("activity"))
	for _, text := range more {
		bundle.Add("entry").Append(reread(t, []byte(text)))
	}
	return bundle
}

// patch replaces the children of e that the JSON members name.
func patch(t *testing.T, e *fhir.Element, members string) {
	t.Helper()
	from := reread(t, []byte(`{"resourceType":"`+e.ResourceType+`",`+members+`}`))
	for _, child := range from.Children {
		for _, old := range e.All(child.Name) {
			e.Remove(old)
		}
	}
	for _, child := range from.Children {
		e.Append(child)
	}
}

func addOutcome(bundle *fhir.Element, system, code string) {
	plan := resource(bundle, "CarePlan")
	if plan.Child("activity") == nil {
		plan.Add("activity")
	}
	outcome := plan.Child("activity").Add("outcomeCodeableConcept")
	outcome.Set("coding.system", system)
	outcome.Set("coding.code", code)
}

const (
	arpSystem = "https://fhir.nhs.uk/CodeSystem/arp-priority-codes"
	dxSystem  = "https://fhir.nhs.uk/CodeSystem/pathways-dx-codes"
	v3System  = "urn:oid:" + nhsOID + ".17.329"
)

func wantText(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in:\n%s", want, got)
		}
	}
}
