package gateway

import (
	"cmp"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/mappings"
)

// category returns the most urgent ARP category in a request. If any priority is unclear it
// returns none, so such a request is never held for validation.
func (g *Gateway) category(r *hl7v3.Request) mappings.Category {
	_, category := g.mapping.Tables.Priority(r.Priority.Code)
	for _, extra := range r.ExtraPriorities {
		if _, other := g.mapping.Tables.Priority(extra.Code); other.Level() < category.Level() {
			category = other
		}
	}
	return category
}

// mostUrgent returns the one of a request's priorities that counts.
func (g *Gateway) mostUrgent(r *hl7v3.Request) *hl7v3.Code {
	most := &r.Priority
	for _, extra := range r.ExtraPriorities {
		if g.levelOf(extra) < g.levelOf(most) {
			most = extra
		}
	}
	return most
}

// level is 1 for the most urgent request.
func (g *Gateway) level(r *hl7v3.Request) int { return g.levelOf(g.mostUrgent(r)) }

// levelOf gives an unclear priority the default's level.
func (g *Gateway) levelOf(priority *hl7v3.Code) int {
	_, category := g.mapping.Tables.Priority(priority.Code)
	return cmp.Or(category, g.mapping.Tables.DefaultCategory()).Level()
}
