package gateway

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/itk"
)

// maxPostcodes bounds the rows that one message adds while it holds the store's writer.
const maxPostcodes = 20

// fromBaRS sends a BaRS referral or validation request to our CAD as an Ambulance Request, and each update or
// cancellation as a replacement of the one before.
type fromBaRS struct {
	barsCaller
	g       *Gateway
	in      *convert.Message
	message *bars.Message
	headers bars.Headers
	caller  caller

	previous *bars.Message // our last answer in the case, if any
	answer   *fhir.Element
}

// findCase goes by ServiceRequest.id, as the standard says.
func (f *fromBaRS) findCase(ctx context.Context) (string, error) {
	m := f.message
	if m.Kind == bars.NewRequest {
		return deriveID("case", m.SourceID(), strings.ToLower(m.ID())), nil
	}
	if m.ServiceRequestID() == "" {
		return f.findUnnamedCase(ctx)
	}
	cases, err := f.g.findCases(ctx, store.FromBaRS, store.Key{Kind: store.ByServiceRequestID, Value: m.ServiceRequestID()})
	if err != nil {
		return "", err
	}
	if len(cases) == 0 {
		return f.findUnnamedCase(ctx)
	}
	return cases[0].ID, nil
}

// findUnnamedCase is for a message without our id, such as the official updates and cancellations. It goes by
// the ids that the sender chose, and never guesses between two cases. An id that we never gave
// is overruled only if the correlation id agrees too.
func (f *fromBaRS) findUnnamedCase(ctx context.Context) (string, error) {
	m := f.message
	for _, key := range []store.Key{{Kind: store.ByBundleID, Value: m.ID()}, {Kind: store.ByRequestURL, Value: f.requestURL()}} {
		cases, err := f.g.findCases(ctx, store.FromBaRS, key)
		if err != nil {
			return "", err
		}
		cases = slices.DeleteFunc(cases, func(c *store.Case) bool {
			return c.PeerServiceID != m.SourceID() || c.State == store.NotDelivered ||
				m.ServiceRequestID() != "" && c.CorrelationID != f.headers.CorrelationID ||
				m.NHSNumber() != "" && c.Patient.NHSNumber != "" && m.NHSNumber() != c.Patient.NHSNumber
		})
		if cases = prefer(cases, func(c *store.Case) bool { return c.CorrelationID == f.headers.CorrelationID }); len(cases) == 1 {
			return cases[0].ID, nil
		}
	}
	return "", errNoSuchRequest
}

func (f *fromBaRS) requestURL() string { return f.message.ServiceRequest.Parent().Get("fullUrl") }

func (f *fromBaRS) admit(ctx context.Context, x *exchange) (err error) {
	m, open := f.message, latest(x.others, mayHaveArrived) != nil
	switch {
	case m.Kind == bars.NewRequest && open:
		reused := fail(invalid, "has been used for an earlier request").withReference(x.kase.ReceiverReference)
		return bars.BrokenRule.At("Bundle.id", reused.reason)
	case m.Kind == bars.NewRequest:
		return nil
	case !open:
		return errNoSuchRequest
	}
	same, err := f.g.sameCertificate(ctx, f.caller, x.kase)
	switch {
	case err != nil:
		return err
	case m.SourceID() != x.kase.PeerServiceID || !same:
		return bars.Unauthorized.At(m.Header.Path()+".source.endpoint", "only the service that made a request may change it")
	case x.kase.State.Closed() && (x.kase.State != store.Rejected || m.Kind != bars.Cancellation):
		return fail(conflict, "not delivered: the request has been %s", x.kase.State)
	case m.Kind == bars.Update && m.Validation != x.kase.IsValidation():
		return bars.BrokenRule.At(m.ServiceRequest.Path()+".category", "an update cannot change between referral and validation")
	}
	if same, err = f.g.sameOrganisation(ctx, f.caller, x.kase); err != nil {
		return err
	} else if !same {
		x.kase.Attention = attentionSender
	}
	if last := latest(x.others, delivered); last != nil {
		if f.previous, err = f.g.storedMessage(ctx, last, store.OurAnswer); err != nil {
			return err
		}
	}
	return m.CheckStamps(f.previous)
}

func (f *fromBaRS) build(ctx context.Context, x *exchange) error {
	m, kase := f.message, x.kase
	build := f.translate
	switch m.Kind {
	case bars.NewRequest:
		x.message.Kind = store.NewRequest
		kase.Peer, kase.PeerServiceID = cmp.Or(m.SenderODS(), f.headers.ODS), m.SourceID()
		kase.UseCase, kase.SenderReference = m.UseCase, m.SenderReference()
		kase.BundleID, kase.CorrelationID = m.ID(), f.headers.CorrelationID
		x.keys = append(x.keys, f.caller.certificateKey(kase), f.caller.organisationKey(kase))
	case bars.Update:
		x.message.Kind = store.Update
	default:
		x.message.Kind, build = store.Cancellation, f.cancellation
	}
	x.addKey(store.ByRequestID, f.headers.RequestID)
	x.addKey(store.ByBundleID, m.ID())
	x.addKey(store.ByCorrelationID, f.headers.CorrelationID)
	x.addKey(store.ByRequestURL, f.requestURL())
	x.addKey(store.ByNHSNumber, m.NHSNumber())
	postcodes := m.Patient().All("address.postalCode")
	for _, postcode := range postcodes[:min(len(postcodes), maxPostcodes)] {
		x.addKey(store.ByPostcode, postcode.Value)
	}

	request, err := build(ctx, x)
	if err != nil {
		return err
	}
	f.g.describe(x, request)
	own := f.g.config
	return f.g.wrapITK(x, itk.Request{Payload: request.XML()}, own.Service.ODS, own.CAD.URL)
}

func (f *fromBaRS) translate(_ context.Context, x *exchange) (*hl7v3.Request, error) {
	options := f.g.mapping
	options.Now, options.Receiver = f.g.now(), fhirmap.Service(f.g.config.Service)
	options.History = &fhirmap.History{RequestIDs: x.requestIDs()}
	result, err := f.in.Translate(convert.Options{To: convert.V3, Mapping: options})
	if err != nil {
		return nil, fail(invalid, "%v", err)
	}
	x.message.Warnings = result.Ledger.Warnings
	return result.Request, nil
}

func (f *fromBaRS) send(ctx context.Context, x *exchange) receipt {
	return f.g.sendITK(ctx, x.sent, f.g.config.Service.ODS)
}

func (f *fromBaRS) accept(x *exchange, _ receipt) {
	f.answer = f.message.Answer(bars.Acceptance{
		Seed: f.headers.RequestID, Now: f.g.now(), CaseReference: x.kase.ReceiverReference, Previous: f.previous,
	})
	if f.previous != nil {
		x.checkPatient(f.previous.NHSNumber(), f.message.NHSNumber())
	}
	if answer, err := bars.ReadMessage(f.answer); err == nil {
		if encounter := answer.ReceiverEncounter(); encounter != nil {
			encounter.Set("status", cmp.Or(x.kase.Status, "planned"))
		}
		x.kase.ServiceRequestID = answer.ServiceRequestID()
		x.addKey(store.ByServiceRequestID, x.kase.ServiceRequestID)
	}
}

func (f *fromBaRS) acknowledge(*exchange) reply { return resourceReply(http.StatusOK, f.answer) }
