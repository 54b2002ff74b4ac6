package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xsd"
)

// itkbars runs a command line, with text on standard input.
func itkbars(input string, args ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = run(args, strings.NewReader(input), &out, &errs)
	return status, out.String(), errs.String()
}

func TestCommandLines(t *testing.T) {
	request := string(sample.Request().XML())
	_, referral, _ := itkbars(request, "convert")
	config := filepath.Join(t.TempDir(), "itkbars.yaml")
	os.WriteFile(config, []byte(`service: {ods: Y99001, name: Wessenden, service_id: "111111111"}
peers: [{ods: AMB123, name: East, service_id: "2222222222", bars: {url: "http://127.0.0.1:9"}}]`), 0o600)

	for _, c := range []struct {
		input, args    string
		status         int
		stdout, stderr string
	}{
		{request, "convert", 0, `"code": "C2"`, "warning: MessageHeader.source.endpoint"},
		{request, "convert - --format xml", 0, `<code value="C2"/>`, ""},
		{request, "convert --use-case A4T1", 0, `"code": "validation"`, ""},
		{request, "convert --to itk", 0, "DistributionEnvelope", ""},
		{request, "convert --strict --config " + config, 0, "dos-service-id|2222222222", ""},
		{request, "convert --strict", 1, "", "--strict allows no warnings"},
		{referral, "convert", 0, `<value code="R2"`, ""},
		{referral, "convert --to soap", 0, "RequestAmbulanceDispatch-v2-0", ""},
		{referral, "convert --to bars --format xml", 0, `<Bundle xmlns="http://hl7.org/fhir">`, ""},
		{"", "convert", 1, "", "standard input: document: is empty"},
		{"<html/>", "convert", 1, "", "/html: is neither"},
		{`{"resourceType":"Patient"}`, "convert", 1, "", "not a message Bundle"},
		{request + strings.Repeat(" ", 4<<20), "convert", 1, "", "over the limit of 4194304 bytes"},
		{"", "convert no-such-file.xml", 1, "", "no-such-file.xml"},
		{"", "convert --to pdf", 2, "", "--to must be one of"},
		{"", "convert --to v3 --format json", 2, "", "always XML"},
		{"", "convert --use-case a9", 2, "", "--use-case"},
		{"", "convert a b", 2, "", "itkbars convert --help"},
		{"", "convert --colour", 2, "", "unknown flag"},
		{"", "convret", 2, "", "unknown command"},
		{"", "mappings exprot", 2, "", "unknown command"},
		{"", "validate", 2, "", "at least 1"},
		{request, "explain", 0, "scene-safety", ""},
		{referral, "explain --screen", 0, "R2, category C2", ""},
		{request, "explain --screen", 0, "once translated back", ""},
		{referral, "explain --all", 0, "bars-structure", ""},
		{request, "validate -", 0, "-: valid v3", ""},
		{referral, "validate -", 0, "-: valid bars", ""},
		{strings.Replace(request, "19540702", "19542102", 1), "validate -", 0, "birthTime/@value: not a possible date", ""},
		{strings.Replace(request, "19540702", "19542102", 1), "validate --strict -", 1, "warning", ""},
		{strings.Replace(request, `code="R2"`, "", 1), "validate -", 1, "error: /AmbulanceRequest/reason", ""},
		{strings.Replace(referral, `"gender"`, `"sex"`, 1), "validate -", 1, "error: Bundle.entry[4].resource.sex", ""},
		{referral, "validate --strict -", 0, "-: valid bars", ""},
		{strings.Replace(referral, `"gender": "`, `"gender": "x`, 1), "validate -", 0, "warning: Bundle.entry[4].resource.gender: must be male, female, other or unknown", ""},
		{strings.Replace(referral, `"gender": "`, `"gender": "x`, 1), "validate --strict -", 1, "warning: Bundle.entry[4].resource.gender", ""},
		{strings.Replace(referral, "DRC", "RES", 1), "validate -", 1, "direct care (DRC) is required", ""},
	} {
		status, stdout, stderr := itkbars(c.input, strings.Fields(c.args)...)
		if status != c.status || !strings.Contains(stdout, c.stdout) || c.stdout == "" && stdout != "" || !strings.Contains(stderr, c.stderr) {
			t.Errorf("itkbars %s: exit %d, want %d with %q and %q\n%.300s\n%s", c.args, status, c.status, c.stdout, c.stderr, stdout, stderr)
		}
	}
}

func TestConvertWritesResultAndLedger(t *testing.T) {
	result, ledger := filepath.Join(t.TempDir(), "out.json"), filepath.Join(t.TempDir(), "ledger.json")
	if status, stdout, stderr := itkbars(string(sample.Request().XML()), "convert", "-o", result, "--ledger", ledger); status != 0 || stdout != "" {
		t.Fatalf("exit %d\n%s%s", status, stdout, stderr)
	}
	var got struct{ Entries []fhirmap.Entry }
	if err := json.Unmarshal(testkit.Read(t, ledger), &got); err != nil || !json.Valid(testkit.Read(t, result)) {
		t.Fatalf("not JSON: %v", err)
	}
	want := fhirmap.Entry{Source: "/AmbulanceRequest/effectiveTime/@value", Target: "Bundle.timestamp", Value: "20260314093015+0000", Fate: "mapped", Rule: "request-time"}
	for _, entry := range got.Entries {
		if entry == want {
			return
		}
	}
	t.Errorf("no entry %+v", want)
}

func TestValidateAgainstTheSchema(t *testing.T) {
	if !xsd.Available {
		if status, _, stderr := itkbars("", "validate", "--xsd", ".", "-"); status != 2 || !strings.Contains(stderr, "-tags libxml2") {
			t.Errorf("exit %d: %s", status, stderr)
		}
		return
	}
	schemas := testkit.Reference(t, "nhs111-2.1")
	if status, stdout, _ := itkbars("", append([]string{"validate", "--xsd", schemas}, testkit.Examples(t, "nhs111-2.1/examples/*.xml")...)...); status != 0 {
		t.Errorf("the official examples fail:\n%s", stdout)
	}
	later := testkit.Examples(t, "iuc-3.0/examples/*.xml")[0]
	if status, stdout, _ := itkbars("", "validate", "--xsd", schemas, later); status != 1 || !strings.Contains(stdout, "callBackContact") {
		t.Errorf("release 3.0 should fail the 2.1 schema: exit %d\n%s", status, stdout)
	}
}
