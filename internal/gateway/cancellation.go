package gateway

import (
	"context"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/words"
)

// cancellation tells the CAD by a notice, since HL7 v3 has no message for it.
func (f *fromBaRS) cancellation(ctx context.Context, x *exchange) (*hl7v3.Request, error) {
	if f.g.config.CAD.Cancel == config.CancelRefuse {
		return nil, fail(refused, "not cancelled: this service takes cancellations by phone only").
			withReference(x.kase.ReceiverReference)
	}
	var reasons []string
	for _, path := range []string{"reasonCode.text", "reasonCode.coding.display"} {
		for _, reason := range f.message.ServiceRequest.All(path) {
			reasons = append(reasons, reason.Value)
		}
	}
	notice := "CANCELLED BY SENDER"
	if len(reasons) > 0 {
		notice += ": " + strings.Join(slices.Compact(reasons), "; ")
	}
	r, err := f.g.storedRequest(ctx, latest(x.others, standing), store.Sent)
	if err != nil {
		return nil, err
	}
	f.g.makeReplacement(r, x.key, latest(x.others, mayHaveArrived))
	r.LeadWith(words.Sentence(notice))
	return r, nil
}
