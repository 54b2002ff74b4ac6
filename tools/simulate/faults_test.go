package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
)

// Each of these faults was in a release. Its cause is put back into a copy of the code, and the
// simulator must find it from its usual seeds, with no hint.
var oldFaults = []struct {
	name, file string
	edits      []string // pairs of the code as it is, and with the fault
	breaks     []string // one of these invariants
}{{
	"an update is doubted only if an earlier one was acknowledged", "internal/call/outcome.go",
	[]string{"case !d.clinicianHadLatest(k, outcome) ||", "case !d.clinicianHadLatest(k, outcome) && d.journalOf(k).LastAnswered() != nil ||"},
	[]string{"Urgency", "Stand-down"},
}, {
	"a version for another service belongs to another call", "internal/call/match.go",
	[]string{"	if m.calls == nil && m.wanted == nil {\n		m.calls = []string{m.byCaseID(&e)}\n	}",
		"	m.calls, m.cases = []string{deriveID(m.site.Destination(e))}, nil"},
	[]string{"Urgency", "Timers", "Silence", "No bounce", "Ownership", "Attention"},
}, {
	"a validation stays open when its call goes elsewhere", "internal/call/timer.go",
	[]string{"return risen || elsewhere && (m.delivered() || m.Outcome == Unknown)", "return risen && !elsewhere"},
	[]string{"Timers"},
}, {
	"an outcome that echoes a revoked request is a rejection", "bars/report.go",
	[]string{"	switch {\n	case ", "	switch {\n	case status(m.ServiceRequest) == \"revoked\":\n		r.Stage = Rejection\n	case "},
	[]string{"Outcomes"},
}, {
	"a repeat is acknowledged whatever has happened since", "internal/call/admit.go",
	[]string{", Failure: d.noLongerHeld(m)}", "}"},
	[]string{"Honest OK"},
}, {
	"a BaRS update with no priority gets the default", "internal/call/referral.go",
	[]string{"history := fhirmap.History{Priority: d.standing.Priority}", "history := fhirmap.History{}"},
	[]string{"Silence", "Urgency"},
}, {
	"one reason for attention overwrites another", "internal/call/attention.go",
	[]string{"attentionOf(append(k.Attention.Reasons(), r))", "Attention(r)"},
	[]string{"Attention", "Ownership", "Outcomes"},
}}

func TestSimulatorFindsOldFaults(t *testing.T) {
	for _, fault := range oldFaults {
		t.Run(fault.name, func(t *testing.T) {
			path, err := filepath.Abs("../../" + fault.file)
			if err != nil {
				t.Fatal(err)
			}
			source := strings.ReplaceAll(string(testkit.Read(t, path)), "\r", "")
			faulty := strings.Replace(source, fault.edits[0], fault.edits[1], 1)
			if faulty == source {
				t.Fatalf("%s no longer has %q", fault.file, fault.edits[0])
			}
			copied, overlay := filepath.Join(t.TempDir(), "faulty.go"), filepath.Join(t.TempDir(), "overlay.json")
			replace, _ := json.Marshal(map[string]map[string]string{"Replace": {path: copied}})
			if err := errors.Join(os.WriteFile(copied, []byte(faulty), 0o600), os.WriteFile(overlay, replace, 0o600)); err != nil {
				t.Fatal(err)
			}
			story, _ := exec.CommandContext(t.Context(), "go", "run", "-overlay", overlay, ".").CombinedOutput()
			if !slices.ContainsFunc(fault.breaks, func(invariant string) bool { return strings.Contains(string(story), " breaks "+invariant+": ") }) {
				t.Errorf("it was not found to break one of %q:\n%s", fault.breaks, story)
			}
		})
	}
}
