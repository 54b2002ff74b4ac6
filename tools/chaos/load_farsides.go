package main

import (
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

// The load run's far sides only answer. The stand-ins read each message twice, and would take the
// processors from the gateway.

func quickCAD(w http.ResponseWriter, r *http.Request) {
	io.Copy(io.Discard, r.Body)
	w.Header().Set("Content-Type", soap.ContentType)
	w.Write(itk.Acknowledge(nil, uuid.NewString()))
}

func quickPeer(w http.ResponseWriter, r *http.Request) {
	if r.Method == http.MethodGet {
		new(simulate.Peer).ServeHTTP(w, r)
		return
	}
	body, _ := io.ReadAll(r.Body)
	bundle, _, err := fhir.Parse(body)
	var m *bars.Message
	if err == nil {
		m, err = bars.ReadMessage(bundle)
	}
	if err != nil {
		bars.WriteError(w, r, err)
		return
	}
	reference := uuid.NewString()
	bars.Write(w, r, http.StatusOK, m.Answer(bars.Acceptance{Seed: reference, Now: time.Now(), CaseReference: reference}))
}

func loadConfig(cad, peer string) string {
	return fmt.Sprintf("cad: {url: \"%s/itk\"}\npeers: [{ods: AMB123, name: East Ambulance, service_id: \"2222222222\", bars: {url: %q}}]\n", cad, peer)
}
