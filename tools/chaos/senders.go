package main

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// senders reach the replicas as if through a load balancer. They write with the gateway's packages,
// but read what they wrote, and every answer, as the stand-ins do.
type senders struct {
	replicas []*replica
	dice     *dice
	http     *http.Client
	start    time.Time
	retries  atomic.Int64
}

// post sends a message once.
type post func(ctx context.Context, at *addresses) (_ answer, words string)

func (s *senders) now() moment { return time.Since(s.start) }

// gateway waits for one that is up. It returns nil if ctx ends first.
func (s *senders) gateway(ctx context.Context) *addresses {
	for {
		if at := pick(s.dice, s.replicas...).at.Load(); at != nil || !sleep(ctx, 10*time.Millisecond) {
			return at
		}
	}
}

// do returns a status of 0 if there was no whole answer.
func (s *senders) do(ctx context.Context, method, url string, header http.Header, body []byte) (status int, answer []byte) {
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		return 0, nil
	}
	request.Header = header
	response, err := s.http.Do(request)
	if err != nil {
		return 0, nil
	}
	defer response.Body.Close()
	if answer, err = io.ReadAll(response.Body); err != nil {
		return 0, nil
	}
	return response.StatusCode, answer
}

// text returns that of the first element on a path, or its FHIR value.
func text(body []byte, path string) string {
	if root, err := simulate.Parse(body); err == nil {
		if found := root.FindElement(path); found != nil {
			return found.SelectAttrValue("value", found.Text())
		}
	}
	return ""
}

func wrap(payload []byte, from, address string) ([]byte, error) {
	return itk.Request{Payload: payload, From: from, To: address, Time: time.Now(), Seed: uuid.NewString()}.SOAP()
}

func (s *senders) itkPost(payload []byte, from, address, path string) post {
	return func(ctx context.Context, at *addresses) (answer, string) {
		request, err := wrap(payload, from, address)
		if err != nil {
			return refused, err.Error()
		}
		status, body := s.do(ctx, http.MethodPost, at.ITK+path, http.Header{"Content-Type": {"text/xml"}}, request)
		switch {
		case status == 0:
			return unanswered, ""
		case status == http.StatusOK:
			return acknowledged, text(body, "Body/SimpleMessageResponse")
		case text(body, ".//ErrorCode") == "2100":
			return tryAgain, text(body, ".//ErrorText")
		}
		return refused, text(body, ".//ErrorText")
	}
}

// barsLetter fills in what m says from the bundle's bytes.
func (s *senders) barsLetter(m *message, bundle *fhir.Element, from string) (*letter, error) {
	request := bundle.AppendJSON(nil)
	content, err := simulate.ReadBundle(request)
	if err != nil {
		return nil, err
	}
	m.Content = *content
	organisation := fmt.Appendf(nil, `{"resourceType": "Organization", "identifier": [{"system": "https://fhir.nhs.uk/Id/ods-organization-code", "value": %q}]}`, from)
	header := http.Header{"Content-Type": {"application/fhir+json"}, "X-Request-Id": {uuid.NewString()}, "X-Correlation-Id": {uuid.NewString()}}
	header.Set("NHSD-End-User-Organisation", base64.StdEncoding.EncodeToString(organisation))
	return &letter{m, ourCAD, func(ctx context.Context, at *addresses) (answer, string) {
		status, body := s.do(ctx, http.MethodPost, at.BaRS+"/$process-message", header, request)
		switch {
		case status == http.StatusOK:
			return acknowledged, ""
		case status == http.StatusConflict && text(body, "issue/code") == "duplicate":
			return acknowledged, "duplicate"
		case status == http.StatusTooEarly: // says only that an earlier copy is in hand, and a kill may yet lose that
			return unanswered, "too early"
		}
		return failure(status), fmt.Sprint(status, " ", text(body, "issue/diagnostics"))
	}}, nil
}

func failure(status int) answer {
	switch {
	case status == 0:
		return unanswered
	case status >= http.StatusInternalServerError, status == http.StatusRequestTimeout, status == http.StatusTooManyRequests:
		return tryAgain
	}
	return refused
}

// serviceRequestID searches for our id of a referral, since its acknowledgement may have been a 409.
func (s *senders) serviceRequestID(ctx context.Context, sent *bars.Message) (string, error) {
	for at := s.gateway(ctx); at != nil; at = s.gateway(ctx) {
		client := &bars.Client{URL: at.BaRS, Target: ours.ServiceID, ODS: peer, Organisation: east.Name, HTTP: s.http, Attempts: 1}
		if found, err := client.Recover(ctx, sent); err == nil || !sleep(ctx, 100*time.Millisecond) {
			return found.Get("id"), err
		}
	}
	return "", ctx.Err()
}

var adminHeader = http.Header{"Authorization": {"Bearer " + adminToken}}

func (s *senders) adminPost(path, request string) post {
	return func(ctx context.Context, at *addresses) (answer, string) {
		status, body := s.do(ctx, http.MethodPost, at.Admin+"/api/cases/"+path, adminHeader, []byte(request))
		if status == http.StatusOK || status == http.StatusAccepted {
			return acknowledged, ""
		}
		var problem struct{ Error string }
		json.Unmarshal(body, &problem)
		return failure(status), fmt.Sprint(status, " ", problem.Error)
	}
}

// cases returns every case that the admin API lists.
func (s *senders) cases(ctx context.Context) (all []shownCase, _ error) {
	for {
		at := s.gateway(ctx)
		if at == nil {
			return nil, ctx.Err()
		}
		var page struct {
			Cases []shownCase
			Next  int `json:"next_offset"`
		}
		status, body := s.do(ctx, http.MethodGet, fmt.Sprintf("%s/api/cases?limit=500&offset=%d", at.Admin, len(all)), adminHeader, nil)
		if status != http.StatusOK || json.Unmarshal(body, &page) != nil {
			return nil, fmt.Errorf("the list of cases: HTTP %d: %.200s", status, body)
		}
		if all = append(all, page.Cases...); page.Next == 0 {
			return all, nil
		}
	}
}
