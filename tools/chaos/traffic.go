package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

// traffic makes new requests cheaply, since it shares the processors with what it measures.
type traffic struct {
	http       *http.Client
	soap, fhir template
	sent       atomic.Int64
}

// template is a message with the places that make it a new call: where each UUID starts, the
// sender's case id, and the NHS number.
type template struct {
	body    []byte
	places  [][]int
	patient int
}

var uniquePart = regexp.MustCompile(`(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|WES-2603`)

func newTemplate(body []byte) template {
	return template{body, uniquePart.FindAllIndex(body, -1), bytes.Index(body, []byte(sample.Request().Patient.IDs[0].Extension))}
}

func (t template) numbered(n int64) []byte {
	const scatter = 61_803_399 // has no factor 2 or 5, so the numbers do not repeat
	body, digits := bytes.Clone(t.body), fmt.Sprintf("%08d", n*scatter%100_000_000)
	for _, place := range t.places {
		copy(body[place[0]:], digits)
	}
	copy(body[t.patient:], nhsNumber(int(n%100_000)))
	return body
}

// bothForms returns a request as our CAD would send it to a peer, and as a peer would send it to us.
func bothForms(r *hl7v3.Request) (wrapped, bundle []byte, err error) {
	if wrapped, err = (itk.Request{Payload: r.XML(), From: ours.ODS, To: east.ODS, Time: time.Now(), Seed: "load"}).SOAP(); err != nil {
		return nil, nil, err
	}
	translated, _, err := fhirmap.ToBaRS(r, fhirmap.Options{UseCase: "a6t1", Now: time.Now(), Sender: east, Receiver: ours})
	if err != nil {
		return nil, nil, err
	}
	return wrapped, translated.AppendJSON(nil), nil
}

func newTraffic() (*traffic, error) {
	wrapped, bundle, err := bothForms(sample.Request())
	if err != nil {
		return nil, err
	}
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 512, MaxConnsPerHost: 512, DisableCompression: true}, Timeout: 30 * time.Second}
	return &traffic{http: client, soap: newTemplate(wrapped), fhir: newTemplate(bundle)}, nil
}

// send makes one request, in each protocol by turns.
func (t *traffic) send(ctx context.Context, to addresses) error {
	n := t.sent.Add(1)
	if n%2 == 0 {
		return t.sendBaRS(ctx, to, t.fhir.numbered(n))
	}
	return t.sendITK(ctx, to, t.soap.numbered(n))
}

func (t *traffic) sendITK(ctx context.Context, to addresses, body []byte) error {
	return t.post(ctx, to.ITK+"/itk/"+east.ODS, soap.ContentType, body)
}

func (t *traffic) sendBaRS(ctx context.Context, to addresses, body []byte) error {
	return t.post(ctx, to.BaRS+"/$process-message", bars.JSON.ContentType(), body)
}

func (t *traffic) post(ctx context.Context, url, contentType string, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header = http.Header{"Content-Type": {contentType}, "X-Request-Id": {uuid.NewString()}, "X-Correlation-Id": {uuid.NewString()}}
	response, err := t.http.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		answer, _ := io.ReadAll(response.Body)
		return fmt.Errorf("HTTP %d: %.1500s", response.StatusCode, answer)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return err
}
