package e2e

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/itkbars/itkbars/internal/certs/certstest"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
)

func (s *site) scrape() string {
	return string(call(s.t, http.MethodGet, s.urls.Admin+"/metrics", nil).body)
}

func (s *site) metric(series string) float64 {
	s.t.Helper()
	_, rest, found := strings.Cut(s.scrape(), "\n"+series+" ")
	if !found {
		s.t.Fatalf("there is no series %s", series)
	}
	value, _, _ := strings.Cut(rest, "\n")
	return must(strconv.ParseFloat(value, 64))
}

func TestMetricsAndLogsFollowTheMessages(t *testing.T) {
	t.Parallel()
	s, r := newSite(t), newRequest()
	r.Patient.IDs[0].Extension = "9990000019" // fails its check
	s.send(r, "AMB123").wantReference("BARS-0001")
	s.send(r, "AMB123").wantReference("BARS-0001")
	s.south.Script(simulate.Step{Action: simulate.Refuse}, simulate.Step{Action: simulate.Garbage})
	s.send(newRequest(), "RYD").wantFault(itk.PermanentFailure, "refused")
	s.send(newRequest(), "RYD").wantFault(itk.RetryableFailure, "no clear answer")
	s.postITK("/itk/MARKER", wrap(t, newRequest().XML(), "MARKER", "MARKER")).wantFault(itk.InvalidMessage, "not known")
	taken, refused := uuid.NewString(), uuid.NewString()
	s.callBaRS(http.MethodPost, "/$process-message", newReferral(t).Bundle.JSON(), append(organisation("MARKER"), "X-Correlation-Id", taken)...).resource()
	s.callBaRS(http.MethodPost, "/$process-message", []byte("{"), "X-Correlation-Id", refused).wantOutcome(400, "invalid", "")
	s.peerServer.Close()
	s.api(http.MethodPost, "/cases/CAD-0001/status", `{"status": "in-progress"}`)
	eventually(t, "an attempt by the outbox", func() bool { return s.metric(`itkbars_messages_total{flow="report",outcome="queued"}`) > 0 })
	eventually(t, "three cases to need attention", func() bool { return s.metric("itkbars_cases_needing_attention") == 3 })

	for series, want := range map[string]float64{
		`itkbars_messages_total{flow="to-bars",outcome="delivered"}`:   1,
		`itkbars_messages_total{flow="to-bars",outcome="repeat"}`:      1,
		`itkbars_messages_total{flow="forwarded",outcome="refused"}`:   1,
		`itkbars_messages_total{flow="forwarded",outcome="unknown"}`:   1,
		`itkbars_messages_total{flow="from-bars",outcome="delivered"}`: 1,
		`itkbars_refusals_total{listener="itk",reason="invalid"}`:      1,
		`itkbars_refusals_total{listener="bars",reason="invalid"}`:     1,
		`itkbars_warnings_total{kind="nhs-number"}`:                    1,
		`itkbars_request_duration_seconds_count{listener="itk"}`:       5,
		`itkbars_call_duration_seconds_count{peer="RYD"}`:              2,
		`itkbars_requests_in_flight{listener="itk"}`:                   0,
		"itkbars_outbox_messages":                                      1,
		"itkbars_store_up":                                             1,
	} {
		equal(t, series, s.metric(series), want)
	}
	if age := s.metric("itkbars_outbox_oldest_age_seconds"); age <= 0 || age > 300 {
		t.Errorf("the outbox's age is %v", age)
	}
	if strings.Contains(s.scrape()+s.log.String(), "MARKER") {
		t.Error("a sender's text is in the metrics or the log")
	}

	s.stop()
	logged := map[string]int{}
	for line := range strings.Lines(s.log.String()) {
		var entry struct {
			Msg         string
			Correlation string `json:"correlation_id"`
		}
		if err := json.Unmarshal([]byte(line), &entry); err != nil ||
			entry.Correlation == "" && slices.Contains([]string{"outcome", "repeat", "not acknowledged"}, entry.Msg) {
			t.Errorf("not JSON, or with no correlation id: %s", line)
		}
		logged[entry.Msg+" "+entry.Correlation]++
	}
	for _, want := range []string{"outcome " + taken, "not acknowledged " + refused, "outcome " + s.peer.Accepted()[0].Header.Get("X-Correlation-Id")} {
		if logged[want] == 0 {
			t.Errorf("the log has no %s", want)
		}
	}
}

