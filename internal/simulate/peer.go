package simulate

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
)

// Peer is a stand-in for a BaRS service, with its base path at /. It takes any
// valid response, since it cannot know what was sent in its name. The zero value
// is ready to use.
type Peer struct {
	ServiceID string           // "" answers for any service
	UseCases  []string         // nil offers all of Applications 4 and 6
	Prefix    string           // of its case references; "" gives BARS-0001, BARS-0002...
	Log       io.Writer        // gets a line for each message, free of patient data; may be nil
	Now       func() time.Time // nil means time.Now

	standIn
	cases []*peerCase
	// answering holds the request id of each message taken, and is true until it is answered.
	answering    map[string]bool
	lookups      []string
	lookupScript []Step
}

type peerCase struct {
	reference, bundleID, source string
	answer                      *bars.Message // to the last request or update
	serviceRequest              *fhir.Element // as it now stands
}

func (p *Peer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch posting := r.URL.Path == "/$process-message"; {
	case posting && r.Method == http.MethodPost:
		p.process(w, r)
	case !posting && r.Method == http.MethodGet:
		p.lookUp(w, r)
	default:
		bars.WriteError(w, r, bars.MethodNotAllowed.New("POST to /$process-message, or GET anything else"))
	}
}

func (p *Peer) process(w http.ResponseWriter, r *http.Request) {
	got := Received{Header: r.Header.Clone()}
	if got.Body, got.Err = bars.ReadBody(r, maxBody); got.Err == nil {
		var unreadable error
		got.Content, unreadable = ReadBundle(got.Body)
		got.Message, got.Err = readMessage(got.Body)
		if got.Err == nil && unreadable != nil {
			got.Err = bars.Malformed.New(unreadable.Error())
		}
	}
	headers, err := p.readHeaders(r)
	got.Err = cmp.Or(err, got.Err)

	p.lock()
	step := next(&p.script)
	switch answering, seen := p.answering[headers.RequestID]; {
	case !step.takesEffect():
		got.Err = step.refusal()
	case answering:
		got.Err = bars.TooEarly.New("this message is still being processed")
	case seen:
		got.Err = bars.AlreadyProcessed.New("this message has already been processed")
	case got.Err == nil:
		got.Answer, got.Reference, got.Err = p.take(got.Content, got.Message, headers.RequestID)
	}
	if got.Err == nil {
		if p.answering == nil {
			p.answering = map[string]bool{}
		}
		p.answering[headers.RequestID] = step.Action == AnswerLate
	}
	p.record(got, step, p.Log, describeMessage(got.Message))
	p.mu.Unlock()

	if !p.play(step, w, r) {
		return
	}
	if got.Err != nil {
		bars.WriteError(w, r, got.Err)
		return
	}
	p.lock()
	p.answering[headers.RequestID] = false
	p.mu.Unlock()
	bars.Write(w, r, http.StatusOK, got.Answer.Bundle)
}

func (step Step) refusal() error {
	return cmp.Or(step.Problem, bars.ServerError).New(errScripted.Error())
}

func (p *Peer) readHeaders(r *http.Request) (bars.Headers, error) {
	if _, err := bars.Negotiate(r); err != nil {
		return bars.Headers{}, err
	}
	return bars.ReadHeaders(r.Header)
}

func readMessage(body []byte) (*bars.Message, error) {
	bundle, _, err := fhir.Parse(body)
	if err != nil {
		return nil, err
	}
	m, err := bars.ReadMessage(bundle)
	if err != nil {
		return nil, err
	}
	if faults := fhir.Validate(bundle); len(faults) > 0 {
		return m, faults[0]
	}
	return m, m.Check()
}

