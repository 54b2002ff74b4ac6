// Package itklistener takes Ambulance Requests, on any path: in SOAP, in a bare
// DistributionEnvelope, or bare. The answer is always SOAP.
package itklistener

import (
	"cmp"
	"context"
	"net/http"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

type handler struct {
	*listener.Port
	settings *config.ITKListener
}

// New returns the handler of the ITK port.
func New(o listener.Options) http.Handler {
	settings := cmp.Or(o.Config.Listen.ITK, &config.ITKListener{})
	return handler{listener.NewPort(o, "itk", settings.Senders), settings}
}

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method == http.MethodGet && strings.EqualFold(r.URL.RawQuery, "wsdl") {
		h.serveWSDL(w, r)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), h.Config.Timeouts.ITK)
	defer cancel()
	s := &sender{advice: h.Site.Advice(""), now: h.Now}
	h.Serve(ctx, w, r, listener.Protocol{
		Handle: func(v *listener.Visit) (listener.Reply, error) {
			incoming, err := h.read(v, r, s)
			if err != nil {
				return listener.Reply{}, err
			}
			return h.Gateway.Carry(v.Waiting(), incoming), nil
		},
		Word: s.word,
		Write: func(answer listener.Reply) {
			if r.Method != http.MethodPost {
				w.Header().Set("Allow", http.MethodPost)
				answer.Status = http.StatusMethodNotAllowed
			}
			w.Header().Set("Content-Type", soap.ContentType)
			w.Header().Set("Content-Length", strconv.Itoa(len(answer.Body)))
			w.WriteHeader(answer.Status)
			w.Write(answer.Body)
		},
	})
}

func (h handler) read(v *listener.Visit, r *http.Request, s *sender) (incoming listener.Incoming, _ error) {
	if r.Method != http.MethodPost {
		return incoming, call.Fail(call.Invalid, "an Ambulance Request must be sent with POST; the WSDL is at ?wsdl")
	}
	data, err := v.ReadBody(r, v.ReadSOAP)
	if err != nil {
		return incoming, err
	}
	in, err := s.unwrap(v, data)
	if err != nil {
		return incoming, err
	}
	e := call.RequestArrived{
		Arrival: call.Arrival{Hash: hashXML(in.Payload), Body: data, Warnings: in.Warnings},
		Request: in.Request, Address: call.Address{Path: r.URL.Path},
	}
	payload, security := itk.Request{Payload: data}, soap.Security{}
	if in.SOAP != nil {
		payload, security = itk.Request{Payload: []byte(in.SOAP.Body.Raw()), Namespaces: in.SOAP.Body.Inherited()}, in.SOAP.Security
	}
	if in.ITK != nil {
		payload, e.Sender, e.TrackingID = in.ITK.Forward(), in.ITK.SenderODS(), in.ITK.TrackingID
		payload.Addresses = in.ITK.Addresses
		e.Address.ODS, e.Address.ServiceIDs = in.ITK.To, in.ITK.ToServiceIDs
	}
	if id, err := uuid.Parse(e.TrackingID); err == nil {
		v.Trace.ID = id.String()
	}
	v.Caller.ODS = cmp.Or(e.Sender, strings.ToUpper(in.Request.AuthorODS()))
	payload.Origin = new(itk.OriginOf(v.Caller.ODS))
	if in.ITK != nil && (in.ITK.AuditIdentity != nil || in.ITK.SenderAddress != "") {
		payload.Origin = &in.ITK.Origin
	}
	if err := cmp.Or(v.Admit(), checkSecurity(security, h.settings.WSSecurity, h.Now())); err != nil {
		return incoming, err
	}

	destination := h.Site.Destination(e)
	s.advice = h.Site.Advice(destination)
	if destination != h.Config.Service.ODS && h.Config.Peer(destination) == nil {
		destination = ""
	}
	// A request that is over a limit is not carried, but still counts towards its call.
	e.Refusal = call.AsFailure(v.Pace())
	if e.Refusal == nil && destination != "" {
		e.Refusal = call.AsFailure(v.WaitFor(destination))
	}
	return listener.Incoming{Event: e, Trace: v.Trace, Payload: payload, Destination: destination, Word: s.word}, nil
}
