package fhirmap

import (
	"cmp"
	"regexp"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// Notices lead the complaint in this order.
const (
	cancelledOrder = iota
	updateOrder
	checkOrder
	cautionOrder
	purposeOrder
	outcomeOrder
	alreadySentOrder
)

// lead adds a notice. Where there is no room for its text, short stands for it, unless that is "".
func (c *toV3) lead(rule string, order int, text, short string) *narrate.Note {
	note := c.Note(rule, narrate.Notice, words.Sentence(text))
	note.Order, note.Short = order, words.Sentence(short)
	return note
}

var otherUseCase = regexp.MustCompile(`^(a[^46]t\d{1,2}|referraltopharmacy)$`)

// checkUseCase refuses a request of another BaRS application, which would read as one for an ambulance.
func (c *toV3) checkUseCase() error {
	for _, e := range c.m.ServiceRequest.All("category.coding") {
		if code := fhirx.Token(e, "code"); c.m.UseCase == "" && otherUseCase.MatchString(code) {
			return finding.New(finding.Unsupported, e.Path(), "the use case "+code+" asks for no ambulance; only those of Applications 4 and 6 are translated")
		}
	}
	return nil
}

func (c *toV3) notices() {
	request := c.m.ServiceRequest
	switch c.m.Kind {
	case bars.Cancellation:
		const cancelled = "CANCELLED BY SENDER"
		c.Quote(request.Child("status"))
		c.lead("cancellation", cancelledOrder, words.Join(": ", cancelled, c.SayAll(request, "reasonCode")), cancelled)
	case bars.Response: // it may echo a request that was withdrawn
		c.Ignore("outcome-echo", request.Child("status"))
	}
	for _, part := range []struct {
		name     string
		resource *fhir.Element
	}{
		{"message", c.m.Header}, {"request", request}, {"call", c.encounter},
		{"triage outcome", c.plan}, {"patient record", c.patient}, {"incident location", c.incident},
	} {
		if part.resource != nil {
			mark := c.Qualifier(part.resource)
			short := "CAUTION: " + part.name + " in doubt"
			if len(mark) <= len("ENTERED IN ERROR") {
				short = "CAUTION: " + part.name + " " + mark
			}
			c.lead("caution", cautionOrder, words.Labelled("CAUTION, the "+part.name+" is marked", mark), short)
		}
	}
	c.purpose()
}

// purpose tells of a request that is not simply for an ambulance.
func (c *toV3) purpose() {
	request := c.m.ServiceRequest
	for _, e := range request.All("category.coding") {
		if code := fhirx.Token(e, "code"); code == "referral" || code == "validation" || bars.UseCaseDisplay(code) != "" {
			c.Known("use-case", e)
		}
	}
	if heading := map[string]string{"a6t2": "CALL ASSIST REQUEST", "a6t3": "MUTUAL AID REQUEST"}[c.m.UseCase]; heading != "" {
		wording := request.Find("category.text")
		if fhirx.Value(wording) == bars.UseCaseDisplay(c.m.UseCase) {
			c.Ignore("code-wording", wording)
		}
		c.lead("use-case", purposeOrder, words.Join(": ", heading, c.Quote(wording)), heading).About = "kind of request"
	}

	switch period := request.Child("occurrencePeriod"); {
	case c.m.Validation && c.m.Kind != bars.NewRequest && c.m.Kind != bars.Update:
		c.Ignore("breach-time", period.Child("start"), period.Child("end"))
	case c.m.Validation:
		c.Ignore("breach-time", period.Child("start"))
		c.lead("breach-time", purposeOrder, "FOR VALIDATION BY "+cmp.Or(c.SayTime(period.Child("end")), "a time that was not given"), "FOR VALIDATION")
	}
}
