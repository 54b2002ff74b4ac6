package gateway

import (
	"cmp"
	"context"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
)

// toBaRS sends an ITK request to a BaRS peer as a referral or a validation request, and a
// replacement as an update.
type toBaRS struct {
	itkRequest
	peer  *barsPeer
	built *fhir.Element // nil on a retry
}

// admit leaves a first attempt to build, so that the journal has the CAD's latest version even
// when the peer does not get it.
func (f *toBaRS) admit(ctx context.Context, x *exchange) error {
	if err := f.itkRequest.admit(ctx, x); err != nil || x.message.SentID == "" {
		return err
	}
	return f.checkOpen(x.kase)
}

func (f *toBaRS) checkOpen(kase *store.Case) error {
	switch {
	case kase.State == store.Breached, !kase.State.Closed() && f.g.pastBreach(kase):
		return errBreached
	case kase.State.Closed():
		return fail(refused, "not delivered: the earlier request has been %s", kase.State).withReference(kase.ReceiverReference)
	}
	return nil
}

func (f *toBaRS) build(ctx context.Context, x *exchange) error {
	f.describe(x)
	kase := x.kase
	kase.PeerServiceID, kase.UseCase = f.peer.ServiceID, cmp.Or(kase.UseCase, f.peer.BaRS.UseCase)
	kase.CorrelationID = cmp.Or(kase.CorrelationID, deriveID("correlation", kase.ID))
	x.addKey(store.ByCorrelationID, kase.CorrelationID)
	opened := latest(x.others, standing) != nil
	if opened {
		x.message.Kind = store.Update
	}
	if kase.IsValidation() {
		if err := f.setBreach(x); err != nil {
			return err
		}
	}
	if err := f.checkOpen(kase); err != nil {
		return err
	}
	if x.unsent {
		return errBusy
	}
	if !opened {
		if err := f.g.checkOffer(ctx, f.peer, kase.UseCase); err != nil {
			return err
		}
	}
	return f.translate(ctx, x)
}

func (f *toBaRS) translate(ctx context.Context, x *exchange) error {
	kase := x.kase
	earlier, err := f.g.followOn(ctx, x, f.peer)
	if err != nil {
		return err
	}
	options := f.g.mapping
	options.Now, options.UseCase, options.Breach = f.g.now(), kase.UseCase, kase.Breach
	options.Receiver = fhirmap.Service{ODS: f.peer.ODS, Name: f.peer.Name, ServiceID: f.peer.ServiceID}
	options.History = &fhirmap.History{ClockStart: kase.ClockStart}
	if earlier != nil {
		options.History.RequestIDs = x.requestIDs()
	} else {
		// If an original was sent, it may never have arrived, and two referrals are safer than
		// none. The new one says what it replaces, and the case goes on needing attention.
		x.message.Kind = store.NewRequest
	}
	result, err := f.in.Translate(convert.Options{To: convert.BaRS, Mapping: options})
	if err != nil {
		return fail(invalid, "%v", err)
	}
	bundle := result.Bundle
	if earlier != nil {
		if bundle, err = earlier.Update(bundle, options.Now); err != nil {
			return err
		}
		bundle.Set("timestamp", result.Bundle.Get("timestamp")) // it carries the replacement's own time
	}

	f.built, x.sent = bundle, f.peer.client.Format.Encode(bundle)
	x.message.Warnings = result.Ledger.Warnings
	x.message.SentID, x.message.SentCorrelationID = deriveID("request", x.key, x.hash), kase.CorrelationID
	kase.BundleID = bundle.Get("id")
	x.addKey(store.ByBundleID, kase.BundleID)
	return nil
}

func (f *toBaRS) send(ctx context.Context, x *exchange) receipt {
	r := f.peer.send(ctx, x.message, x.sent, f.built)
	if r.failure != nil || r.serviceRequestID != "" || x.kase.ServiceRequestID != "" {
		return r
	}
	// A 409 gives no id. If a quick search does not find it, the next update tries again.
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	if sent, err := parseBaRS(x.sent); err == nil {
		if found, err := f.peer.client.Recover(ctx, sent); err == nil {
			r.serviceRequestID = found.Get("id")
		}
	}
	return r
}

func (f *toBaRS) accept(x *exchange, r receipt) { x.learnServiceRequestID(r.serviceRequestID) }
