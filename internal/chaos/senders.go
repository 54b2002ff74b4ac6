package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/itk"
)

// senders reach the replicas as if through a load balancer, and retry until they have a final answer.
type senders struct {
	replicas []*replica
	dice     *dice
	http     *http.Client
	retries  atomic.Int64
}

// A refusal is a final answer other than an acknowledgement.
type refusal struct{ error }

// attempt returns nil for an acknowledgement.
type attempt func(ctx context.Context, at *addresses) error

func (s *senders) once(ctx context.Context, try attempt) error {
	for {
		if at := s.replicas[s.dice.roll(len(s.replicas))].at.Load(); at != nil {
			return try(ctx, at)
		}
		if !sleep(ctx, 10*time.Millisecond) {
			return ctx.Err()
		}
	}
}

func (s *senders) persist(ctx context.Context, try attempt) error {
	for {
		err := s.once(ctx, try)
		if _, final := errors.AsType[refusal](err); err == nil || final || !sleep(ctx, s.dice.upTo(100*time.Millisecond)) {
			return err
		}
		s.retries.Add(1)
	}
}

func (s *senders) itkRequest(r *hl7v3.Request, to string) attempt {
	payload := r.XML()
	return func(ctx context.Context, at *addresses) error {
		body, err := itk.Request{Payload: payload, From: ours.ODS, To: to, Time: time.Now(), Seed: uuid.NewString()}.SOAP()
		if err != nil {
			return refusal{err}
		}
		_, err = itk.Client{URL: at.ITK + "/itk/" + to, HTTP: s.http}.Send(ctx, body)
		if fault, ok := errors.AsType[*itk.Fault](err); ok && fault.Code != itk.RetryableFailure {
			return refusal{errors.New(fault.Text)}
		}
		return err
	}
}

func (s *senders) barsClient(at *addresses) *bars.Client {
	return &bars.Client{URL: at.BaRS, Target: ours.ServiceID, ODS: east.ODS, Organisation: east.Name, HTTP: s.http, Attempts: 1}
}

func (s *senders) barsMessage(bundle *fhir.Element, requestID string) attempt {
	request := bars.Request{RequestID: requestID, CorrelationID: uuid.NewString(), Body: bundle.JSON()}
	return func(ctx context.Context, at *addresses) error {
		switch result, err := s.barsClient(at).Send(ctx, request); {
		case result.Delivery == bars.Accepted, result.Delivery == bars.Duplicate:
			return nil
		case result.Delivery == bars.Refused && result.Status < http.StatusInternalServerError && result.Status != http.StatusTooManyRequests:
			return refusal{fmt.Errorf("%w: %s", err, result.Body)}
		default:
			return fmt.Errorf("%v: %w", result.Delivery, err)
		}
	}
}

// callAdmin returns the answer of the admin API.
func (s *senders) callAdmin(ctx context.Context, method, url, body string) (status int, answer []byte, _ error) {
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader([]byte(body)))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Authorization", "Bearer "+adminToken)
	response, err := s.http.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	answer, err = io.ReadAll(response.Body)
	return response.StatusCode, answer, err
}

func (s *senders) status(ref, status string) attempt {
	return func(ctx context.Context, at *addresses) error {
		code, answer, err := s.callAdmin(ctx, http.MethodPost, at.Admin+"/api/cases/"+ref+"/status", fmt.Sprintf(`{"status": %q}`, status))
		if err != nil || code == http.StatusAccepted {
			return err
		}
		if err = fmt.Errorf("HTTP %d: %s", code, answer); code < http.StatusInternalServerError {
			return refusal{err}
		}
		return err
	}
}

func (s *senders) needsAttention(ref string) attempt {
	return func(ctx context.Context, at *addresses) error {
		_, answer, err := s.callAdmin(ctx, http.MethodGet, at.Admin+"/api/cases/"+ref, "")
		var shown struct{ Attention string }
		if err == nil && (json.Unmarshal(answer, &shown) != nil || shown.Attention == "") {
			return errors.New("its case does not need attention")
		}
		return err
	}
}
