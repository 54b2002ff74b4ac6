//go:build unix

package gateway

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/journal"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/itk"
)

// These benchmarks take a request and then its update through the whole gateway: listener,
// translation, durable journal and a call to a stand-in, whose own work is counted too. Each shape
// runs at a tenth of its largest size and at that size, so a linear cost shows as a factor of ten.

type shape[T any] struct {
	name string
	most int // just under the default limits
	add  func(message T, i int)
}

func phone(i int) string { return fmt.Sprintf("0770090%04d", i) }

func addNote(r *hl7v3.Request, i int) {
	r.Notes = append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteAccess, Text: fmt.Sprint("Gate ", i)})
}

var v3Shapes = []shape[*hl7v3.Request]{
	{"notes", 8000, addNote},
	{"complaints", 8000, func(r *hl7v3.Request, i int) {
		r.Notes = append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteComplaint, Text: fmt.Sprint(strings.Repeat("Pain. ", 30), i)})
	}},
	{"contacts", 40_000, func(r *hl7v3.Request, i int) {
		r.Patient.Telecoms = append(r.Patient.Telecoms, &hl7v3.Telecom{Value: "tel:" + phone(i), Use: "H"})
	}},
	{"ids", 40_000, func(r *hl7v3.Request, i int) {
		r.Patient.IDs = append(r.Patient.IDs, &hl7v3.ID{Root: "2.999.1", Extension: fmt.Sprint(i)})
	}},
	{"address-lines", 50_000, func(r *hl7v3.Request, i int) {
		r.Location.Address.Parts = append(r.Location.Address.Parts, &hl7v3.Part{Kind: "streetAddressLine", Value: fmt.Sprint("Row ", i)})
	}},
}

func addResource(m *bars.Message, resourceType string, i int) *fhir.Element {
	entry := m.Bundle.Add("entry")
	entry.Set("fullUrl", fmt.Sprint("urn:x:", i))
	return entry.AddResource("resource", resourceType)
}

func addObservation(m *bars.Message, i int) {
	observation := addResource(m, "Observation", i)
	observation.Set("code.text", fmt.Sprint("Finding ", i))
	observation.Set("valueString", "Present")
}

var barsShapes = []shape[*bars.Message]{
	{"entries", 13_000, addObservation},
	{"flags", 16_000, func(m *bars.Message, i int) { addResource(m, "Flag", i).Set("code.text", fmt.Sprint("Hazard ", i)) }},
	{"conditions", 16_000, func(m *bars.Message, i int) {
		addResource(m, "Condition", i).Set("code.text", fmt.Sprint("Finding ", i))
	}},
	{"staff", 8000, func(m *bars.Message, i int) {
		addResource(m, "Practitioner", 2*i).Set("name.text", fmt.Sprint("Adviser ", i))
		addResource(m, "PractitionerRole", 2*i+1).Set("practitioner.reference", fmt.Sprint("urn:x:", 2*i))
	}},
	{"notes", 48_000, func(m *bars.Message, i int) { m.ServiceRequest.Add("note").Set("text", fmt.Sprint("Gate ", i)) }},
	{"contacts", 24_000, func(m *bars.Message, i int) {
		telecom := m.Patient().Add("contact").Add("telecom")
		telecom.Set("system", "phone")
		telecom.Set("value", phone(i))
	}},
	{"contained", 13_000, func(m *bars.Message, i int) {
		inner := m.ServiceRequest.AddResource("contained", "Observation")
		inner.Set("id", fmt.Sprint("c", i))
		inner.Set("valueString", fmt.Sprint("Finding ", i))
		m.ServiceRequest.Add("supportingInfo").Set("reference", fmt.Sprint("#c", i))
	}},
}

func runShapes[T any](b *testing.B, usual shape[T], shapes []shape[T], run func(*testing.B, func(T))) {
	at := func(name string, s shape[T], count int) {
		b.Run(name, func(b *testing.B) {
			run(b, func(message T) {
				for i := range count {
					s.add(message, i)
				}
			})
		})
	}
	at("usual", usual, 0)
	at("usual-x10", usual, usual.most)
	for _, s := range shapes {
		at(fmt.Sprint(s.name, "-", s.most/10), s, s.most/10)
		at(fmt.Sprint(s.name, "-", s.most), s, s.most)
	}
}

func BenchmarkToBaRS(b *testing.B) {
	runShapes(b, shape[*hl7v3.Request]{most: 360, add: addNote}, v3Shapes, func(b *testing.B, grow func(*hl7v3.Request)) {
		benchITK(b, "AMB123", grow)
	})
}

func BenchmarkForward(b *testing.B) {
	runShapes(b, shape[*hl7v3.Request]{most: 360, add: addNote}, v3Shapes[:1], func(b *testing.B, grow func(*hl7v3.Request)) {
		benchITK(b, "RX9", grow)
	})
}

func benchITK(b *testing.B, to string, grow func(*hl7v3.Request)) {
	gauge, r := &meter{B: b, handler: benchGateway(b).ITK()}, sample.Request()
	grow(r)
	for b.Loop() {
		r.ID = ""
		for range 2 {
			b.StopTimer()
			r.ID, r.Replaces = strings.ToUpper(uuid.NewString()), r.ID
			body := must(itk.Request{Payload: r.XML(), From: "Y99001", To: to, Time: time.Now()}.SOAP())
			b.StartTimer()
			gauge.post("/", body)
		}
	}
	gauge.report()
}

