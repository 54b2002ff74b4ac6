package fhir

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
)

// A ruleCase is a document in two forms, written «broken¦mended» where they differ.
type ruleCase struct {
	want string // the one finding of the broken form: kind, path and any key or profile
	doc  string
}

var forms = regexp.MustCompile(`«([^¦]*)¦([^»]*)»`)

func (c ruleCase) broken() string { return forms.ReplaceAllString(c.doc, "$1") }
func (c ruleCase) mended() string { return forms.ReplaceAllString(c.doc, "$2") }

var ruleCases = slices.Concat(codeCases, referenceCases, bundleCases, invariantCases, profileCases)

func outlines(found []Finding) []string {
	var list []string
	for _, f := range found {
		_, key, _ := strings.Cut(f.Message, " (")
		list = append(list, strings.TrimSpace(f.Kind+" "+f.Path+" "+strings.TrimSuffix(key, ")")))
	}
	return list
}

func TestEachRuleIsBrokenAndKept(t *testing.T) {
	for _, c := range ruleCases {
		broken, mended := mustParse(t, c.broken()), mustParse(t, c.mended())
		check(t, c.broken(), outlines(CheckRules(broken)), []string{c.want})
		check(t, c.mended(), texts(CheckRules(mended)), nil)
		check(t, "structure of "+c.doc, texts(append(Validate(broken), Validate(mended)...)), nil)
	}
}

func TestMendedCasesPassTheChecker(t *testing.T) {
	docs := map[string][]byte{}
	for i, c := range ruleCases {
		docs[fmt.Sprint(i, ".json")] = mustParse(t, c.mended()).JSON()
	}
	testkit.CheckFHIR(t, docs)
}

func TestEveryInvariantHasACase(t *testing.T) {
	for _, rule := range slices.Concat(sharedInvariants, r4Invariants) {
		if !slices.ContainsFunc(ruleCases, func(c ruleCase) bool {
			return strings.Contains(fmt.Sprint(texts(CheckRules(mustParse(t, c.broken())))), rule.message)
		}) {
			t.Errorf("no case breaks %s %s", rule.types, rule.key)
		}
	}
}

func TestRulesNameElementsThatExist(t *testing.T) {
	for version, r := range map[Version]*release{R4: r4Release(), STU3: stu3Release()} {
		for name := range r.rules {
			if version.schema()[name.owner].field(name.name) == nil {
				t.Errorf("a rule names %v", name)
			}
		}
		for name := range r.invariants {
			if version.schema()[name] == nil {
				t.Errorf("an invariant names %s", name)
			}
		}
	}
}

func TestEachReleaseHasItsOwnRules(t *testing.T) {
	doc := []byte(`{"resourceType":"CarePlan","status":"suspended","intent":"plan","subject":{"display":"a"},
		"author":[{"reference":"PractitionerRole/a"}]}`)
	for version, want := range map[Version]string{R4: "unknown-code CarePlan.status", STU3: "reference CarePlan.author[0]"} {
		e, _, err := Parser{Version: version}.Parse(doc)
		if err != nil {
			t.Fatal(err)
		}
		found := outlines(CheckRules(e))
		check(t, "first finding", found[:min(1, len(found))], []string{want})
	}
}

func TestRuleFindingsQuoteNothing(t *testing.T) {
	const secret = "Okonedo"
	everyValue := regexp.MustCompile(`("(?:gender|status|reference|type|system|code|id|fullUrl|url|intent)"):"[^"]*"`)
	docs := []string{message(entry(uuidA, `{"resourceType":"`+secret+`"}`),
		entry(uuidB, flag(`"subject":{"reference":"`+uuidA+`","type":"Patient"},"author":{"reference":"`+secret+`/a","type":"Device"}`)))}
	for _, c := range ruleCases {
		docs = append(docs, everyValue.ReplaceAllString(c.broken(), `$1:"`+secret+`"`))
	}
	for _, doc := range docs {
		if found := fmt.Sprint(CheckRules(mustParse(t, doc))); strings.Contains(found, secret) {
			t.Errorf("a value is quoted: %s", found)
		}
	}
}

func TestRuleFindingsAreBounded(t *testing.T) {
	e := mustParse(t, patientXML(strings.Repeat(`<name><use value="b"/></name>`, 2*maxFindings)))
	check(t, "last", texts(CheckRules(e))[maxFindings:], []string{"Patient: has further findings, which are not listed"})
}

func TestBuiltTreesMayBeInAnyOrder(t *testing.T) {
	e := R4.New("Patient")
	e.Set("gender", "male")
	e.Set("active", "true")
	e.Add("contact")
	check(t, "findings", texts(append(CheckRules(e), CheckRules(nil)...)), nil)
}

const (
	uuidA = "urn:uuid:0a000000-0000-4000-8000-00000000000a"
	uuidB = "urn:uuid:0b000000-0000-4000-8000-00000000000b"
	uuidH = "urn:uuid:0c000000-0000-4000-8000-00000000000c"
)

func resource(name, members string) string { return `{"resourceType":"` + name + `",` + members + `}` }

func flag(members string) string {
	return resource("Flag", `"status":"active","code":{"text":"a"},`+members)
}

func entry(url, resource string) string {
	return `{"fullUrl":"` + url + `","resource":` + resource + `}`
}

func bundle(kind string, entries ...string) string {
	return resource("Bundle", `"type":"`+kind+`","entry":[`+strings.Join(entries, ",")+`]`)
}

func header(members string) string {
	return resource("MessageHeader", `"eventUri":"urn:a","source":{"endpoint":"urn:a"}`+members)
}

func message(entries ...string) string {
	return bundle("message", append([]string{entry(uuidH, header(""))}, entries...)...)
}

var codeCases = []ruleCase{
	{"unknown-code Patient.gender", patientJSON(`"gender":"«M¦male»"`)},
	{"unknown-code Patient.gender", patientJSON(`"gender":"«Male¦male»"`)},
	{"unknown-code Patient.contact[0].telecom[0].use", patientJSON(`"contact":[{"telecom":[{"use":"«cell¦mobile»"}]}]`)},
	{"unknown-code Flag.status", resource("Flag", `"status":"«live¦entered-in-error»","code":{"text":"a"},"subject":{"display":"a"}`)},
	{"unknown-code Patient.extension[0].valueQuantity.comparator", valued(`"valueQuantity":{"comparator":"«=<¦<=»"}`)},
	{"unknown-code Condition.clinicalStatus", condition(`"clinicalStatus":` + concept("condition-clinical", "«open¦relapse»"))},
	{"unknown-code Condition.clinicalStatus", condition(`"clinicalStatus":` + concept("«other¦condition-clinical»", "active"))},
	{"invalid Patient.active", patientXML(`«<gender value="male"/>¦»<active value="true"/>«¦<gender value="male"/>»`)},
}
