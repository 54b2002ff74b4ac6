package caller

import (
	"cmp"
	"context"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/journal"
)

func (c *Callers) writeBaRS(ctx context.Context, w call.Write) (call.Written, error) {
	written := call.Written{Write: w}
	earlier, err := c.exchange(ctx, w)
	if err != nil {
		return written, err
	}
	var bundle *fhir.Element
	if w.Request == nil {
		bundle, err = earlier.Cancel(w.Reason, c.Now())
	} else {
		bundle, written.Warnings, err = c.translate(w, earlier)
	}
	if err == nil {
		written.Content.Bundle, err = bars.ReadMessage(bundle)
	}
	if err != nil {
		written.Failure = call.Fail(call.Invalid, "%v", err)
		return written, nil
	}
	written.Content.Bytes, written.BundleID = c.Encode(w.Case, bundle), bundle.Get("id")
	return written, nil
}

// Encode writes a bundle in the format that a case's BaRS service takes.
func (c *Callers) Encode(k *call.Case, bundle *fhir.Element) []byte {
	return c.peerOf(k).client.Format.Encode(bundle)
}

// MappingFor returns the options that translate a case's request for its BaRS peer.
func (c *Callers) MappingFor(k *call.Case, earlier call.Journal) fhirmap.Options {
	options, peer := c.Mapping, cmp.Or(c.Config.Peer(k.Peer), &config.Peer{})
	options.Now, options.UseCase, options.Breach = c.Now(), k.UseCase, k.Breach
	options.Receiver = fhirmap.Service{ODS: k.Peer, Name: peer.Name, ServiceID: k.PeerServiceID}
	options.History = &fhirmap.History{ClockStart: k.ClockStart, RequestIDs: earlier.RequestIDs()}
	return options
}

func (c *Callers) translate(w call.Write, earlier *bars.Exchange) (*fhir.Element, []finding.Finding, error) {
	options := c.MappingFor(w.Case, w.Earlier)
	fresh, ledger, err := fhirmap.ToBaRS(w.Request, options)
	if err != nil {
		return nil, nil, err
	}
	if earlier == nil {
		return fresh, ledger.Warnings, nil
	}
	update, err := earlier.Update(fresh, options.Now)
	if err != nil {
		return nil, nil, err
	}
	update.Set("timestamp", fresh.Get("timestamp")) // it carries the replacement's own time
	return update, ledger.Warnings, nil
}

// exchange returns what an update or a cancellation follows on from, or nil for a new request.
func (c *Callers) exchange(ctx context.Context, w call.Write) (*bars.Exchange, error) {
	if w.Earlier == nil {
		return nil, nil
	}
	sent, err := c.Journal.Content(ctx, w.Earlier.Last((*call.Message).Live).Key, call.Sent)
	if err != nil {
		return nil, err
	}
	x := &bars.Exchange{Sent: sent.Bundle, ServiceRequestID: w.Case.ServiceRequestID}
	if last := w.Earlier.Last(func(m *call.Message) bool {
		return m.Kind == call.Response && m.Outcome == call.Delivered && m.Weight == call.Full
	}); last != nil {
		response, err := c.Journal.Content(ctx, last.Key, call.Received)
		if err != nil {
			return nil, err
		}
		x.Response = response.Bundle
	}
	// There is no echoed bundle where a 409 confirmed the delivery.
	for _, m := range slices.Backward(w.Earlier) {
		if !m.Kind.IsRequest() || m.Outcome != call.Delivered {
			continue
		}
		body, err := c.Journal.Body(ctx, m.Key, call.FarAnswer)
		if err != nil {
			return nil, err
		}
		if answer, err := journal.Parse(body); err == nil {
			x.Answer = answer.Bundle
			break
		}
	}
	return x, nil
}
