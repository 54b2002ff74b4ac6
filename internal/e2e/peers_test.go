package e2e

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// rewording serves a stand-in peer whose definitions have old, new pairs of their text replaced.
func rewording(t *testing.T, edits ...string) (*simulate.Peer, string) {
	peer := &simulate.Peer{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/MessageDefinition" {
			peer.ServeHTTP(w, r)
			return
		}
		r.Header.Del("Accept-Encoding")
		own := httptest.NewRecorder()
		peer.ServeHTTP(own, r)
		for _, name := range []string{"X-Request-Id", "X-Correlation-Id"} {
			w.Header().Set(name, r.Header.Get(name))
		}
		io.WriteString(w, strings.NewReplacer(edits...).Replace(own.Body.String()))
	}))
	t.Cleanup(server.Close)
	return peer, server.URL
}

func TestDefinitionsThatAreNotOurs(t *testing.T) {
	t.Parallel()
	for ending, report := range map[string]string{
		"servicerequest-request": "ok    peer AMB123",
		"ambulance":              `requests go unchecked: the receiver lists a message definition that is not known here, "https://fhir.nhs.uk/MessageDefinition/bars-message-ambulance"`,
	} {
		_, url := rewording(t, "servicerequest-request-referral", ending)
		s := newClockedSite(t, "{peer}", url)
		s.send(newRequest(), "AMB123").wantReference("BARS-0001")
		s.wantChecked(0, report)
	}
}

func (s *site) wantChecked(status int, words ...string) {
	s.t.Helper()
	report, got := s.check()
	equal(s.t, "the exit status of check", got, status)
	contains(s.t, report, words...)
}

func TestPeerOfAnotherMajorVersion(t *testing.T) {
	t.Parallel()
	peer, url := rewording(t, `"1.0.0-beta"`, `"3.0.0"`, `"1.1.0"`, `"2.0.0"`)
	s := newClockedSite(t, "{peer}", url, "{cas}", url)
	s.send(newRequest(), "AMB123").wantFault(itk.PermanentFailure, "takes version 3.0.0 of the use case a6t1, not 1.0.0-beta")
	s.send(separateCall("G2"), "CAS01").wantFault(itk.PermanentFailure, "dispatch as usual")
	equal(t, "messages", len(peer.Received()), 0)
	s.wantChecked(1, "not 1.0.0-beta; no setting mends that", "not 1.1.0; set its bars.version to 2.0.0")

	s.editConfig("breach: 20m", "breach: 20m, version: 2.0.0")
	s.restart()
	s.send(separateCall("G2"), "CAS01").wantReference("BARS-0001")
	equal(t, "version", parseFHIR(peer.Accepted()[0]).Bundle.Get("meta.versionId"), "2.0.0")
}

func parseFHIR(got simulate.Received) *bars.Message {
	bundle, _, _ := fhir.Parse(got.Body)
	return must(bars.ReadMessage(bundle))
}

func TestWhatTheAssuranceSimulatorWants(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t, "use_case: a6t1", "use_case: a6t1, statuses: simulator")
	// shape gives the plan's status, and then that of each Encounter with its number of ids.
	shape := func(got simulate.Received) string {
		m := parseFHIR(got)
		text := m.CarePlan().Get("status")
		for _, e := range m.Resources("Encounter") {
			text += fmt.Sprint(", ", e.Get("status"), " ", len(e.All("identifier")))
		}
		return text
	}
	for _, ods := range []string{"AMB123", "CAS01"} {
		r := separateCall("G2")
		r.Case.IDs = append(r.Case.IDs, &hl7v3.ID{Root: hl7v3.OIDCaseLocal, Extension: "L" + ods})
		s.send(r, ods).want(http.StatusOK, "")
		update := nextVersion(r, "G2")
		update.Case.IDs = r.Case.IDs
		s.send(update, ods).want(http.StatusOK, "")
	}
	referrals, validations := s.peer.Accepted(), s.cas.Accepted()
	equal(t, "a new referral", shape(referrals[0]), "completed, triaged 2")
	equal(t, "its update", shape(referrals[1]), "active, triaged 1, planned 1")
	contains(t, string(referrals[1].Body), "LAMB123")
	equal(t, "a validation's update", shape(validations[1]), "active, triaged 2")
}

func TestCheckNamesTheSettingForAPeer(t *testing.T) {
	t.Parallel()
	other := httptest.NewServer(&simulate.Peer{UseCases: []string{"a6t2", "a6t3"}})
	defer other.Close()
	s := newClockedSite(t, "{cas}", other.URL, `"2222222222"`, `"2222222223"`)
	s.wantChecked(1, "no message definitions for service 2222222223; check its service_id", "it offers a6t2, a6t3, so agree one with it and set its bars.use_case")
	s.peer.ScriptLookups(proxyError(404, "PROXY_NOT_FOUND"), proxyError(404, "PROXY_NOT_FOUND"))
	s.wantChecked(1, "the proxy has no endpoint for service 2222222223")
}

