package gateway

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/gorilla/mux"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
)

// barsRequest is a request that has been let in, and whose headers are in order.
type barsRequest struct {
	*http.Request
	headers bars.Headers
	*visit
}

type barsEndpoint func(context.Context, barsRequest) (reply, error)

// BaRS returns the handler of a BaRS receiver, with the base path /.
func (g *Gateway) BaRS() http.Handler {
	router := mux.NewRouter().SkipClean(true)
	router.Handle("/$process-message", g.serveBaRS(http.MethodPost, g.processMessage))
	router.Handle("/metadata", g.serveBaRS(http.MethodGet, g.metadata))
	router.Handle("/MessageDefinition", g.serveBaRS(http.MethodGet, g.definitions))
	router.Handle("/ServiceRequest", g.serveBaRS(http.MethodGet, g.searchRequests))
	router.Handle("/ServiceRequest/{id}", g.serveBaRS(http.MethodGet, g.readRequest))
	router.NotFoundHandler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		bars.WriteError(w, r, bars.NotFound.New("there is no such endpoint; messages go to POST /$process-message"))
	})
	return router
}

func (g *Gateway) serveBaRS(method string, endpoint barsEndpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method != method {
			w.Header().Set("Allow", method)
			bars.WriteError(w, r, bars.MethodNotAllowed.New("the method must be "+method))
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), g.config.Timeouts.BaRS)
		defer cancel()
		headers, headerErr := g.readHeaders(r)
		g.barsDoor.serve(ctx, w, r, visitor{
			id: headers.CorrelationID, key: barsKey(headers),
			handle: func(v *visit) (reply, error) {
				v.caller.ods = strings.ToUpper(strings.TrimSpace(headers.ODS))
				if err := cmp.Or(v.pace(), headerErr); err != nil {
					return reply{}, err
				}
				return endpoint(ctx, barsRequest{r, headers, v})
			},
			refuse: g.barsCaller(headers).refuse,
			write:  func(answer reply) { bars.Write(w, r, answer.status, answer.resource) },
		})
	}
}

func (g *Gateway) readHeaders(r *http.Request) (bars.Headers, error) {
	headers, err := bars.ReadHeaders(r.Header)
	if err != nil {
		return headers, err
	}
	if headers.Target != "" && headers.Target != g.config.Service.ServiceID {
		return headers, bars.BrokenRule.At("NHSD-Target-Identifier", "names another service; this is "+g.config.Service.ServiceID)
	}
	_, err = bars.Negotiate(r)
	return headers, err
}

// barsKey leaves out the correlation id, which some senders change on a repeat.
func barsKey(h bars.Headers) string {
	if h.RequestID == "" {
		return ""
	}
	return "bars/" + h.RequestID
}

func (g *Gateway) processMessage(ctx context.Context, r barsRequest) (reply, error) {
	data, err := r.readBody(r.Request, g.readFHIR)
	if err != nil {
		return reply{}, err
	}
	in, err := r.unwrap(data)
	_, limited := errors.AsType[*failure](err)
	switch {
	case limited:
		return reply{}, err
	case err != nil:
		return reply{}, bars.Malformed.New(err.Error())
	case in.Format != convert.BaRS:
		return reply{}, bars.Malformed.At("body", "is not a Bundle of FHIR R4; this listener takes no STU3 or HL7 v3")
	}
	message, err := bars.ReadMessage(in.Bundle)
	if err != nil {
		return reply{}, err
	}
	if err := cmp.Or(g.admitBaRS(r.caller, message), g.checkMessage(message)); err != nil {
		return reply{}, err
	}
	h := r.headers
	x := &exchange{key: barsKey(h), hash: hash(in.Bundle.AppendJSON(nil)), sender: message.SenderODS(), received: data, trace: r.trace}
	if message.Kind == bars.Response {
		return g.takeResponse(ctx, x, &response{barsCaller: g.barsCaller(h), g: g, message: message, caller: r.caller})
	}
	flow := &fromBaRS{barsCaller: g.barsCaller(h), g: g, in: in, message: message, headers: h, caller: r.caller}
	x.flow, x.answerer, x.direction, x.destination = flow, flow, store.FromBaRS, g.config.Service.ODS
	return g.carry(ctx, x), nil
}

// checkMessage applies the rules that need no case.
func (g *Gateway) checkMessage(m *bars.Message) error {
	if err := m.Check(); err != nil {
		return err
	}
	own, accepted := g.config.Service.ServiceID, g.config.CAD.UseCases
	switch {
	case m.Kind == bars.Response && m.Validation && m.SourceID() == own:
		// The official validation responses keep the request's endpoints as they were.
	case m.DestinationID() != "" && m.DestinationID() != own:
		return bars.BrokenRule.At(m.Header.Path()+".destination.endpoint", "names another service; this is "+own)
	case m.Kind == bars.NewRequest && !slices.Contains(accepted, m.UseCase):
		return bars.Unprocessable.At(m.ServiceRequest.Path()+".category",
			"the use cases that this service accepts are "+strings.Join(accepted, ", "))
	}
	return nil
}

// ringUs ends the text of an error after which a sender should phone.
func (g *Gateway) ringUs() string {
	if g.config.Service.Phone == "" {
		return "; pass it by phone"
	}
	return "; phone " + g.config.Service.Phone
}

// barsCaller answers with OperationOutcomes.
type barsCaller struct {
	requestID string
	ringUs    string
}

func (g *Gateway) barsCaller(h bars.Headers) barsCaller { return barsCaller{h.RequestID, g.ringUs()} }

var barsProblems = map[problem]bars.Problem{
	invalid:     bars.BrokenRule,
	refused:     {Status: http.StatusUnprocessableEntity, Code: bars.Unprocessable.Code, Issue: "processing"},
	unreachable: bars.Unavailable,
	unconfirmed: bars.Timeout,
	inFlight:    bars.TooEarly,
	conflict:    bars.Conflict, // never "duplicate", which would confirm delivery
	broken:      bars.NoStore,
	denied:      bars.Forbidden,
	tooLarge:    {Status: http.StatusBadRequest, Code: bars.Malformed.Code, Issue: "too-long"},
	tooFast:     bars.TooManyRequests,
	overloaded:  bars.Unavailable,
}

func (c barsCaller) refuse(err error) reply {
	e, ok := errors.AsType[*bars.Error](err)
	if !ok {
		f := asFailure(err)
		e = barsProblems[f.problem].New(f.reason + c.ringUs)
	}
	return resourceReply(e.Status, e.Outcome(c.requestID))
}

// repeat gives the 409 by which the standard confirms an earlier delivery.
func (c barsCaller) repeat(first *store.Message) reply {
	text := fail(conflict, "this message has been delivered already").withReference(first.Reference)
	return c.refuse(bars.AlreadyProcessed.New(text.reason))
}

func resourceReply(status int, resource *fhir.Element) reply {
	return reply{status: status, body: resource.AppendJSON(nil), resource: resource}
}