// take applies a valid message to its case. The caller holds the lock.
func (p *Peer) take(said *Content, m *bars.Message, requestID string) (answer *bars.Message, reference string, err error) {
	if said.Kind == Response {
		return m, "", nil
	}
	c, err := p.caseFor(said, m)
	if err != nil {
		return nil, "", err
	}
	answer, err = bars.ReadMessage(m.Answer(bars.Acceptance{
		Seed: c.reference + requestID, Now: p.now(), CaseReference: c.reference, Previous: c.answer,
	}))
	if err != nil {
		return nil, "", err
	}
	if said.Kind == NewRequest {
		p.cases = append(p.cases, c)
	}
	if said.Kind != Cancellation {
		c.answer = answer
	}
	c.serviceRequest = answer.ServiceRequest
	return answer, c.reference, nil
}

func (p *Peer) caseFor(said *Content, m *bars.Message) (*peerCase, error) {
	if p.ServiceID != "" && said.Destination != p.ServiceID {
		return nil, bars.BrokenRule.At("MessageHeader.destination", "names another service")
	}
	sameBundle := p.find(func(c *peerCase) bool { return c.bundleID == said.ID })
	if said.Kind == NewRequest {
		if !slices.Contains(p.useCases(), m.UseCase) {
			return nil, bars.Unprocessable.At("ServiceRequest.category", "the use case is not offered")
		}
		if sameBundle != nil {
			return nil, bars.BrokenRule.At("Bundle.id", "was used by an earlier request")
		}
		reference := fmt.Sprintf("%s-%04d", cmp.Or(p.Prefix, "BARS"), len(p.cases)+1)
		return &peerCase{reference: reference, bundleID: said.ID, source: said.Source}, nil
	}

	// Only the receiver's id will do, so that a sender that loses it is found out.
	c := p.byID(said.ServiceRequestID)
	switch {
	case c == nil:
		return nil, bars.NotFound.At("ServiceRequest.id", "is not an id that this service gave")
	case said.Source != c.source:
		return nil, bars.Unauthorized.At("MessageHeader.source", "is not the sender of this case")
	case !slices.Contains([]string{"active", "on-hold"}, c.serviceRequest.Get("status")):
		return nil, bars.Conflict.At("ServiceRequest.status", "the request is no longer active")
	}
	return c, m.CheckStamps(c.answer)
}

func (p *Peer) find(match func(*peerCase) bool) *peerCase {
	if i := slices.IndexFunc(p.cases, match); i >= 0 {
		return p.cases[i]
	}
	return nil
}

func (p *Peer) byID(id string) *peerCase {
	return p.find(func(c *peerCase) bool { return c.answer.ServiceRequestID() == id })
}

// Complete closes a case, so that its ServiceRequest is no longer active. It
// reports whether there is a case with that reference.
func (p *Peer) Complete(reference string) bool {
	p.lock()
	defer p.mu.Unlock()
	c := p.find(func(c *peerCase) bool { return c.reference == reference })
	if c != nil {
		// The records share the bundle, so the change is made in a copy.
		copied, err := bars.ReadMessage(c.answer.Bundle.Clone())
		if err != nil {
			return false
		}
		c.serviceRequest = copied.ServiceRequest
		c.serviceRequest.Set("status", "completed")
	}
	return c != nil
}

func (p *Peer) useCases() []string {
	if p.UseCases == nil {
		return []string{"a6t1", "a6t2", "a6t3", "a4t1", "a4t2", "a4t3", "a4t4"}
	}
	return p.UseCases
}

func (p *Peer) now() time.Time {
	if p.Now == nil {
		return time.Now()
	}
	return p.Now()
}

func describeMessage(m *bars.Message) string {
	if m == nil {
		return "BaRS peer received a message"
	}
	kind := m.Kind.String()
	switch m.Kind {
	case bars.NewRequest:
		kind = "request"
	case bars.Response:
		kind = strings.TrimSpace(string(m.Report().Stage) + " response")
	}
	return fmt.Sprintf("BaRS peer received %s %s from %.20s", cmp.Or(m.UseCase, "a"), kind, m.SenderODS())
}
