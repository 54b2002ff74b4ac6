package barslistener

import (
	"context"
	"net/http"

	"github.com/gorilla/mux"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/listener"
)

func found(resource *fhir.Element) listener.Reply {
	return listener.Reply{Status: http.StatusOK, Resource: resource}
}

func (h handler) metadata(context.Context, request) (listener.Reply, error) {
	return found(h.capabilities.Statement()), nil
}

func (h handler) definitions(_ context.Context, r request) (listener.Reply, error) {
	query := r.URL.Query()
	for i, value := range query["context"] {
		if own := h.Config.Service; own.IsCalled(value) {
			query["context"][i] = bars.Endpoint(own.ServiceID)
		}
	}
	asked, err := bars.ReadContext(query)
	if err != nil {
		return listener.Reply{}, err
	}
	definitions, err := h.capabilities.Definitions(asked)
	return found(definitions), err
}

func (h handler) readRequest(ctx context.Context, r request) (listener.Reply, error) {
	answers, err := h.latestAnswers(ctx, r, call.Key{Kind: call.ByServiceRequestID, Value: mux.Vars(r.Request)["id"]})
	if err != nil {
		return listener.Reply{}, err
	}
	if len(answers) == 0 {
		return listener.Reply{}, call.ErrNoSuchRequest
	}
	return found(answers[0].ServiceRequest.Clone()), nil
}

func (h handler) searchRequests(ctx context.Context, r request) (listener.Reply, error) {
	search, err := bars.ReadSearch(r.URL.Query())
	if err != nil {
		return listener.Reply{}, err
	}
	key := call.Key{Kind: call.ByNHSNumber, Value: search.NHSNumber}
	if search.NHSNumber == "" {
		key = call.Key{Kind: call.ByPostcode, Value: search.Postcode}
	}
	answers, err := h.latestAnswers(ctx, r, key)
	var matches []*fhir.Element
	for _, answer := range answers {
		if search.Matches(answer) {
			matches = append(matches, answer.ServiceRequest)
		}
	}
	return found(bars.Searchset(matches, h.Now())), err
}

// latestAnswers gives no sign that there are cases of other callers.
func (h handler) latestAnswers(ctx context.Context, r request, key call.Key) ([]*bars.Message, error) {
	if err := r.Admit(); err != nil {
		return nil, err
	}
	return h.Gateway.Requests(ctx, r.Identity(), key)
}