func proxyError(status int, code string) simulate.Step {
	return simulate.Step{Action: simulate.Refuse, Problem: bars.Problem{Status: status, Code: code, Issue: "not-found"}}
}

func TestRefusedSignInIsExplained(t *testing.T) {
	t.Parallel()
	identity := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusUnauthorized)
		io.WriteString(w, `{"error": "invalid_request", "error_description": "No key has that kid"}`)
	}))
	defer identity.Close()
	_, keyFile := proxyKey(t)
	s := newSite(t, `url: "{peer}", `, "",
		"peers:", fmt.Sprintf("proxy: {url: %q, api_key: our-key, key_id: test-1, key_file: %q}\npeers:", identity.URL, keyFile))
	s.send(newRequest(), "AMB123").wantFault(itk.RetryableFailure, "not delivered")
	eventually(t, "the reason in the log", func() bool { return strings.Contains(s.log.String(), "No key has that kid") })
	s.wantChecked(1, "FAIL  peer AMB123: cannot sign in", "No key has that kid", "key_id")
}

func TestOnlyTheReceiversOwnNotFoundIsFinal(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	s.send(r, "AMB123").wantReference("BARS-0001")
	for _, code := range []string{"PROXY_NOT_FOUND", "NOT_FOUND", ""} {
		r = replacementOf(r, "R1")
		s.peer.ScriptLookups(proxyError(404, code))
		s.send(r, "AMB123").wantFault(itk.RetryableFailure, "did not say")
		s.send(r, "AMB123").wantReference("BARS-0001")
	}
	contains(t, s.log.String(), "404 PROXY_NOT_FOUND")

	r = replacementOf(r, "R1")
	s.peer.Script(proxyError(400, "PROXY_BAD_REQUEST"))
	s.send(r, "AMB123").wantFault(itk.RetryableFailure, "could not take it")
	for _, status := range []int{404, 400} {
		s.peer.ScriptLookups(proxyError(status, "REC_NOT_FOUND"))
		r = replacementOf(r, "R1")
		s.send(r, "AMB123").wantFault(itk.PermanentFailure, "no longer knows")
	}
}

func TestRequestingPractitioner(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	author := r.Authors[0]
	author.IDs = append(author.IDs, &hl7v3.ID{Root: hl7v3.OIDStaffRoleProfile, Extension: "555000333444"})
	author.Code = hl7v3.Code{Code: "R1730", System: hl7v3.OIDJobRole, Display: "Call Operator"}
	s.send(r, "AMB123").wantReference("BARS-0001")
	s.send(separateCall("R2"), "AMB123").wantReference("BARS-0002")
	r.ID = uuid.NewString()
	s.refer(referralOf(t, r, "a6t1").Bundle).wantAccepted("CAD-0001")
	s.act("CAD-0001", "status", `{"status": "arrived"}`).want(202, "")
	s.settled("CAD-0001")

	const header = "NHSD-Requesting-Practitioner"
	got := s.peer.Accepted()
	contains(t, decoded(got[0], header), `"PractitionerRole"`, `sds-role-profile-id","value":"555000333444"`, `"code":"R1730"`)
	equal(t, "with no role id", decoded(got[1], header), "")
	equal(t, "on a response", decoded(got[2], header), "")
}

func TestTargetInAnotherDirectory(t *testing.T) {
	t.Parallel()
	const local, ods = "https://directory.example/id", "https://fhir.nhs.uk/Id/ods-organization-code"
	s := newClockedSite(t, "ods: RX9,", `ods: RX9, also_known_as: [RX901], other_ids: ["`+local+`|4711"],`)
	for target, want := range map[[2]string]int{
		{local, "4711"}: 200, {local, "111111111"}: 200, {ods, "rx9"}: 200, {ods, "RX901"}: 200,
		{local, "4712"}: 400, {"https://other.example/id", "4711"}: 400, {ods, "RYD"}: 400,
		{"https://fhir.nhs.uk/Id/dos-service-id", "4711"}: 400, {"", "111111111"}: 400,
	} {
		id := target[0] + "|" + target[1]
		header := base64.StdEncoding.EncodeToString(fmt.Appendf(nil, `{"system": %q, "value": %q}`, target[0], target[1]))
		m := newReferral(t)
		m.Header.Set("destination.endpoint", id)
		equal(t, id, s.callBaRS(http.MethodPost, "/$process-message", m.Bundle.JSON(), "NHSD-Target-Identifier", header).status, want)
		if want == 200 {
			s.get("/MessageDefinition?context="+url.QueryEscape(id)).want(200, "request-referral")
		}
	}
	equal(t, "requests at the CAD", len(s.cad.Received()), 4)
}
