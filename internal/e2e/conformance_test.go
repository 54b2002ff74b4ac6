package e2e

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/conformance"
	"github.com/itkbars/itkbars/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite the generated part of docs/conformance.md")

func TestConformance(t *testing.T) {
	t.Parallel()
	judge, err := conformance.Load(testkit.Reference(t, "bars"))
	if err != nil {
		t.Fatal(err)
	}
	sent, report := append(gatewayTraffic(t), conversions(t)...), judge.NewReport()
	files := map[string][]byte{} // the last of each kind in each circumstance
	for _, m := range sent {
		if err := report.Add(m.kind, m.when, m.body); err != nil {
			t.Fatalf("%s (%s): %v", m.kind, m.when, err)
		}
		files[strings.ReplaceAll(m.kind, " ", "-")+"-"+m.when+".json"] = m.body
	}
	for _, fault := range report.Faults() {
		t.Error(fault)
	}
	t.Run("page", func(t *testing.T) { checkPage(t, report.Markdown()) })
	t.Run("judge", func(t *testing.T) { checkJudge(t, judge, sent[0]) })
	t.Run("profiles", func(t *testing.T) { testkit.CheckFHIR(t, files) })
}

func checkPage(t *testing.T, generated string) {
	const path, begin, end = root + "/docs/conformance.md", "<!-- generated -->\n", "<!-- end generated -->\n"
	page := string(testkit.Read(t, path))
	head, rest, _ := strings.Cut(page, begin)
	_, tail, found := strings.Cut(rest, end)
	switch fresh := head + begin + "\n" + generated + "\n" + end + tail; {
	case !found:
		t.Error("docs/conformance.md has lost its markers")
	case *update:
		if err := os.WriteFile(path, []byte(fresh), 0o644); err != nil {
			t.Error(err)
		}
	case fresh != page:
		t.Error("docs/conformance.md is stale; run go test ./internal/e2e -run TestConformance -update")
	}
}

// checkJudge spoils a referral in one way for each sort of rule, to show that the judge is not blind.
func checkJudge(t *testing.T, judge *conformance.Judge, referral sentMessage) {
	for _, c := range [][3]string{
		{`"authoredOn"`, `"authored"`, "ServiceRequest.authoredOn: absent"},
		{`"IMPLIED"`, `"OPTIN"`, "Consent.policyRule.coding.code: OPTIN"},
		{`"triaged"`, `"onleave"`, "Encounter.status: onleave"},
		{`"Practitioner"`, `"Device"`, "ServiceRequest.requester.reference: a reference to Device"},
		{`"Consent"`, `"CarePlan"`, "request-referral: CarePlan: 2"},
		{`"Cat3 Urgent"`, `"Urgent"`, "arp-priority-codes: C3: Urgent"},
		{`"C3"`, `"C9"`, "arp-priority-codes: C9: no such code"},
	} {
		report := judge.NewReport()
		if err := report.Add(referral.kind, referral.when, bytes.ReplaceAll(referral.body, []byte(c[0]), []byte(c[1]))); err != nil {
			t.Fatal(err)
		}
		faults := report.Faults()
		if want := fmt.Sprintf("referral (usual): %s, which is not listed", c[2]); !slices.Contains(faults, want) {
			t.Errorf("with %s for %s, the judge does not say %q", c[1], c[0], want)
		}
		contains(t, strings.Join(faults, "\n"), "completed is listed, but no longer departs", "no final response was judged")
	}
}