func TestAlertsAndManualNameRealMetrics(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	s := newSite(t, itkKeys, itkKeys+p.section("client_ca", "")+", ")
	scraped, manual := s.scrape(), string(testkit.Read(t, root+"/docs/operations.md"))
	equal(t, "the CA's expiry", s.metric(`itkbars_certificate_expiry_timestamp_seconds{part="ca",section="listen.itk.tls"}`), float64(p.Leaf.NotAfter.Unix()))
	for _, name := range regexp.MustCompile(`# TYPE (itkbars_\w+)`).FindAllStringSubmatch(scraped, -1) {
		if !strings.Contains(manual, "`"+name[1]+"`") {
			t.Errorf("the manual lacks %s", name[1])
		}
	}

	var file struct {
		Groups []struct {
			Rules []struct{ Alert, Expr string }
		}
	}
	if err := yaml.Unmarshal(testkit.Read(t, root+"/deploy/prometheus/alerts.yaml"), &file); err != nil || len(file.Groups) != 1 || len(file.Groups[0].Rules) == 0 {
		t.Fatal("there must be one group of rules: ", err)
	}
	selector, matcher := regexp.MustCompile(`(itkbars_\w+)(\{.*?\})?`), regexp.MustCompile(`(\w+)(?:=|=~|!=)"(.*?)"`)
	for _, rule := range file.Groups[0].Rules {
		if !strings.Contains(manual, "| `"+rule.Alert+"` |") {
			t.Errorf("the manual does not say what to do on %s", rule.Alert)
		}
		for _, used := range selector.FindAllStringSubmatch(rule.Expr, -1) {
			wanted := []string{`[ {]`}
			for _, label := range matcher.FindAllStringSubmatch(used[2], -1) {
				for value := range strings.SplitSeq(label[2], "|") {
					wanted = append(wanted, fmt.Sprintf(`\{.*\b%s="%s"`, label[1], value))
				}
			}
			for _, pattern := range wanted {
				if !regexp.MustCompile(`(?m)^` + used[1] + pattern).MatchString(scraped) {
					t.Errorf("%s: no series matches %s%s", rule.Alert, used[1], pattern)
				}
			}
		}
	}
}

func TestStoppingFailsReadinessAndFinishesTheWork(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	ready := func() int { return call(t, http.MethodGet, s.urls.Admin+"/readyz", nil).status }
	s.process.Process.Signal(syscall.SIGHUP) // changes nothing
	release := hold(t, s.peer, func() answer { return s.send(newRequest(), "AMB123") })
	equal(t, "/readyz", ready(), http.StatusOK)
	s.process.Process.Signal(syscall.SIGTERM)
	eventually(t, "the listener to close", func() bool { return s.get("/metadata").status == 0 })
	equal(t, "/readyz", ready(), http.StatusServiceUnavailable)
	release().wantReference("BARS-0001")
	if err := s.process.Wait(); err != nil {
		t.Error(err)
	}
}

func TestReadinessFollowsTheStore(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	db := must(sql.Open("sqlite", filepath.Join(s.dir, "itkbars.db")+"?_pragma=busy_timeout(5000)&_txlock=immediate"))
	defer db.Close()
	blocking := must(db.Begin())
	equal(t, "/readyz", call(t, http.MethodGet, s.urls.Admin+"/readyz", nil).status, http.StatusServiceUnavailable)
	equal(t, "/healthz", call(t, http.MethodGet, s.urls.Admin+"/healthz", nil).status, http.StatusOK)
	blocking.Rollback()
	eventually(t, "/readyz", func() bool { return call(t, http.MethodGet, s.urls.Admin+"/readyz", nil).status == http.StatusOK })
}

func TestMessagesAreTakenWhileDraining(t *testing.T) {
	t.Parallel()
	s := newSite(t, "timeouts: {", "timeouts: {drain: 1m, ")
	s.process.Process.Signal(syscall.SIGTERM)
	eventually(t, "/readyz to fail", func() bool { return call(t, http.MethodGet, s.urls.Admin+"/readyz", nil).status == 503 })
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
}

func runCheck(t *testing.T, file string) (report string, status int) {
	cmd := command(t, "check", "--config", file)
	text, _ := cmd.CombinedOutput()
	return string(text), cmd.ProcessState.ExitCode()
}

func (s *site) check() (report string, status int) {
	return runCheck(s.t, filepath.Join(s.dir, "itkbars.yaml"))
}

func TestCheckBesideAServingGateway(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	p.Issue("gateway.example", certstest.Lasting(10*24*time.Hour)).Write(p.file("own"))
	south := p.serve(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { equal(t, "method", r.Method, http.MethodGet) }))
	s := newSite(t, `"{south}/itk"`, `"`+south+`", `+p.section("ca", ""))
	report, status := s.check()
	equal(t, "exit status", status, 0)
	contains(t, report, "ok    store", "ok    cad", "ok    peer AMB123", "ok    peer CAS01", "ok    peer RYD", "warn  peers[2].itk.tls cert: expires soon")
	if strings.Contains(report, strings.TrimSpace(string(testkit.Read(t, filepath.Join(s.dir, "admin.token"))))) {
		t.Error("the token is printed")
	}

	p.Issue("gateway.example", certstest.Lasting(-time.Hour)).Write(p.file("own"))
	s.peerServer.Close()
	report, status = s.check()
	equal(t, "exit status", status, 1)
	contains(t, report, "FAIL  peers[2].itk.tls cert: expired", "FAIL  peer RYD", "FAIL  peer AMB123: cannot connect", "ok    peer CAS01")
	equal(t, "messages sent", len(s.cad.Received())+len(s.peer.Received())+len(s.cas.Received()), 0)
}

func TestCheckCreatesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := filepath.Join(dir, "itkbars.yaml")
	const config = `{service: {ods: RX9}, store: %s, listen: {itk: {address: "127.0.0.1:0"}, admin: {address: "127.0.0.1:0", token_file: t}}}`
	for store, want := range map[string]string{
		"new.db": "ok    store: will be created", "absent/new.db": "FAIL  store", "itkbars.yaml": "FAIL  store",
		"new.db, store_key_file: absent.key": "FAIL  store",
	} {
		if err := os.WriteFile(file, fmt.Appendf(nil, config, store), 0o600); err != nil {
			t.Fatal(err)
		}
		report, _ := runCheck(t, file)
		contains(t, report, want)
		equal(t, "files", len(must(os.ReadDir(dir))), 1)
	}
}
