package bars

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
)

// definitionJSON takes the end of a definition's URL or a whole one, its version, and its use cases.
func definitionJSON(url, version string, useCases ...string) string {
	if !strings.Contains(url, ":") {
		url = "https://fhir.nhs.uk/MessageDefinition/bars-message-" + url
	}
	text := fmt.Sprintf(`{"resource": {"resourceType": "MessageDefinition", "url": %q`, url)
	if version != "" {
		text += fmt.Sprintf(`, "version": %q`, version)
	}
	var codings []string
	for _, code := range useCases {
		codings = append(codings, fmt.Sprintf(`{"system": "https://fhir.nhs.uk/CodeSystem/usecases-categories-bars", "code": %q}`, code))
	}
	if codings != nil {
		text += `, "useContext": [{"valueCodeableConcept": {"coding": [` + strings.Join(codings, ",") + `]}}]`
	}
	return text + "}}"
}

func offering(t *testing.T, core string, definitions ...string) *Client {
	return serve(t,
		reply(http.StatusOK, true, `{"resourceType": "CapabilityStatement", "version": "`+core+`"}`),
		reply(http.StatusOK, true, `{"resourceType": "Bundle", "entry": [`+strings.Join(definitions, ",")+`]}`))
}

func TestOffer(t *testing.T) {
	const general, referral, validation = "servicerequest-request", "servicerequest-request-referral", "servicerequest-request-validation"
	const yes, no, failed = "{true false  []}", "{false false  []}", "the check failed"
	d := definitionJSON
	for name, c := range map[string]struct {
		useCase, version string
		definitions      []string
		want             string
	}{
		"the guide's general URL":       {"a6t1", "", []string{d(general, "1.0.0")}, yes},
		"that, for a validation":        {"a4t1", "", []string{d(general, "", "A4T1")}, yes},
		"that, for other use cases":     {"a6t1", "", []string{d(general, "", "a6t3", "a1t1", "a4t1")}, "{false false  [a4t1 a6t3]}"},
		"that, for another application": {"a6t1", "", []string{d(general, "", "a1t1")}, no},
		"a URL of its own":              {"a6t1", "", []string{d("https://peer.example/referral", "", "a6t1")}, failed},
		"that, beside a no":             {"a6t1", "", []string{d(referral, "", "a6t2"), d("https://peer.example/other", "")}, failed},
		"that, beside a yes":            {"a6t1", "", []string{d("https://peer.example/other", ""), d(referral, "")}, yes},
		"only what is no request":       {"a6t1", "", []string{d("booking-request", ""), d("servicerequest-request-cancelled", ""), d("servicerequest-response-referral", "")}, no},
		"only the other application":    {"a6t1", "", []string{d(validation, "")}, no},
		"another major version":         {"a6t1", "", []string{d(referral, "2.0.0")}, "{false false 2.0.0 []}"},
		"that, in the URL":              {"a6t1", "", []string{d(referral+"|3.1.0-beta.2", "")}, "{false false 3.1.0-beta.2 []}"},
		"that, beside ours":             {"a4t1", "", []string{d(validation, "2.0.0"), d(validation, "1.0.0")}, yes},
		"that, which we are set to":     {"a4t1", "2.0.0", []string{d(validation, "2.1.0")}, yes},
		"a date for a version":          {"a6t1", "", []string{d(referral, "2024.03.01")}, yes},
	} {
		client := offering(t, "1.5.0", c.definitions...)
		client.Version = c.version
		offer, err := client.Offer(t.Context(), c.useCase)
		got := fmt.Sprint(offer)
		if err != nil {
			got = failed
		}
		equal(t, name, got, c.want)
	}

	for _, version := range []string{"0.0.1", "4.0.1", "25.1"} {
		equal(t, "a product's or FHIR's version, "+version, must(offering(t, version, d(referral, version)).Offer(t.Context(), "a6t1")).Supported, true)
	}
	equal(t, "another Core", must(offering(t, "2.0.0", d(referral, "")).Offer(t.Context(), "a6t1")).OtherCore, true)
	if _, err := serve(t, reply(406, true, outcomeJSON("processing", "PROXY_NOT_ACCEPTABLE"))).Offer(t.Context(), "a6t1"); err == nil {
		t.Error("the proxy's 406 passed for the receiver's no")
	}
}
