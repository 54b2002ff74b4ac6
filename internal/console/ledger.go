package console

import (
	"slices"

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
	convert.Explanation
	FateTag tag
	Why     string
}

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
	l := &ledger{}
	for _, e := range in.Explain(result) {
		rows := &l.Values
		if e.Structure {
			rows = &l.Structure
		}
		if len(*rows) == ledgerRows {
			l.Omitted++
			continue
		}
		*rows = append(*rows, ledgerRow{e, fateTags[e.Fate], reasons[e.Rule]})
	}
	slices.SortStableFunc(l.Values, func(a, b ledgerRow) int { return slices.Index(fateOrder, a.Fate) - slices.Index(fateOrder, b.Fate) })
	return l
}
