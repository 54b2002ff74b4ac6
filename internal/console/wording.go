package console

import (
	"cmp"
	"fmt"
	"html/template"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

var templateFuncs = template.FuncMap{
	"clock":    func(t time.Time) string { return t.In(narrate.London()).Format("15:04:05") },
	"minute":   func(t time.Time) string { return t.In(narrate.London()).Format("15:04") },
	"day":      func(t time.Time) string { return t.In(narrate.London()).Format("2 Jan 2006") },
	"sentence": sentence,
	"capital":  words.Capital,
}

// A tag is a few words whose tone (good, warn, bad or "") only repeats what they say.
type tag struct{ Text, Tone string }

var stateTags = map[call.State]tag{
	call.NotDelivered: {"Not delivered", "bad"},
	call.Unconfirmed:  {"Outcome unknown", "bad"},
	call.Active:       {"Active", "good"},
	call.Cancelled:    {"Cancelled", ""},
	call.Rejected:     {"Rejected", "warn"},
	call.Completed:    {"Validated", ""},
	call.Breached:     {"Breached", "bad"},
}

var outcomeTags = map[call.Outcome]tag{
	call.Sending:   {"Sending", "warn"},
	call.Delivered: {"Delivered", "good"},
	call.Refused:   {"Refused", "bad"},
	call.Failed:    {"Not delivered", "bad"},
	call.Unknown:   {"Outcome unknown", "bad"},
	call.Queued:    {"In the outbox", "warn"},
	call.Dropped:   {"Dropped", ""},
}

var useCaseNames = map[string]string{"a6t1": "Referral", "a6t2": "Call assist", "a6t3": "Mutual aid"}

func statusName(c *call.Case, status string) string {
	names := map[string]string{"planned": "Not allocated", "in-progress": "Allocated", "arrived": "On scene", "finished": "Closed"}
	if c.IsValidation() {
		names = map[string]string{"in-progress": "Clinician has started", "finished": "Outcome given"}
	}
	names["cancelled"] = "Rejected"
	return cmp.Or(names[status], status)
}

// A priority is shown as its ARP category, beside the code that the CAD knows.
type priority struct {
	Category, Code string
	Level          int // 0 if the code is in no table
}

func (p *pages) priority(code string) priority {
	_, category := p.g.Mapping().Tables.Priority(code)
	if category == "" {
		return priority{"?", cmp.Or(code, "none"), 0}
	}
	if code == string(category) {
		code = ""
	}
	return priority{string(category), code, category.Level()}
}

// A caseLine is a case in the words that every page uses for it.
type caseLine struct {
	*call.Case
	Urgency             priority
	StateTag            tag
	Reference           string
	Way, PeerName       string // such as "To" and "East Ambulance"
	Kind                string // such as "Mutual aid"
	Progress            string // the receiver's status
	Countdown           *countdown
	Reasons             []string // for attention
	CanOpen, CanDismiss bool
}

type countdown struct {
	Due     time.Time
	Seconds int
}

// String agrees with the script that keeps it ticking.
func (c countdown) String() string {
	if c.Seconds <= 0 {
		return "Overdue"
	}
	return fmt.Sprintf("%dm %02ds left", c.Seconds/60, c.Seconds%60)
}

func (v *visit) line(c *call.Case) caseLine {
	l := caseLine{
		Case: c, Urgency: v.priority(c.Priority), StateTag: stateTags[c.State], Reasons: explainAll(v.g.Site(), c),
		Reference: cmp.Or(c.SenderReference, c.ReceiverReference, c.ID),
		Way:       "To", PeerName: v.peerName(c), Kind: cmp.Or(useCaseNames[c.UseCase], "Request"),
		CanOpen: v.session.may(toRead), CanDismiss: v.session.may(toAct) && c.Attention.Dismissible(),
	}
	switch {
	case c.Direction == call.Forwarded:
		l.Kind = "Forwarded"
	case c.IsValidation():
		l.Kind = "Validation"
	}
	if c.Direction == call.FromBaRS {
		l.Way = "From"
	}
	if c.State == call.Active && c.Status == "finished" {
		l.StateTag = tag{"Closed", ""}
	} else if c.State == call.Active {
		l.Progress = statusName(c, c.Status)
	}
	if c.State == call.Completed && c.Direction == call.FromBaRS {
		l.Progress = "The priority shown is from before the outcome"
	}
	if due := v.g.ValidationDue(v.r.Context(), c); !due.IsZero() {
		l.Countdown = &countdown{due, int(due.Sub(v.g.Now()).Seconds())}
	}
	return l
}

func (p *pages) peerName(c *call.Case) string {
	ods := c.Peer
	if peer := p.g.Config().Peer(ods); peer != nil {
		return cmp.Or(peer.Name, ods)
	}
	if c.Direction == call.Forwarded && ods == p.g.Config().Service.ODS {
		return "our CAD"
	}
	return cmp.Or(ods, "an unnamed service")
}

func ago(now, then time.Time) string {
	switch d := now.Sub(then); {
	case then.IsZero():
		return "None yet"
	case d < time.Minute:
		return "Just now"
	case d < 2*time.Hour:
		return fmt.Sprintf("%d min ago", d/time.Minute)
	case d < 48*time.Hour:
		return fmt.Sprintf("%d hours ago", d/time.Hour)
	default:
		return fmt.Sprintf("%d days ago", d/(24*time.Hour))
	}
}
