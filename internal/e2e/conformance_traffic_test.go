package e2e

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/conformance"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
)

// This file has two gateways send each other every kind of message, and keeps what crosses the wire.

// sentMessage is one that a gateway sent, and the circumstance that it was sent in.
type sentMessage struct {
	kind, when string
	body       []byte
}

// tap passes requests on to a gateway, and keeps the last that was posted, with its answer.
type tap struct {
	mu              sync.Mutex
	url             string
	request, answer []byte
}

func (p *tap) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	body := must(io.ReadAll(r.Body))
	onward := must(http.NewRequestWithContext(r.Context(), r.Method, p.url+r.URL.RequestURI(), bytes.NewReader(body)))
	onward.Header = r.Header.Clone()
	onward.Header.Del("Accept-Encoding")
	response, err := http.DefaultClient.Do(onward)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	defer response.Body.Close()
	answer := must(io.ReadAll(response.Body))
	if r.Method == http.MethodPost {
		p.request, p.answer = body, answer
	}
	for _, name := range []string{"X-Request-Id", "X-Correlation-Id", "Content-Type"} {
		w.Header().Set(name, response.Header.Get(name))
	}
	w.WriteHeader(response.StatusCode)
	w.Write(answer)
}

// take returns what was last posted, once.
func (p *tap) take() (request, answer []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	request, answer, p.request, p.answer = p.request, p.answer, nil, nil
	return request, answer
}

// pair is a requester and a receiver of one use case.
type pair struct {
	requester, receiver *site
	out, back           tap
	useCase, when       string
	sent                []sentMessage
}

func newPair(t *testing.T, useCase string) *pair {
	const cadSettings = ", triage_system: {name: Pathways, version: 40.2.0}"
	p, peerSettings := &pair{useCase: useCase}, ""
	out, back := httptest.NewServer(&p.out), httptest.NewServer(&p.back)
	t.Cleanup(out.Close)
	t.Cleanup(back.Close)
	if p.validates() {
		peerSettings = ", breach: 20m"
	}
	p.requester = newClockedSite(t, "{peer}", out.URL, "use_case: a6t1", "use_case: "+useCase+peerSettings, "cancel: note", "cancel: note"+cadSettings)
	p.receiver = newClockedSite(t, "{peer}", back.URL, "cancel: note", "use_cases: ["+useCase+"]"+cadSettings,
		`RX9, name: Example Ambulance Service, service_id: "111111111"`, `AMB123, name: East Ambulance, service_id: "2222222222"`,
		`AMB123, name: East Ambulance, service_id: "2222222222"`, `RX9, name: Example Ambulance Service, service_id: "111111111"`)
	p.out.url, p.back.url = p.receiver.urls.BaRS, p.requester.urls.BaRS
	return p
}

func (p *pair) validates() bool { return strings.HasPrefix(p.useCase, "a4") }

func (p *pair) application() string {
	if p.validates() {
		return "validation"
	}
	return "referral"
}

func (p *pair) keep(kind string, body []byte) {
	p.sent = append(p.sent, sentMessage{kind, p.when, body})
}

// ask sends a request or an update, and returns the receiver's reference.
func (p *pair) ask(r *hl7v3.Request, suffix string) string {
	p.requester.send(r, "AMB123").want(http.StatusOK, "")
	request, answer := p.out.take()
	p.keep(p.application()+suffix, request)
	p.keep(p.application()+" answer", answer)
	return p.requester.show(r.ID).ReceiverReference
}

func (p *pair) report(reference, kind, status string) {
	p.receiver.act(reference, "status", status).want(http.StatusAccepted, "")
	equal(p.receiver.t, status+" is refused", strings.Contains(p.receiver.settled(reference), "refused"), false)
	response, _ := p.back.take()
	p.keep(kind, response)
}

// exchangeAll takes calls of one shape through every path that the use case has.
func (p *pair) exchangeAll(when string, shape func(*hl7v3.Request)) {
	p.when = when
	open := func() (*hl7v3.Request, string) {
		r := separateCall("G2")
		shape(r)
		return r, p.ask(r, "")
	}

	r, reference := open()
	p.requester.clock.advance(time.Second)
	update := nextVersion(r, "G2")
	shape(update)
	update.Case.IDs, update.Notes = r.Case.IDs, append(update.Notes, &hl7v3.Note{Kind: hl7v3.NotePatient, Text: "Now feels sick"})
	p.ask(update, " update")
	if p.validates() {
		p.report(reference, "interim response", `{"status": "in-progress"}`)
		p.report(reference, "final response", `{"status": "finished", "priority": "C2", "disposition": "Dx0116", "summary": "Bleeding", "itk_request_id": "S1"}`)
		_, reference = open()
		p.report(reference, "final response", `{"status": "finished", "priority": "C5", "summary": "Advice given"}`)
	} else {
		for _, status := range []string{"planned", "in-progress", "arrived", "finished"} {
			p.report(reference, "referral status", `{"status": "`+status+`"}`)
		}
	}

	r, _ = open()
	p.requester.act(r.ID, "cancel", `{"reason": "Made own way"}`).want(http.StatusOK, "")
	cancellation, _ := p.out.take()
	p.keep(p.application()+" cancellation", cancellation)

	if p.useCase != "a6t1" { // which cannot be rejected
		_, reference = open()
		p.report(reference, p.application()+" rejection", `{"status": "cancelled", "reason": "OTH", "text": "Nobody is free"}`)
	}
}

