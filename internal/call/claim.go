package call

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/narrate"
)

// A Danger is a warning that stands until a version says that it is over.
type Danger = narrate.Danger

// A Claim is a priority or a danger that someone has stated. It stands until it is taken back by
// someone who can be shown to have had it.
type Claim struct {
	By       string `json:"by"`              // one of the constants below, or a sender
	From     string `json:"from"`            // the key of the message that last stated it
	First    string `json:"first,omitempty"` // of a danger: that of the first
	Priority string `json:"priority,omitempty"`
	Danger   Danger `json:"danger,omitzero"`
}

const (
	byCAD       = "cad"
	byClinician = "clinician"
	byOther     = "other"
)

func (c Claim) isDanger() bool { return c.Priority == "" }

// hasSubjectOf is true of two priorities, and of two reports of one danger.
func (c Claim) hasSubjectOf(other Claim) bool {
	return c.isDanger() == other.isDanger() && narrate.SameDanger(c.Danger, other.Danger)
}

// with adds claims. Each speaker keeps one for each subject: the more urgent, or both texts.
func (s *Site) with(standing Standing, claims ...Claim) Standing {
	standing.Claims = slices.Clone(standing.Claims)
	for _, c := range claims {
		switch i := slices.IndexFunc(standing.Claims, func(old Claim) bool { return old.By == c.By && old.hasSubjectOf(c) }); {
		case i < 0:
			standing.Claims = append(standing.Claims, c)
		case c.isDanger():
			standing.Claims[i].From, standing.Claims[i].Danger = c.From, narrate.JoinDangers(standing.Claims[i].Danger, c.Danger)
		case s.outranks(c.Priority, standing.Claims[i].Priority):
			standing.Claims[i] = c
		}
	}
	standing.Priority = ""
	for _, c := range slices.Backward(standing.Claims) {
		standing.Priority = s.mostUrgent(standing.Priority, c.Priority)
	}
	return standing
}

// claims returns all that a version states.
func (v version) claims() (claims []Claim) {
	if v.priority != "" {
		claims = append(claims, Claim{By: v.by, From: v.key, Priority: v.priority})
	}
	for _, danger := range v.dangers {
		claims = append(claims, Claim{By: v.by, From: v.key, First: v.key, Danger: danger})
	}
	return claims
}

// raising returns the claims that are more urgent than the call, or tell of a new danger.
func (d *draft) raising(claims []Claim) []Claim {
	return slices.DeleteFunc(claims, func(c Claim) bool {
		if c.isDanger() {
			return slices.ContainsFunc(d.standing.Claims, c.hasSubjectOf)
		}
		return d.standing.Priority != "" && !d.site.outranks(c.Priority, d.standing.Priority)
	})
}

func (d *draft) raises(v version) bool { return len(d.raising(v.claims())) > 0 }

// had reports whether a version's author can be shown to have had a claim. Anyone has had their
// own. Our CAD has also had whatever stood when a request or a notice reached it.
func (d *draft) had(v version, c Claim) bool {
	switch {
	case v.doubted:
		return false
	case c.By == v.by:
		return true
	case v.by != byCAD:
		return false
	}
	// With its message purged, the claim is older than all that are left.
	first := max(0, slices.IndexFunc(d.Call.Messages, func(m *Message) bool { return m.Key == c.From }))
	return d.Call.Messages[first:].has(func(m *Message) bool {
		named := strings.EqualFold(m.RequestID, v.request.Replaces) || strings.EqualFold(m.RequestID, v.request.ID)
		if m.Kind == Notice {
			return m.delivered() || named
		}
		return m.asks() && d.site.inbound(d.caseOf(m)) && (m.delivered() || named && m.MayHaveArrived())
	})
}

// after returns what stands after a version. Silence takes nothing back.
func (d *draft) after(v version) Standing {
	own := v.claims()
	next := Standing{At: d.standing.At, Unseen: d.standing.Unseen && v.doubted}
	if v.doubted {
		own = d.raising(own)
		next.Unseen = next.Unseen || len(own) > 0
	}
	for _, c := range d.standing.Claims {
		switch i := slices.IndexFunc(own, c.hasSubjectOf); {
		case !d.had(v, c):
			next.Claims, next.Unseen = append(next.Claims, c), next.Unseen || v.by == byCAD
		case !c.isDanger():
		case i >= 0 && v.bundle != nil:
			own[i].First, own[i].Danger = c.First, narrate.JoinDangers(own[i].Danger, c.Danger)
		case i >= 0:
			own[i].First, own[i].Danger = c.First, narrate.Restated(own[i].Danger, c.Danger)
		case !narrate.Denies(v.request.Flags, c.Danger) && narrate.IndexOf(v.ended, c.Danger) < 0:
			next.Claims = append(next.Claims, c)
		}
	}
	return d.site.with(next, own...)
}

// firstToldOfDanger reports whether a message told of a danger that stands, and that an earlier one lacks.
func (d *draft) firstToldOfDanger(later, earlier *Message) bool {
	since := d.Call.Messages.after(earlier)
	return slices.ContainsFunc(d.standing.Claims, func(c Claim) bool {
		return c.First == later.Key && !slices.ContainsFunc(d.standing.Claims, func(other Claim) bool {
			return other.hasSubjectOf(c) && since.Message(other.First) == nil
		})
	})
}
