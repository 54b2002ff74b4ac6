package e2e

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
)

const planted = "Zq7markerXw9"

// wantNoPatientData looks for the marker, and for the sample patient's own details.
func wantNoPatientData(t *testing.T, where, text string) {
	t.Helper()
	text = strings.ToLower(text)
	for _, words := range []string{
		strings.ToLower(planted), "thorne", "9990000018", "quillet", "ls99", "07700900123", "19540702", "1954-07-02", "chest pain", "large dog",
	} {
		if i := strings.Index(text, words); i >= 0 {
			t.Errorf("in %s: %q", where, text[max(i-200, 0):i+len(words)])
		}
	}
}

func (s *site) wantNothingLeaked() {
	s.t.Helper()
	wantNoPatientData(s.t, "the log", s.log.String())
	wantNoPatientData(s.t, "the metrics", s.scrape())
	wantNoPatientData(s.t, "the audit trail", s.mustRun("audit"))
}

// Each value of a message in turn is replaced by the marker, which makes most of them invalid.
func TestMarkerInEveryValueStaysOutOfLogsMetricsAndErrors(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	taken, refused := 0, 0
	plant := func(message []byte, values string, post func([]byte) answer) {
		const id = "5b1f6c52-8e0a-4d37-9a41-0c2e7d93b6f4" // the sample's
		places := regexp.MustCompile(values).FindAllSubmatchIndex(message, -1)
		for i, at := range places {
			marked := string(message[:at[2]]) + planted + string(message[at[3]:])
			if i%20 == 0 {
				wantNoPatientData(t, "the answer to a message cut short", string(post([]byte(marked[:at[2]+len(planted)])).body))
			}
			fresh := uuid.NewString()
			if a := post([]byte(strings.NewReplacer(id, fresh, strings.ToUpper(id), fresh).Replace(marked))); a.status == http.StatusOK {
				taken++
			} else {
				refused++
				wantNoPatientData(t, "an error", string(a.body))
			}
		}
	}
	plant(sample.Request().XML(), `(?:(?:code|value|extension|root|use|displayName)="|>)([^"<>\s][^"<>]*)`, func(body []byte) answer { return s.postITK("/itk/AMB123", body) })
	plant(referralOf(t, sample.Request(), "a6t1").Bundle.JSON(), `(?m)^\s*(?:"\w+": )?"([^"\n]+)",?$`, func(body []byte) answer { return s.postBaRS(uuid.NewString(), body) })
	if t.Logf("%d taken, %d refused", taken, refused); taken < 100 || refused < 10 {
		t.Error("too few of each kind were tried")
	}
	s.api(http.MethodGet, "/cases?q="+planted, "").want(200, "")
	wantNoPatientData(t, "an error of the API", string(s.api(http.MethodGet, "/cases/no-"+planted, "").body))
	s.get("/ServiceRequest?patient:identifier=https://fhir.nhs.uk/Id/nhs-number|9990000018")
	s.wantNothingLeaked()
}

func TestFarSidesWordsStayOutOfLogsMetricsAndErrors(t *testing.T) {
	t.Parallel()
	for name, answer := range map[string]http.HandlerFunc{
		"a fault": func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(http.StatusInternalServerError)
			w.Write((&itk.Fault{Code: itk.PermanentFailure, Text: planted}).SOAP(nil))
		},
		"an outcome": func(w http.ResponseWriter, r *http.Request) {
			bars.WriteError(w, r, bars.BrokenRule.At(planted, planted))
		},
		"a web page": func(w http.ResponseWriter, _ *http.Request) { io.WriteString(w, "<p>"+planted+"<br></p>") },
		"an echo": func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			w.Write(body[:len(body)*9/10])
		},
		"no HTTP": func(w http.ResponseWriter, r *http.Request) {
			io.Copy(io.Discard, r.Body)
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				io.WriteString(conn, planted+"\r\n\r\n")
				conn.Close()
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			far := httptest.NewServer(answer)
			defer far.Close()
			s := newClockedSite(t, "{cad}", far.URL, "{peer}", far.URL)
			for _, body := range [][]byte{s.send(newRequest(), "AMB123").body, s.refer(newReferral(t).Bundle).body} {
				wantNoPatientData(t, "an error", string(body))
			}
			contains(t, s.log.String(), `"direction":"to-bars"`, `"direction":"from-bars"`)
			s.wantNothingLeaked()
		})
	}
}

func TestEncryptedStoreAndItsBackupShowNoPatientData(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t, encrypted(t)...)
	r := s.askCAS()
	s.refer(s.final("C2")).resource()
	s.refer(referralOf(t, newRequest(), "a6t3").Bundle).resource()
	s.act("CAD-0002", "status", `{"status": "cancelled", "reason": "OTH", "text": "`+planted+`"}`).want(202, "")
	s.settled("CAD-0002")
	odd := newRequest()
	odd.Patient.BirthTime = planted // which gives a warning
	s.send(odd, "AMB123").wantReference("BARS-0001")
	s.act(odd.ID, "cancel", `{"reason": "`+planted+`"}`).want(200, "")
	s.south.Script(simulate.Step{Action: simulate.Refuse})
	s.send(newRequest(), "RYD").wantFault(itk.PermanentFailure, "")
	s.api(http.MethodGet, "/cases?q=ls991zz", "").want(200, "Chest pain")

	s.mustRun("backup", filepath.Join(s.dir, "itkbars.db.backup"))
	s.wantNothingLeaked()
	s.stop()
	var all []byte
	for _, file := range must(filepath.Glob(filepath.Join(s.dir, "itkbars.db*"))) {
		all = append(all, testkit.Read(t, file)...)
	}
	wantNoPatientData(t, "the store's files", string(all))
	equal(t, "ids are in the clear, so this search can see", bytes.Contains(all, []byte(r.ID)), true)
}
