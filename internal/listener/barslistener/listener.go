// Package barslistener is a BaRS receiver, with the base path /.
package barslistener

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/gorilla/mux"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/listener"
)

type handler struct {
	*listener.Port
	capabilities bars.Capabilities
}

// request is one that has been let in, and whose headers are in order.
type request struct {
	*http.Request
	*listener.Visit
	headers bars.Headers
}

type endpoint func(context.Context, request) (listener.Reply, error)

// New returns the handler of the BaRS port.
func New(o listener.Options, software bars.Software) http.Handler {
	own := o.Config.Service
	h := handler{
		listener.NewPort(o, "bars", cmp.Or(o.Config.Listen.BaRS, &config.BaRSListener{}).Senders),
		bars.Capabilities{ServiceID: own.ServiceID, Name: own.Name, Software: software, Date: o.Now(), UseCases: o.Config.CAD.UseCases},
	}
	for _, peer := range o.Config.Peers {
		if peer.BaRS != nil {
			h.capabilities.Requested = append(h.capabilities.Requested, peer.BaRS.UseCase)
		}
	}
	router := mux.NewRouter().SkipClean(true)
	router.Handle("/$process-message", h.serve(http.MethodPost, h.processMessage))
	router.Handle("/metadata", h.serve(http.MethodGet, h.metadata))
	router.Handle("/MessageDefinition", h.serve(http.MethodGet, h.definitions))
	router.Handle("/ServiceRequest", h.serve(http.MethodGet, h.searchRequests))
	router.Handle("/ServiceRequest/{id}", h.serve(http.MethodGet, h.readRequest))
	router.NotFoundHandler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		bars.WriteError(w, r, bars.NotFound.New("there is no such endpoint; messages go to POST /$process-message"))
	})
	return router
}

func (h handler) serve(method string, answer endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method != method {
			w.Header().Set("Allow", method)
			bars.WriteError(w, r, bars.MethodNotAllowed.New("the method must be "+method))
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), h.Config.Timeouts.BaRS)
		defer cancel()
		headers, headerErr := h.readHeaders(r)
		protocol := listener.Protocol{
			ID: headers.CorrelationID,
			Handle: func(v *listener.Visit) (listener.Reply, error) {
				v.Caller.ODS = strings.ToUpper(strings.TrimSpace(headers.ODS))
				if err := cmp.Or(v.Pace(), headerErr); err != nil {
					return listener.Reply{}, err
				}
				return answer(v.Waiting(), request{r, v, headers})
			},
			Word:  sender{headers.RequestID, h.ringUs(), nil}.word,
			Write: func(reply listener.Reply) { bars.Write(w, r, reply.Status, reply.Resource) },
		}
		if headers.RequestID != "" {
			protocol.Key = call.BaRSKey(headers.RequestID)
		}
		h.Serve(ctx, w, r, protocol)
	}
}

func (h handler) readHeaders(r *http.Request) (bars.Headers, error) {
	headers, err := bars.ReadHeaders(r.Header)
	if err != nil {
		return headers, err
	}
	if own := h.Config.Service; headers.Target != "" && !own.IsCalled(headers.Target) {
		return headers, bars.BrokenRule.At("NHSD-Target-Identifier", "names another service; this is "+own.ServiceID)
	}
	_, err = bars.Negotiate(r)
	return headers, err
}

func (h handler) processMessage(ctx context.Context, r request) (listener.Reply, error) {
	data, err := r.ReadBody(r.Request, h.readBody)
	if err != nil {
		return listener.Reply{}, err
	}
	in, err := r.Unwrap(data)
	_, limited := errors.AsType[*call.Failure](err)
	switch {
	case limited:
		return listener.Reply{}, err
	case err != nil:
		return listener.Reply{}, bars.Malformed.New(err.Error())
	case in.Format != convert.BaRS:
		return listener.Reply{}, bars.Malformed.At("body", "is not a Bundle of FHIR R4; this listener takes no STU3 or HL7 v3")
	}
	m, err := bars.ReadMessage(in.Bundle)
	if err == nil {
		err = h.admit(r.Visit, m)
	}
	if err != nil {
		return listener.Reply{}, err
	}
	arrival := call.Arrival{
		Key: r.Trace.Key, Hash: listener.Hash(in.Bundle.AppendJSON(nil)), Sender: m.SenderODS(), Body: data,
		Warnings: in.Warnings, Refusal: call.AsFailure(h.check(m)),
	}
	incoming := listener.Incoming{Trace: r.Trace, Word: sender{r.headers.RequestID, h.ringUs(), m}.word}
	if m.Kind == bars.Response {
		incoming.Event = call.ResponseArrived{Arrival: arrival, Message: m, Caller: r.Identity()}
	} else {
		incoming.Event = call.ReferralArrived{Arrival: arrival, Message: m, Headers: r.headers, Caller: r.Identity()}
		incoming.Destination = h.Config.Service.ODS
	}
	return h.Gateway.Carry(ctx, incoming), nil
}

// readBody adds the advice to phone, since sending the same again may not help.
func (h handler) readBody(r *http.Request, limit int) ([]byte, error) {
	data, err := bars.ReadBody(r, limit)
	if errors.Is(err, problems[call.TooLarge]) {
		return nil, listener.OverSize(limit)
	}
	if e, ok := errors.AsType[*bars.Error](err); ok {
		e.Message += h.ringUs()
	}
	return data, err
}

// admit leaves a response to its case, which only its own peer can move.
func (h handler) admit(v *listener.Visit, m *bars.Message) error {
	if m.Kind == bars.Response {
		return nil
	}
	for _, peer := range h.Config.Peers {
		if peer.ServiceID != "" && peer.ServiceID == m.SourceID() && !v.Caller.MaySpeakFor(&peer) {
			return listener.ErrImpostor
		}
	}
	return v.Admit(m.SenderODS())
}

// check applies the rules that need no case.
func (h handler) check(m *bars.Message) error {
	if err := m.Check(); err != nil {
		return err
	}
	own, accepted := h.Config.Service.ServiceID, h.Config.CAD.UseCases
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
func (h handler) ringUs() string {
	if h.Config.Service.Phone == "" {
		return "; pass it by phone"
	}
	return "; phone " + h.Config.Service.Phone
}
