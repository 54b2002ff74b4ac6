package fhirmap

import (
	"cmp"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// notice puts text at the head of the complaint, after any earlier notice.
func (c *toV3) notice(rule, text string) {
	if l := c.note(rule, rankNotice, words.Sentence(text)); l != nil {
		l.order = len(c.lines)
	}
}

func (c *toV3) notices() {
	request := c.m.ServiceRequest
	if c.m.Kind == bars.Cancellation {
		c.quote(request.Child("status"))
		c.notice("cancellation", words.Join(": ", "CANCELLED BY SENDER", c.sayAll(request, "reasonCode")))
	}

	if c.m.Kind == bars.Response { // it may echo a request that was withdrawn
		c.ignore("outcome-echo", request.Child("status"))
	}

	for _, part := range []struct {
		name     string
		resource *fhir.Element
	}{
		{"message", c.m.Header}, {"request", request}, {"call", c.encounter},
		{"triage outcome", c.plan}, {"patient record", c.patient}, {"incident location", c.incident},
	} {
		if part.resource != nil {
			c.notice("caution", labelled("CAUTION, the "+part.name+" is marked", c.qualifier(part.resource)))
		}
	}

	for _, e := range request.All("category.coding") {
		if code := fhirx.Token(e, "code"); code == "referral" || code == "validation" || bars.UseCaseDisplay(code) != "" {
			c.known("use-case", e)
		}
	}
	heading := map[string]string{"a6t2": "CALL ASSIST REQUEST", "a6t3": "MUTUAL AID REQUEST"}[c.m.UseCase]
	if heading != "" {
		wording := request.Find("category.text")
		if fhirx.Value(wording) == bars.UseCaseDisplay(c.m.UseCase) {
			c.ignore("code-wording", wording)
		}
		c.notice("use-case", words.Join(": ", heading, c.quote(wording)))
	}

	switch period := request.Child("occurrencePeriod"); {
	case c.m.Validation && c.m.Kind != bars.NewRequest && c.m.Kind != bars.Update:
		c.ignore("breach-time", period.Child("start"), period.Child("end"))
	case c.m.Validation:
		c.ignore("breach-time", period.Child("start"))
		end := period.Child("end")
		c.notice("breach-time", "FOR VALIDATION BY "+cmp.Or(c.spokenTime(c.quote(end), end), "a time that was not given"))
	}
}