func BenchmarkFromBaRS(b *testing.B) {
	runShapes(b, shape[*bars.Message]{most: 1190, add: addObservation}, barsShapes, func(b *testing.B, grow func(*bars.Message)) {
		gauge := &meter{B: b, handler: benchGateway(b).BaRS()}
		bundle, _, err := fhirmap.ToBaRS(sample.Request(), fhirmap.Options{
			Now: time.Now(), Sender: fhirmap.Service{ODS: "AMB123", ServiceID: "2"}, Receiver: fhirmap.Service{ODS: "RX9", ServiceID: "1"},
		})
		m := must(bars.ReadMessage(must(bundle, err)))
		grow(m)
		for b.Loop() {
			b.StopTimer()
			bundle.Set("id", uuid.NewString())
			m.Header.Set("reason.coding.code", "new")
			body := bundle.AppendJSON(nil)
			b.StartTimer()
			answer := gauge.post("/$process-message", body)

			b.StopTimer()
			m.ServiceRequest.Set("id", must(parseBaRS(answer)).ServiceRequestID())
			m.Header.Set("reason.coding.code", "update")
			body = bundle.AppendJSON(nil)
			b.StartTimer()
			gauge.post("/$process-message", body)
		}
		gauge.report()
	})
}

// BenchmarkRefusal shows what a message costs that is past a limit.
func BenchmarkRefusal(b *testing.B) {
	for _, tc := range []struct{ name, body string }{
		{"size", strings.Repeat(" ", 5<<20)},
		{"depth", strings.Repeat("<a>", 1<<20)},
		{"elements", "<a>" + strings.Repeat("<a/>", 1<<20-2) + "</a>"},
	} {
		b.Run(tc.name, func(b *testing.B) {
			handler := benchGateway(b).ITK()
			for b.Loop() {
				w := httptest.NewRecorder()
				handler.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/", strings.NewReader(tc.body)))
				if !strings.Contains(w.Body.String(), ">1000<") {
					b.Fatal(w.Body)
				}
			}
		})
	}
}

func benchGateway(b *testing.B) *Gateway {
	b.ReportAllocs()
	cad, peer := httptest.NewServer(http.HandlerFunc(acknowledgeAll)), httptest.NewServer(http.HandlerFunc(echoAll))
	file := filepath.Join(b.TempDir(), "itkbars.yaml")
	text := fmt.Sprintf(`{service: {ods: RX9, name: Example, service_id: "1"}, cad: {url: %q},
  peers: [{ods: AMB123, service_id: "2", bars: {url: %q}}], limits: {rate: 1000000}}`, cad.URL, peer.URL)
	cfg := must(config.Load(must(file, os.WriteFile(file, []byte(text), 0o600))))
	db := must(cfg.OpenStore(b.Context()))
	g := must(New(Options{Config: cfg, Store: db}))
	b.Cleanup(func() {
		g.Close(b.Context())
		db.Close()
		cad.Close()
		peer.Close()
	})
	return g
}

func acknowledgeAll(w http.ResponseWriter, r *http.Request) {
	io.Copy(io.Discard, r.Body)
	w.Write(itk.Acknowledge(nil, "CAD-0001"))
}

// echoAll is a BaRS peer that takes a message of any size, and keeps nothing.
func echoAll(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/metadata" {
		bars.WriteError(w, r, bars.NotFound)
		return
	}
	answer := fhir.New("ServiceRequest")
	if answer.Set("status", "active"); r.Method == http.MethodPost {
		answer = must(parseBaRS(must(io.ReadAll(r.Body)))).Answer(bars.Acceptance{Seed: r.Header.Get("X-Correlation-Id"), CaseReference: "BARS-0001"})
	}
	bars.Write(w, r, http.StatusOK, answer)
}

// meter counts processor time, which unlike the clock's is little changed by a busy machine or a slow disk.
type meter struct {
	*testing.B
	handler http.Handler
	spent   time.Duration
	size    int
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (b *meter) report() {
	b.ReportMetric(float64(b.size)/1024, "KiB/message")
	b.ReportMetric(b.spent.Seconds()*1000/float64(b.N), "cpu-ms/op")
}

func (b *meter) post(path string, body []byte) []byte {
	start := processorTime()
	defer func() { b.size, b.spent = len(body), b.spent+processorTime()-start }()
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, path, bytes.NewReader(body))
	r.Header.Set("X-Request-Id", uuid.NewString())
	r.Header.Set("X-Correlation-Id", uuid.NewString())
	r.Header.Set("Content-Type", bars.JSON.ContentType())
	if b.handler.ServeHTTP(w, r); w.Code != http.StatusOK {
		b.Fatalf("%d bytes got HTTP %d: %.1200s", len(body), w.Code, w.Body)
	}
	return w.Body.Bytes()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parseBaRS(data []byte) (*bars.Message, error) {
	content, err := journal.Parse(data)
	return content.Bundle, err
}
