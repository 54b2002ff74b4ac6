package bars_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
)

// receive is the core of a receiver. A real one also stores each case, and
// spots repeats by their request id.
func receive(r *http.Request) (*fhir.Element, error) {
	headers, err := bars.ReadHeaders(r.Header)
	if err != nil {
		return nil, err
	}
	body, err := bars.ReadBody(r, 1<<20)
	if err != nil {
		return nil, err
	}
	bundle, _, err := fhir.Parse(body)
	if err != nil {
		return nil, err
	}
	m, err := bars.ReadMessage(bundle)
	if err != nil {
		return nil, err
	}
	if err := m.Check(); err != nil {
		return nil, err
	}
	return m.Answer(bars.Acceptance{Seed: headers.RequestID, Now: time.Now(), CaseReference: "EAST-7"}), nil
}

func Example() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer, err := receive(r)
		if err != nil {
			bars.WriteError(w, r, err)
			return
		}
		bars.Write(w, r, http.StatusOK, answer)
	}))
	defer server.Close()

	referral, err := os.ReadFile("testdata/referral.json")
	if err != nil {
		log.Fatal(err)
	}
	client := &bars.Client{URL: server.URL, Target: "2222222222", ODS: "RX9", Organisation: "West Ambulance"}
	result, err := client.Send(context.Background(), bars.Request{
		RequestID:     uuid.NewString(),
		CorrelationID: uuid.NewString(),
		Body:          referral,
	})
	if err != nil {
		log.Fatal(result.Delivery, ": ", err)
	}
	fmt.Println(result.Delivery, result.Answer.CaseReference())
	// Output: accepted EAST-7
}
