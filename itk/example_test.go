package itk_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

func receive(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", soap.ContentType)
	refuse := func(request *soap.Envelope, err error) {
		w.WriteHeader(http.StatusInternalServerError)
		w.Write((&itk.Fault{Code: itk.InvalidMessage, Text: err.Error()}).SOAP(request))
	}
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	if err != nil {
		refuse(nil, err)
		return
	}
	request, _, err := soap.Parse(data)
	if err != nil {
		refuse(nil, err)
		return
	}
	envelope, _, err := itk.Parse(request.BodyXML())
	if err != nil {
		refuse(request, err)
		return
	}
	fmt.Println(envelope.Payload.Name, "from", envelope.SenderODS(), "to", envelope.To)
	w.Write(itk.Acknowledge(request, "CAD-17"))
}

func Example() {
	cad := httptest.NewServer(http.HandlerFunc(receive))
	defer cad.Close()

	request, err := itk.Request{
		Payload: []byte(`<AmbulanceRequest xmlns="urn:hl7-org:v3"/>`),
		From:    "Y99001",
		To:      "AMB123",
		URL:     cad.URL,
		Time:    time.Now(),
		Seed:    "case 1, request 1",
	}.SOAP()
	if err != nil {
		log.Fatal(err)
	}
	ack, err := itk.Client{URL: cad.URL}.Send(context.Background(), request)
	if err != nil {
		log.Fatal(err) // itk.OutcomeOf(err) says whether the CAD can have the request
	}
	fmt.Println("reference", ack.Reference)
	// Output:
	// AmbulanceRequest from Y99001 to [AMB123]
	// reference CAD-17
}
