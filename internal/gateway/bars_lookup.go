package gateway

import (
	"context"
	"net/http"

	"github.com/gorilla/mux"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/store"
)

var errNoSuchRequest = bars.NotFound.New("the ServiceRequest is not known here")

func found(resource *fhir.Element) reply { return reply{status: http.StatusOK, resource: resource} }

func (g *Gateway) metadata(context.Context, barsRequest) (reply, error) {
	return found(g.capabilities.Statement()), nil
}

func (g *Gateway) definitions(_ context.Context, r barsRequest) (reply, error) {
	asked, err := bars.ReadContext(r.URL.Query())
	if err != nil {
		return reply{}, err
	}
	definitions, err := g.capabilities.Definitions(asked)
	return found(definitions), err
}

func (g *Gateway) readRequest(ctx context.Context, r barsRequest) (reply, error) {
	answers, err := g.latestAnswers(ctx, r.caller, store.Key{Kind: store.ByServiceRequestID, Value: mux.Vars(r.Request)["id"]})
	if err != nil {
		return reply{}, err
	}
	if len(answers) == 0 {
		return reply{}, errNoSuchRequest
	}
	return found(answers[0].ServiceRequest.Clone()), nil
}

func (g *Gateway) searchRequests(ctx context.Context, r barsRequest) (reply, error) {
	search, err := bars.ReadSearch(r.URL.Query())
	if err != nil {
		return reply{}, err
	}
	key := store.Key{Kind: store.ByNHSNumber, Value: search.NHSNumber}
	if search.NHSNumber == "" {
		key = store.Key{Kind: store.ByPostcode, Value: search.Postcode}
	}
	answers, err := g.latestAnswers(ctx, r.caller, key)
	var matches []*fhir.Element
	for _, answer := range answers {
		if search.Matches(answer) {
			matches = append(matches, answer.ServiceRequest)
		}
	}
	return found(bars.Searchset(matches, g.now())), err
}

// latestAnswers returns the current version of each case that has a key and that a caller sent.
// It gives no sign that there are others.
func (g *Gateway) latestAnswers(ctx context.Context, who caller, key store.Key) ([]*bars.Message, error) {
	if err := g.admitSender(who, g.barsDoor.senders, who.ods); err != nil {
		return nil, err
	}
	cases, err := g.findCases(ctx, store.FromBaRS, key)
	if err != nil {
		return nil, err
	}
	var answers []*bars.Message
	for _, c := range cases {
		if own, err := g.sentBy(ctx, who, c); err != nil {
			return nil, err
		} else if !own {
			continue
		}
		x := &exchange{}
		if err := g.load(ctx, x, c.ID); err != nil {
			return nil, err
		}
		if last := latest(x.others, delivered); last != nil {
			answer, err := g.storedMessage(ctx, last, store.OurAnswer)
			if err != nil {
				return nil, err
			}
			if x.kase.State == store.Completed {
				answer.ServiceRequest.Set("status", "completed")
			}
			answers = append(answers, answer)
		}
	}
	return answers, nil
}
