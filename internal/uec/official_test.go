package uec_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/uec"
)

func TestOfficialExamples(t *testing.T) {
	for name, want := range map[string]map[string]string{
		"validation-new.xml":    {"MessageHeader.reason.coding.code": "new", outcomeCodes: "SG1000 | SD4033 | C2"},
		"validation-update.xml": {"MessageHeader.reason.coding.code": "update", outcomeCodes: "SG1000 | SD4033 | C2"},
		"validation-new-later-draft.xml": {
			"MessageHeader.reason.coding.code": "new", "Flag.code.coding.code": "UNK",
			"Location.position.latitude": "53.79957987629337", "Encounter.episodeOfCare.identifier.value": "1234567890",
		},
	} {
		t.Run(name, func(t *testing.T) {
			input := testkit.Read(t, testkit.Reference(t, "uec-stu3", name))
			r := mustTranslate(t, input, convert.BaRS)
			expect(t, r, want)
			expect(t, r, map[string]string{
				"ServiceRequest.status": "active", "ServiceRequest.occurrencePeriod.end": "2021-02-19T11:45:00+00:00",
				"Patient.contact.telecom.value": "07956 7789876 | 01138698975",
			})
			m, _ := bars.ReadMessage(r.Bundle)
			if m.SenderODS() != "LD9" || m.ReceiverODS() != "LD8" || m.SenderReference() != "6687fb37-87a2-77d8-968f-b123429203c0" || len(m.JourneyID()) != 36 {
				t.Errorf("from %s to %s, case %s, journey %s", m.SenderODS(), m.ReceiverODS(), m.SenderReference(), m.JourneyID())
			}
			expectText(t, r, "house dust")

			// They have no ARP category, so the priority rounds up.
			if r = mustTranslate(t, input, convert.SOAP); r.Request.Priority.Code != "R2" {
				t.Errorf("the priority is %s", r.Request.Priority.Code)
			}
			expectText(t, r, "FOR VALIDATION BY 11:45", "house dust")
			if strays := uec.Check(mustTranslate(t, input, convert.UEC).Bundle); len(strays) > 0 {
				t.Errorf("written again, it strays from the guide: %v", strays)
			}
		})
	}
}

// inputs returns the files that match patterns below the official folder, and some of our own, by a name for the output.
func inputs(t *testing.T, own string, official ...string) map[string][]byte {
	files, _ := filepath.Glob("../../fixtures/" + own + "/input.*")
	for _, pattern := range official {
		files = append(files, testkit.Examples(t, pattern)...)
	}
	found := map[string][]byte{}
	for _, file := range files {
		if !strings.Contains(file, "in-doubt") {
			found[filepath.Base(filepath.Dir(file))+"-"+filepath.Base(file)+".json"] = testkit.Read(t, file)
		}
	}
	return found
}

func TestBaRSOutputPassesTheCheckers(t *testing.T) {
	outputs := map[string][]byte{}
	for name, input := range inputs(t, "uec-in/*", "uec-stu3/*.xml") {
		r := mustTranslate(t, input, convert.BaRS)
		m, err := bars.ReadMessage(r.Bundle)
		if err == nil {
			err = m.Check()
		}
		if outputs[name] = r.Body; err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	for name, input := range inputs(t, "uec-out/*", "bars/examples/VALREQ*", "bars/examples/REFREQ04*", "bars/examples/SERVREQ*") {
		outputs["back-"+name] = mustTranslate(t, mustTranslate(t, input, convert.UEC).Body, convert.BaRS).Body
	}
	testkit.CheckFHIR(t, outputs)
}

func TestV3OutputPassesTheSchema(t *testing.T) {
	for name, input := range inputs(t, "uec-in/*", "uec-stu3/*.xml") {
		t.Run(name, func(t *testing.T) { testkit.CheckV3(t, mustTranslate(t, input, convert.V3).Body) })
	}
}

func TestSTU3OutputPassesGooglesParser(t *testing.T) {
	dir := t.TempDir()
	var files []string
	for name, input := range inputs(t, "uec-*/*", "uec-stu3/*.xml", "bars/examples/*REQ*", "nhs111-2.1/examples/*REPC_EX*", "iuc-3.0/examples/*REPC_EX*") {
		file := filepath.Join(dir, name)
		t.Run(name, func(t *testing.T) {
			if err := os.WriteFile(file, mustTranslate(t, input, convert.UEC).Body, 0o600); err != nil {
				t.Fatal(err)
			}
		})
		files = append(files, file)
	}
	check := func(files ...string) ([]byte, error) {
		cmd := exec.Command("go", append([]string{"run", "."}, files...)...)
		cmd.Dir, cmd.Env = "../../tools/stu3check", append(os.Environ(), "CGO_ENABLED=0")
		return cmd.CombinedOutput()
	}
	if report, err := check(files...); err != nil {
		t.Errorf("%v\n%s", err, report)
	}
	r4, _ := filepath.Abs("../../fixtures/to-v3/complete/input.json")
	if report, err := check(r4); err == nil || !strings.Contains(string(report), "unknown field") {
		t.Errorf("the parser must refuse R4: %v\n%s", err, report)
	}
}

func TestNoOfficialBaRSExampleIsTakenForSTU3(t *testing.T) {
	for _, file := range testkit.Examples(t, "bars/examples/*") {
		m, err := convert.Read(testkit.Read(t, file), convert.Limits{})
		if err == nil {
			m, err = convert.Read(m.Bundle.JSON(), convert.Limits{})
		}
		if err != nil || m.Format != convert.BaRS || m.STU3 != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func TestCardiacArrestWithNoPriorityIsCategory1(t *testing.T) {
	r := mustTranslate(t, testkit.Read(t, testkit.Reference(t, "bars", "examples", "REFREQ8A.xml")), convert.UEC)
	expect(t, r, map[string]string{"ReferralRequest.reasonCode.coding.code": "C1"})
	expectText(t, r, "THIS CALL COUNTS AS C1", "THIS WAS SENT AS A REQUEST FOR AN AMBULANCE")
}
