package simulate

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
)

// ScriptLookups is like Script, with a step for each GET.
func (p *Peer) ScriptLookups(steps ...Step) {
	p.lock()
	defer p.mu.Unlock()
	p.lookupScript = append(p.lookupScript, steps...)
}

// Lookups returns the path of every GET so far, without its query.
func (p *Peer) Lookups() []string {
	p.lock()
	defer p.mu.Unlock()
	return slices.Clone(p.lookups)
}

func (p *Peer) lookUp(w http.ResponseWriter, r *http.Request) {
	p.lock()
	p.lookups = append(p.lookups, r.URL.Path)
	step := next(&p.lookupScript)
	found, err := p.resource(r)
	p.mu.Unlock()

	if !step.takesEffect() {
		err = step.refusal()
	}
	if !p.play(step, w, r) {
		return
	}
	if err != nil {
		bars.WriteError(w, r, err)
		return
	}
	bars.Write(w, r, http.StatusOK, found)
}

// resource returns what a GET asks for. The caller holds the lock.
func (p *Peer) resource(r *http.Request) (*fhir.Element, error) {
	if _, err := p.readHeaders(r); err != nil {
		return nil, err
	}
	switch r.URL.Path {
	case "/metadata":
		return p.capabilities("").Statement(), nil
	case "/MessageDefinition":
		context, err := bars.ReadContext(r.URL.Query())
		if err != nil {
			return nil, err
		}
		return p.capabilities(context.ServiceID).Definitions(context)
	case "/ServiceRequest":
		search, err := bars.ReadSearch(r.URL.Query())
		if err != nil {
			return nil, err
		}
		var found []*fhir.Element
		for _, c := range p.cases {
			if search.Matches(c.answer) {
				found = append(found, c.serviceRequest)
			}
		}
		return bars.Searchset(found, p.now()), nil
	}
	if id, ok := strings.CutPrefix(r.URL.Path, "/ServiceRequest/"); ok {
		if c := p.byID(id); c != nil {
			return c.serviceRequest, nil
		}
	}
	return nil, bars.NotFound.New("there is no such resource")
}

func (p *Peer) capabilities(asked string) bars.Capabilities {
	return bars.Capabilities{
		ServiceID: cmp.Or(p.ServiceID, asked),
		Name:      "Stand-in BaRS peer",
		Software:  bars.Software{Name: "itkbars simulate", Version: "1"},
		Date:      p.now(),
		UseCases:  p.useCases(),
		Requested: p.useCases(),
	}
}
