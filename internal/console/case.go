package console

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/store"
)

type casePage struct {
	caseLine
	Call     *details // nil if no version of the request could be translated
	Caution  string   // about the version that Call shows
	Asked    []priority
	Several  bool  // the request has more than one priority
	Uncut    facts // the sender's latest notes, where our CAD shows only so many
	Timeline []entry
	Actions  []action
	Done     string
	Version  string
}

// An entry is a message in the timeline.
type entry struct {
	*call.Message
	Title             string
	OutcomeTag        tag
	Urgency           *priority
	Changes           []fhirmap.Change
	CanRetry, CanDrop bool
}

// showCase audits each version that an open page is sent, and not the polls that find no change.
func (v *visit) showCase() error {
	ctx := v.r.Context()
	if shown := v.r.Header.Get("X-Shown-Version"); shown != "" {
		if c, err := v.g.Peek(ctx, v.r.PathValue("ref")); err == nil && shown == version(c) {
			v.w.WriteHeader(http.StatusNoContent)
			return nil
		}
	}
	c, err := v.operator.View(ctx, v.r.PathValue("ref"), "")
	if err != nil {
		return err
	}
	page, err := v.describeCase(c)
	if err != nil {
		return err
	}
	// The word that an action worked holds only until the case next changes.
	if done := findAction(v.r.FormValue("done")); done != nil && v.r.FormValue("at") == situation(c) {
		page.Done = done.done
	}
	return render(v, http.StatusOK, "case", "Case "+page.Reference, page)
}

// situation changes whenever something happens that might change an operator's mind.
func situation(c *gateway.Case) string {
	return digest(string(c.State), c.Status, c.Priority, strings.Join(dismissible(c.Attention), ","), strconv.Itoa(len(c.Messages)))
}

// dismissible leaves out the outbox's own reasons, which come and go by themselves.
func dismissible(a call.Attention) (codes []string) {
	for _, reason := range a.Reasons() {
		if reason.Dismissible() {
			codes = append(codes, string(reason))
		}
	}
	return codes
}

// version changes whenever the case's page does. It leaves out the outbox's attempts, which
// would fill the audit trail with viewings.
func version(c *gateway.Case) string {
	parts := []string{situation(c), string(c.Attention), c.Timer.String()}
	for _, m := range c.Messages {
		parts = append(parts, string(m.Outcome), m.Reason, m.Priority)
	}
	return digest(parts...)
}

func digest(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return fmt.Sprintf("%x", sum[:8])
}

func (v *visit) describeCase(c *gateway.Case) (casePage, error) {
	page := casePage{caseLine: v.line(c.Case), Version: version(c)}
	versions, err := v.g.Versions(v.r.Context(), c)
	if err != nil {
		return page, err
	}
	for _, m := range c.Messages {
		e := v.entry(c, m)
		if version := versions[m.Sequence]; version != nil {
			e.Changes = version.Changes
			if version.Uncut != nil {
				page.Uncut = noteFacts(version.Uncut)
			}
		}
		page.Timeline = append(page.Timeline, e)
	}
	for _, a := range actions {
		if v.session.may(toAct) && !a.onItem && a.offered(c, nil) {
			page.Actions = append(page.Actions, a)
		}
	}
	// A notice counts as a version of the request, since an outcome may change more than the priority.
	for _, e := range slices.Backward(page.Timeline) {
		switch version := versions[e.Sequence]; {
		case version != nil:
			r := version.Request
			page.Call, page.Asked = newDetails(r), v.otherPriorities(r, page.Urgency)
			page.Several = len(r.ExtraPriorities) > 0
			if e.Outcome != call.Delivered && c.State != call.NotDelivered && c.State != call.Unconfirmed {
				page.Caution = cmp.Or(page.Caution, fmt.Sprintf("These details are from message %d, which may not have arrived.", e.Sequence))
			}
			return page, nil
		case e.Kind == call.NewRequest || e.Kind == call.Update:
			page.Caution = cmp.Or(page.Caution, fmt.Sprintf("Message %d could not be translated, so its details are not shown here. Open it in the timeline.", e.Sequence))
		}
	}
	return page, nil
}

// otherPriorities returns those in a request that differ from the case's: a second one, or
// an upgrade that was not delivered.
func (p *pages) otherPriorities(r *hl7v3.Request, own priority) (others []priority) {
	for _, code := range append([]*hl7v3.Code{&r.Priority}, r.ExtraPriorities...) {
		if other := p.priority(code.Code); other != own {
			others = append(others, other)
		}
	}
	return others
}

func (v *visit) entry(c *gateway.Case, m *call.Message) entry {
	peer := v.peerName(c.Case)
	way := " to " + peer
	if c.Direction == call.FromBaRS {
		way = " from " + peer
	}
	e := entry{Message: m, OutcomeTag: outcomeTags[m.Outcome]}
	if v.session.may(toAct) {
		e.CanRetry, e.CanDrop = c.Messages.CanRetry(m), m.Outcome == call.Queued
	}
	e.Title = map[call.Kind]string{
		call.Update:       "Update" + way,
		call.Cancellation: "Cancellation" + way,
		call.Withdrawal:   "Withdrawal" + way,
		call.Notice:       "Notice to our CAD",
		call.Response:     "Response from " + peer + ": " + statusName(c.Case, m.Status),
		call.Report:       "Status to " + peer + ": " + statusName(c.Case, m.Status),
	}[m.Kind]
	e.Title = cmp.Or(e.Title, "Request"+way)
	if m.Priority != "" {
		e.Urgency = new(v.priority(m.Priority))
	}
	return e
}

type trailPage struct {
	caseLine
	Events []store.Event
}

func (v *visit) showTrail() error {
	c, err := v.operator.View(v.r.Context(), v.r.PathValue("ref"), "audit trail")
	if err != nil {
		return err
	}
	events, err := v.g.Events(v.r.Context(), c)
	if err != nil {
		return err
	}
	return render(v, http.StatusOK, "audit", "Audit trail", trailPage{v.line(c.Case), events})
}
