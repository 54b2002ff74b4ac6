package uec_test

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
)

func TestOfficialExamplesRaiseNoFalseAlarm(t *testing.T) {
	for _, file := range testkit.Examples(t, "uec-stu3/*.xml") {
		body := string(mustTranslate(t, testkit.Read(t, file), convert.V3).Body)
		if strings.Contains(body, "LOCATION IS NOT CONFIRMED") || strings.Contains(body, "MAY NOT MEAN") {
			t.Errorf("%s raises an alarm", file)
		}
	}
}

func TestAnInterimResponseIsNoRequest(t *testing.T) {
	input := fixture(t, request, `"status": "requested"`, `"status": "in-progress", "businessStatus": {"text": "Validation interim response"}`)
	if _, err := translate(t, input, convert.BaRS); err == nil || !strings.Contains(err.Error(), "response") {
		t.Errorf("got %v", err)
	}
}

func TestATimeThatWeSupplyIsMarkedAsOurs(t *testing.T) {
	expectText(t, mustTranslate(t, fixture(t, request, `"end": "2026-06-09T14:40:00+01:00"`, `"id": "a"`), convert.BaRS), "the gateway's default")
}

func TestNoAmbulanceHasNoDispatchDeadline(t *testing.T) {
	r := mustTranslate(t, fixture(t, "to-v3/priority-c5"), convert.UEC)
	expect(t, r, map[string]string{"ReferralRequest.occurrencePeriod.end": ""})
}

func TestAnOffsetWithNoColonIsAnOffset(t *testing.T) {
	r := mustTranslate(t, fixture(t, request, "14:40:00+01:00", "14:40:00+0100"), convert.BaRS)
	if expect(t, r, map[string]string{"ServiceRequest.occurrencePeriod.end": "2026-06-09T14:40:00+01:00"}); len(r.Ledger.Warnings) > 0 {
		t.Error(r.Ledger.Warnings)
	}
}

func TestAnUntracedNumberNeedsVersion2(t *testing.T) {
	for code, version := range map[string]string{"01": "1.1.0", "02": "2.0.0"} {
		r := mustTranslate(t, fixture(t, request, `Status-1", "code": "01"`, `Status-1", "code": "`+code+`"`), convert.BaRS)
		if got := r.Bundle.Get("meta.versionId"); got != version {
			t.Errorf("with status %s the version is %s, want %s", code, got, version)
		}
	}
}