// gatewayTraffic returns every kind of message, for each use case and each shape of request.
func gatewayTraffic(t *testing.T) (sent []sentMessage) {
	for _, useCase := range []string{"a6t1", "a6t2", "a6t3", "a4t1", "a4t2", "a4t3"} {
		p := newPair(t, useCase)
		p.exchangeAll(conformance.Usual, func(*hl7v3.Request) {})
		p.exchangeAll(conformance.Full, fullRequest)
		p.exchangeAll(conformance.Patchy, patchyRequest)
		p.exchangeAll(conformance.Bare, bareRequest)
		sent = append(sent, p.sent...)
	}
	return sent
}

// conversions returns what the converter makes of the official v3 examples, and of a STU3 request.
func conversions(t *testing.T) (sent []sentMessage) {
	add := func(file, useCase, kind, when string) {
		o := fhirmap.Options{UseCase: useCase, Sender: fhirmap.Service{ODS: "RX9", Name: "West", ServiceID: "111111111"},
			Receiver: fhirmap.Service{ODS: "AMB123", Name: "East", ServiceID: "2222222222"}}
		m := must(convert.Read(testkit.Read(t, file), convert.Limits{}))
		if m.Request != nil && m.Request.Replaces != "" {
			kind += " update"
		}
		sent = append(sent, sentMessage{kind, when, must(m.Convert(convert.Options{To: convert.BaRS, Mapping: o})).Body})
	}
	for _, file := range testkit.Examples(t, "nhs111-2.1/*/REPC_EX200001GB02*.xml") {
		add(file, "a6t1", "referral", conformance.Converted)
		add(file, "a4t1", "validation", conformance.Converted)
	}
	add(root+"/fixtures/uec-in/new/input.json", "a4t1", "validation", conformance.FromSTU3)
	return sent
}

// fullRequest states all that it can.
func fullRequest(r *hl7v3.Request) {
	const nhs = "2.16.840.1.113883.2.1.3.2.4"
	author := r.Authors[0]
	author.IDs = append(author.IDs, &hl7v3.ID{Root: hl7v3.OIDStaffRoleProfile, Extension: "555000333444"})
	r.Flags = hl7v3.Flags{Trauma: hl7v3.Yes, Fire: hl7v3.Yes, SceneSafe: hl7v3.Yes, Police: hl7v3.No, Trapped: hl7v3.No}
	r.Case.End = "20260314093000+0000"
	r.Case.IDs = append(r.Case.IDs, &hl7v3.ID{Root: hl7v3.OIDCaseLocal, Extension: "L" + r.ID[:8], Authority: "Y99001:Wessenden NHS 111"})
	r.Location.Name, r.Location.Type = "Behind the shed", hl7v3.Code{Code: "GDN", System: nhs + ".17.410", Display: "Garden"}
	r.Patient.IDs = append(r.Patient.IDs, &hl7v3.ID{Root: hl7v3.OIDLocalPerson, Extension: "K12345", Authority: "Y99123:Quillet Lane Surgery"})
	r.Patient.Languages = []*hl7v3.Language{{
		Code: hl7v3.Code{Code: "cy", System: hl7v3.OIDLanguage}, Preferred: hl7v3.Yes,
		Mode:        hl7v3.Code{Code: "RSP", System: "2.16.840.1.113883.5.60", Display: "Receive Spoken"},
		Proficiency: hl7v3.Code{Code: "G", System: "2.16.840.1.113883.5.61"},
	}}
	r.Disposition = hl7v3.Code{Code: "Dx0122", System: hl7v3.OIDDisposition}
	r.Permission = hl7v3.Permission{Start: "20260314", End: "20260321", Value: hl7v3.Code{Code: "01", System: hl7v3.OIDPermission}}
	r.Notes = append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteOther, Text: "A neighbour is on the way"})
}

// patchyRequest has parts of things: a caller with no number, a practice and an issuer with no
// ODS code, an NHS number that has not been traced, and a disposition with no wording.
func patchyRequest(r *hl7v3.Request) {
	r.Informant = &hl7v3.Role{Name: sample.Name("Carys", "Thorne")}
	r.Patient.IDs = []*hl7v3.ID{
		{Root: hl7v3.OIDNHSNumberUnverified, Extension: "9990000018"},
		{Root: hl7v3.OIDLocalPerson, Extension: "K12345", Authority: "Wessenden clinic"},
	}
	r.Patient.Practice = hl7v3.Organisation{Name: "Quillet Lane Surgery"}
	r.Disposition.Display = ""
}

// bareRequest is sent in mid-call, and has little but a place: no author's id, and nobody to ring.
func bareRequest(r *hl7v3.Request) {
	*r = hl7v3.Request{
		Stage: hl7v3.Code{Code: hl7v3.StageInterim, System: hl7v3.OIDSNOMED}, Time: r.Time, ID: r.ID, Replaces: r.Replaces,
		Authors:  []*hl7v3.Role{{Time: r.Time, Organisation: r.Authors[0].Organisation}},
		Case:     hl7v3.Case{IDs: r.Case.IDs},
		Patient:  hl7v3.Patient{IDs: []*hl7v3.ID{{Root: hl7v3.OIDLocalPerson, Extension: r.ID[:8]}}},
		Location: hl7v3.Location{Address: hl7v3.Address{Parts: r.Location.Address.Parts[:3]}}, Recipients: r.Recipients, Priority: r.Priority,
	}
}
