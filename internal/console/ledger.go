package console

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/mappings"
)

// ledgerRows is as many as a browser shows comfortably.
const ledgerRows = 2000

// A ledger has what a person would check apart from what is only the structure of a message.
type ledger struct {
	Values, Structure []ledgerRow
	Omitted           int
}

type ledgerRow struct {
	fhirmap.Entry
	FateTag       tag
	From, To, Why string
}

var structureRules = []string{"v3-structure", "bars-structure", "null-flavor", "reference", "code-wording", "questionnaire-form"}

// fateOrder puts first what a receiver is most likely to miss.
var fateOrder = []fhirmap.Fate{fhirmap.Narrative, fhirmap.Mapped, fhirmap.Derived, fhirmap.Defaulted, fhirmap.Ignored}

var fateTags = map[fhirmap.Fate]tag{
	fhirmap.Mapped: {"Mapped", "good"}, fhirmap.Narrative: {"As text", "warn"}, fhirmap.Ignored: {"Ignored", ""},
	fhirmap.Derived: {"Derived", ""}, fhirmap.Defaulted: {"Defaulted", ""},
}

func newLedger(in *convert.Message, result *convert.Result) *ledger {
	reasons := map[string]string{}
	for _, rule := range mappings.Rules() {
		reasons[rule.ID] = rule.Reason
	}
	l, sources, targets := &ledger{}, in.Bundle.All("entry"), result.Bundle.All("entry")
	for _, e := range result.Ledger.Entries() {
		rows := &l.Values
		if slices.Contains(structureRules, e.Rule) {
			rows = &l.Structure
		}
		if len(*rows) == ledgerRows {
			l.Omitted++
			continue
		}
		*rows = append(*rows, ledgerRow{e, fateTags[e.Fate], shortPath(e.Source, sources), shortPath(e.Target, targets), reasons[e.Rule]})
	}
	slices.SortStableFunc(l.Values, func(a, b ledgerRow) int { return slices.Index(fateOrder, a.Fate) - slices.Index(fateOrder, b.Fate) })
	return l
}

var (
	entryPath  = regexp.MustCompile(`^Bundle\.entry\[(\d+)\]\.resource`)
	v3Wrappers = regexp.MustCompile(`^.*/AmbulanceRequest/|pertinentInformation\d?/|COCD_TP\w+\.\w+/|pertinent`)
)

// shortPath names a FHIR entry by its type, and leaves out v3's wrappers.
func shortPath(path string, entries []*fhir.Element) string {
	if m := entryPath.FindStringSubmatch(path); m != nil {
		if i, _ := strconv.Atoi(m[1]); i < len(entries) && entries[i].Child("resource") != nil {
			return entries[i].Child("resource").ResourceType + strings.ReplaceAll(path[len(m[0]):], "[0]", "")
		}
	}
	return v3Wrappers.ReplaceAllString(path, "")
}
