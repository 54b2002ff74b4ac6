package fhirmap_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/sample"
)

const secondID = "0E7C1A52-4B7D-4E0A-8F3B-6D2C9A1B5E77"

func TestAnUpdateKeepsItsCase(t *testing.T) {
	first, update, o := sample.Request(), sample.Request(), configured
	first.Stage.Code = hl7v3.StageInterim
	update.ID, update.Replaces, update.Time = secondID, first.ID, "20260314094500+0000"
	before, ledger := toBaRS(t, first, o)
	if again, _ := toBaRS(t, first, o); !bytes.Equal(before.JSON(), again.JSON()) || len(ledger.Warnings) > 0 {
		t.Errorf("equal input must give equal bytes, and the sample no warnings: %v", ledger.Warnings)
	}
	o.History = &fhirmap.History{RequestIDs: []string{first.ID}, ClockStart: first.Time}
	after, _ := toBaRS(t, update, o)

	got := []string{
		before.Get("id"), resource(before, "MessageHeader").Get("reason.coding.code"), resource(before, "Encounter").Get("status"),
		after.Get("id"), resource(after, "MessageHeader").Get("reason.coding.code"), resource(after, "Encounter").Get("status"),
		resource(after, "CarePlan").Get("period.start"), resource(after, "ServiceRequest").Get("identifier.value"),
	}
	id := strings.ToLower(first.ID)
	if want := []string{id, "new", "in-progress", id, "update", "triaged", "2026-03-14T09:30:15+00:00", "urn:uuid:" + strings.ToLower(secondID)}; !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	if !slices.Equal(values(before, "entry.fullUrl"), values(after, "entry.fullUrl")) {
		t.Error("resources must keep their fullUrls")
	}
}

func TestAReplacementNeverSeenGoesAsNew(t *testing.T) {
	r := sample.Request()
	r.Replaces = secondID
	bundle, ledger := toBaRS(t, r, fhirmap.Options{History: &fhirmap.History{}})
	if reason := resource(bundle, "MessageHeader").Get("reason.coding.code"); reason != "new" || bundle.Get("id") != strings.ToLower(r.ID) || !warned(ledger, finding.History) {
		t.Errorf("reason %s, id %s, warnings %v", reason, bundle.Get("id"), ledger.Warnings)
	}
	wantText(t, string(bundle.JSON()), "Check for an existing incident. Earlier request: "+secondID)
}

func TestAnIDIsNeverUsedTwiceInACase(t *testing.T) {
	bundle, carried := referral(t), sample.Request().ID
	resource(bundle, "MessageHeader").Set("reason.coding.code", "update")
	o := fhirmap.Options{History: &fhirmap.History{RequestIDs: []string{carried}}}
	second, _ := toV3(t, bundle, o)
	o.History.RequestIDs = append(o.History.RequestIDs, second.ID)
	third, _ := toV3(t, bundle, o)
	if second.ID == carried || second.Replaces != carried || third.ID == second.ID || third.Replaces != second.ID {
		t.Errorf("%s, then %s replacing %s, then %s replacing %s", carried, second.ID, second.Replaces, third.ID, third.Replaces)
	}
	if lone, ledger := toV3(t, bundle, fhirmap.Options{}); lone.Replaces != "" || !warned(ledger, finding.History) {
		t.Errorf("alone it replaces %q; warnings %v", lone.Replaces, ledger.Warnings)
	}
}

func TestTimes(t *testing.T) {
	for text, c := range map[string]struct {
		want    string
		warning bool
	}{
		"20260701120000":          {want: "2026-07-01T12:00:00+01:00"},
		"202601011200":            {want: "2026-01-01T12:00:00+00:00"},
		"20260701120000.250-0330": {want: "2026-07-01T12:00:00.250-03:30"},
		"20260701120000+00":       {want: "2026-07-01T12:00:00+00:00"},
		"20261025013000":          {want: "2026-10-25T01:30:00+01:00", warning: true},
		"20260329013000":          {want: "2026-03-29T01:30:00+01:00", warning: true},
		"202621121305":            {want: "2026-03-14T09:26:40+00:00", warning: true}, // the start of the case
	} {
		r := sample.Request()
		r.Time = text
		bundle, ledger := toBaRS(t, r, configured)
		if got := bundle.Get("timestamp"); got != c.want || warned(ledger, finding.Time) != c.warning {
			t.Errorf("%s: got %s, want %s; warnings %v", text, got, c.want, ledger.Warnings)
		}
	}
}
