package fhirmap_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
)

var mutants = flag.Int("mutants", 100, "how many mutated messages each test tries")

var oddValues = []string{"true", "false", "0", "-1", "1.5", "x y", "tel:", "#", "urn:oid:1.2", "2026", "2026-02-30", "é<&>", "old", "U", hl7v3.OIDNHSNumber}

func anyOf[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

func below[T any](root *T, children func(*T) []*T) (all []*T) {
	for _, child := range children(root) {
		all = append(append(all, child), below(child, children)...)
	}
	return all
}

// mutateBundle deletes, repeats, moves, renames or retypes an element, or changes its value.
func mutateBundle(random *rand.Rand, bundle *fhir.Element) {
	all := below(bundle, func(e *fhir.Element) []*fhir.Element { return e.Children })
	e, other := anyOf(random, all), anyOf(random, all)
	switch kind := random.IntN(7); {
	case kind == 0:
		e.Parent().Remove(e)
	case kind == 1:
		e.Parent().Append(e.Clone())
	case kind == 2:
		other.Parent().Append(e.Clone())
	case kind == 3:
		e.Name = other.Name
	case kind == 4 && len(bundle.All("entry.resource")) > 0:
		anyOf(random, bundle.All("entry.resource")).ResourceType = anyOf(random, bundle.All("entry.resource")).ResourceType
	case kind == 5 && e.Value != "" && other.Value != "":
		e.Value, other.Value = other.Value, e.Value
	case e.Value != "":
		e.Value = anyOf(random, oddValues)
	}
}

func mutateRequest(random *rand.Rand, root *xmltree.Node) {
	all := below(root, func(n *xmltree.Node) []*xmltree.Node { return n.Children })
	n, other := anyOf(random, all), anyOf(random, all)
	switch kind := random.IntN(8); {
	case kind == 0:
		n.Parent.Children = slices.DeleteFunc(n.Parent.Children, func(child *xmltree.Node) bool { return child == n })
	case kind == 1:
		n.Parent.Children = append(n.Parent.Children, n)
	case kind == 2:
		n.Name = other.Name
	case kind == 3:
		n.Text, n.Attrs, other.Text, other.Attrs = other.Text, other.Attrs, n.Text, n.Attrs
	case kind == 4 && n.Attr("nullFlavor") == "":
		n.SetAttr("nullFlavor", "UNK")
	case len(n.Attrs) == 0:
		n.Text = anyOf(random, oddValues)
	case kind == 5:
		i := random.IntN(len(n.Attrs))
		n.Attrs = slices.Delete(n.Attrs, i, i+1)
	default:
		n.Attrs[random.IntN(len(n.Attrs))].Value = anyOf(random, oddValues)
	}
}

// eachMutant runs a test for each seed. Most mutants must be converted, or it has proved little.
func eachMutant(t *testing.T, count int, try func(t *testing.T, random *rand.Rand) bool) {
	converted := 0
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if try(t, rand.New(rand.NewPCG(uint64(seed), 999))) {
				converted++
			}
		})
	}
	if converted < count/2 {
		t.Errorf("only %d of %d were converted", converted, count)
	}
}

// mutantV3 returns the v3 form of a mutated bundle, or nil if that is refused.
func mutantV3(t *testing.T, random *rand.Rand) []byte {
	bundle := reread(t, testkit.Read(t, anyOf(random, []string{"testdata/rich.json", "../fixtures/to-bars/complete/expected.json"})))
	for range 1 + random.IntN(12) {
		mutateBundle(random, bundle)
	}
	bundle, _, err := fhir.Parse(bundle.XML())
	if err != nil {
		return nil
	}
	r, ledger, err := fhirmap.ToV3(bundle, configured)
	if err != nil {
		return nil
	}
	checkLedger(t, ledger, leafPaths(bundle))
	doc, written, isText := r.XML(), map[string]string{}, map[string]bool{}
	for _, v := range r.Written() {
		written[v.Path()] += squash(v.Text)
	}
	for _, e := range leaves(bundle) {
		isText[e.Path()] = e.Type() == "string" && e.Name != "reference" && !strings.HasSuffix(e.Value, "(substance)")
	}
	for _, e := range ledger.Entries() {
		if e.Fate == fhirmap.Narrative && isText[e.Source] && !strings.Contains(written[e.Target], squash(e.Value)) {
			t.Errorf("the text is not where the ledger says: %+v", e)
		}
	}
	for _, fault := range hl7v3.Validate(parseV3(t, doc)) {
		t.Errorf("not a valid request: %v", fault)
	}
	return doc
}

// mutantBaRS returns the BaRS form of a mutated request, or nil if that is refused.
func mutantBaRS(t *testing.T, random *rand.Rand) []byte {
	root, _, err := xmltree.Parse(testkit.Read(t, "../fixtures/to-bars/"+anyOf(random, []string{"complete", "release-3"})+"/input.xml"), xmltree.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	for range 1 + random.IntN(12) {
		mutateRequest(random, root)
	}
	r, o := parseV3(t, root.Document()), configured
	o.UseCase = anyOf(random, []string{"a6t1", "a4t1"})
	if _, _, err := fhirmap.ToBaRS(r, o); err != nil {
		return nil
	}
	bundle, ledger := toBaRS(t, r, o)
	targets := map[string]string{}
	for _, e := range leaves(bundle) {
		targets[e.Path()] = e.Value
		if e.Name == "code" && e.Parent().Type() == "Coding" && e.Parent().Get("display") == "" {
			t.Errorf("%s has no display", e.Path())
		}
	}
	for _, e := range ledger.Entries() {
		if e.Fate == fhirmap.Narrative && !strings.Contains(squash(targets[e.Target]), squash(e.Value)) {
			t.Errorf("the text is not where the ledger says: %+v", e)
		}
	}
	return bundle.JSON()
}

func squash(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), "")) }

func TestMutatedMessagesGiveValidOutput(t *testing.T) {
	eachMutant(t, *mutants, func(t *testing.T, random *rand.Rand) bool { return mutantV3(t, random) != nil })
	eachMutant(t, *mutants, func(t *testing.T, random *rand.Rand) bool { return mutantBaRS(t, random) != nil })
}

func TestMutatedMessagesPassTheOfficialChecks(t *testing.T) {
	testkit.V3Schema(t)
	docs := map[string][]byte{}
	eachMutant(t, *mutants, func(t *testing.T, random *rand.Rand) bool {
		if doc := mutantV3(t, random); doc != nil {
			testkit.CheckV3(t, doc)
		}
		// The FHIR checker is slow, so it gets a tenth.
		if len(docs) < *mutants/10 {
			if doc := mutantBaRS(t, random); doc != nil {
				docs[strings.ReplaceAll(t.Name(), "/", "-")+".json"] = doc
			}
		}
		return true
	})
	testkit.CheckFHIR(t, docs)
}
