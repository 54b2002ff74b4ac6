package console

import (
	"net/http"

	"github.com/itkbars/itkbars/internal/store"
)

// A pulse is what every open page asks for, to keep its title, its alarm and its session's end.
type pulse struct {
	Attention int `json:"attention"` // how many cases need it
	// Reasons has a mark for each reason of each case. A count would hide one that came as another went.
	Reasons     []string `json:"reasons"`
	SecondsLeft int      `json:"secondsLeft"` // of the session
	Renewable   bool     `json:"renewable"`   // activity would put its end off
}

func (v *visit) pulse() error {
	ctx, now := v.r.Context(), v.g.Now()
	cases, more, err := v.g.Cases(ctx, store.Query{AttentionOnly: true, Limit: largestPage})
	if err != nil {
		return err
	}
	deadline := v.sessions.deadline(v.session)
	p := pulse{len(cases), []string{}, int(deadline.Sub(now).Seconds()), deadline.Before(v.sessions.expiry(v.session))}
	for _, c := range cases {
		for _, reason := range c.Attention.Reasons() {
			p.Reasons = append(p.Reasons, digest(c.ID, string(reason)))
		}
	}
	if more {
		activity, err := v.g.Activity(ctx, now, chartStep)
		if err != nil {
			return err
		}
		p.Attention = activity.Counts.Attention
	}
	writeJSON(v.w, http.StatusOK, p)
	return nil
}
