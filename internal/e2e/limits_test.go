package e2e

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
)

func limitedSite(t *testing.T, limits string, edits ...string) *site {
	t.Helper()
	return newSite(t, append(edits, "timeouts:", "limits: {"+limits+"}\ntimeouts:")...)
}

func zipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Write(data)
	w.Close()
	return out.Bytes()
}

func enveloped(payload []byte) []byte {
	return fmt.Appendf(nil, `<DistributionEnvelope xmlns=%q><header/><payloads><payload>%s</payload></payloads></DistributionEnvelope>`,
		itk.Namespace, base64.StdEncoding.EncodeToString(payload))
}

func padded(data []byte, size int) []byte {
	return append(data, bytes.Repeat([]byte(" "), size-len(data))...)
}

// rawPost sends headers that promise a body of some length, then what it is given, and only then reads.
func rawPost(t *testing.T, address string, length int, body []byte) answer {
	t.Helper()
	return startPost(t, address, fmt.Sprint("Content-Length: ", length), body)("")
}

// startPost sends headers and the start of a body. finish sends the rest, and reads the answer.
func startPost(t *testing.T, address, header string, start []byte) (finish func(rest string) answer) {
	t.Helper()
	u := must(url.Parse(address))
	conn := must(net.Dial("tcp", u.Host))
	fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: x\r\nX-Request-Id: %s\r\nX-Correlation-Id: %[2]s\r\n%s\r\n\r\n", u.Path, uuid.NewString(), header)
	must(conn.Write(start))
	return func(rest string) answer {
		defer conn.Close()
		io.WriteString(conn, rest)
		response := must(http.ReadResponse(bufio.NewReader(conn), nil))
		return answer{t, response.StatusCode, response.Header, must(io.ReadAll(response.Body))}
	}
}

func TestSizeNestingAndElements(t *testing.T) {
	t.Parallel()
	const size = 64 << 10
	s := limitedSite(t, "message_size: 64KiB, depth: 30, elements: 2000")
	s.postITK("/", padded(newRequest().XML(), size)).wantReference("BARS-0001")
	s.postITK("/", padded(newRequest().XML(), size+1)).wantFault(itk.InvalidMessage, "limit of 65536 bytes")
	s.postBaRS(uuid.NewString(), padded(newReferral(t).Bundle.JSON(), size)).wantAccepted("CAD-0001")
	s.postBaRS(uuid.NewString(), padded(newReferral(t).Bundle.JSON(), size+1)).wantOutcome(400, "too-long", "65536")

	bomb := zipped(padded(newRequest().XML(), 1<<20))
	s.callBaRS(http.MethodPost, "/$process-message", bomb, "Content-Encoding", "gzip").wantOutcome(400, "too-long", "65536")
	s.postITK("/", enveloped(bomb)).wantFault(itk.InvalidMessage, "65536")

	s.postITK("/", bytes.Repeat([]byte("<a>"), 31)).wantFault(itk.InvalidMessage, "30 deep")
	s.postITK("/", []byte("<a>"+strings.Repeat("<a/>", 2000))).wantFault(itk.InvalidMessage, "2000 elements")
	s.postBaRS(uuid.NewString(), bytes.Repeat([]byte(`{"a":`), 40)).wantOutcome(400, "too-long", "30 deep")
	s.postBaRS(uuid.NewString(), []byte(`{"a":[`+strings.Repeat("1,", 2000)+"1]}")).wantOutcome(400, "too-long", "2000 elements")

	// The refusal waits for no body.
	rawPost(t, s.urls.ITK+"/", 1<<30, nil).wantFault(itk.InvalidMessage, "65536")
	rawPost(t, s.urls.BaRS+"/$process-message", 1<<30, nil).wantOutcome(400, "too-long", "65536 bytes; phone")
	equal(t, "deliveries", len(s.peer.Received())+len(s.cad.Received()), 2)
	equal(t, "ITK refusals", s.metric(`itkbars_refusals_total{listener="itk",reason="too-large"}`), 5)
	equal(t, "BaRS refusals", s.metric(`itkbars_refusals_total{listener="bars",reason="too-large"}`), 5)
}

func TestClientThatSendsEverythingFirstSeesTheRefusal(t *testing.T) {
	t.Parallel()
	s, body := newSite(t), make([]byte, 20<<20)
	rawPost(t, s.urls.ITK+"/", len(body), body).wantFault(itk.InvalidMessage, "limit of 4194304 bytes")
	rawPost(t, s.urls.BaRS+"/$process-message", len(body), body).wantOutcome(400, "too-long", "4194304")
}

func TestFarSidesAnswersAreLimited(t *testing.T) {
	t.Parallel()
	// Each answer would be a good one, but for its size.
	bloated := func(far http.Handler, old, new string) string {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r.Header.Del("Accept-Encoding")
			got := httptest.NewRecorder()
			far.ServeHTTP(got, r)
			w.Header()["X-Request-Id"], w.Header()["X-Correlation-Id"] = r.Header["X-Request-Id"], r.Header["X-Correlation-Id"]
			w.Header().Set("Content-Encoding", "gzip")
			w.WriteHeader(got.Code)
			w.Write(zipped([]byte(strings.Replace(got.Body.String(), old, new, 1))))
		}))
		t.Cleanup(server.Close)
		return server.URL
	}
	space := strings.Repeat(" ", 200<<10)
	s := limitedSite(t, "message_size: 64KiB, elements: 2000",
		"{peer}", bloated(&simulate.Peer{}, "{", "{"+space), "{south}", bloated(&simulate.CAD{}, "?>", "?>"+space),
		"{cad}", bloated(&simulate.CAD{}, "<soap:Body>", strings.Repeat("<a/>", 2000)+"<soap:Body>"))
	for _, to := range []string{"AMB123", "RYD", "RX9"} {
		s.send(newRequest(), to).wantFault(itk.RetryableFailure, "no clear answer")
	}
	contains(t, s.log.String(), "larger than 65536 bytes")
}

func TestMessageMayOutgrowTheLimitsInTranslation(t *testing.T) {
	t.Parallel()
	r := newRequest()
	for i := range 100 {
		r.Notes = append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteAccess, Text: fmt.Sprint("Gate ", i)})
	}
	s := limitedSite(t, "message_size: 48KiB, elements: 1000")
	s.send(r, "AMB123").wantReference("BARS-0001")
	if sent := len(s.peer.Accepted()[0].Body); sent <= 48<<10 {
		t.Errorf("the referral has only %d bytes", sent)
	}
	s.send(replacementOf(r, "R1"), "AMB123").wantReference("BARS-0001")
}

func TestSlowClients(t *testing.T) {
	t.Parallel()
	s := limitedSite(t, "read_time: 500ms")
	silent := must(net.Dial("tcp", strings.TrimPrefix(s.urls.ITK, "http://")))
	defer silent.Close()
	io.WriteString(silent, "POST / HTTP/1.1\r\n")
	rawPost(t, s.urls.ITK+"/", 1000, []byte("<")).wantFault(itk.RetryableFailure, "too slow")
	rawPost(t, s.urls.BaRS+"/$process-message", 1000, []byte("{")).wantOutcome(400, "invalid", "too slow to arrive; phone")
	io.ReadAll(silent) // returns only once the gateway hangs up

	// The time for reading is not the time for answering.
	s.peer.Script(simulate.Step{Action: simulate.AnswerLate, Delay: 1100 * time.Millisecond})
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
}

func TestRatePerSender(t *testing.T) {
	t.Parallel()
	s := limitedSite(t, "rate: 1, burst: 1")
	var last answer
	eventually(t, "an ITK refusal", func() bool { last = s.send(newRequest(), "RYD"); return last.status != http.StatusOK })
	last.wantFault(itk.RetryableFailure, "over its rate")
	s.postITK("/", wrap(t, newRequest().XML(), "Y99002", "AMB123")).wantReference("BARS-0001")

	eventually(t, "a BaRS refusal", func() bool { last = s.get("/metadata"); return last.status != http.StatusOK })
	last.wantOutcome(429, "throttled", "01632 960000")
	equal(t, "Retry-After", last.header.Get("Retry-After"), "1")
	s.referAs("AMB123", newReferral(t).Bundle.JSON()).wantAccepted("CAD-0001")
}

// hold has a far side keep a request waiting until release, which returns the answer.
func hold(t *testing.T, far interface {
	Script(...simulate.Step)
	Received() []simulate.Received
}, send func() answer) (release func() answer) {
	t.Helper()
	before, until, answered := len(far.Received()), make(chan struct{}), make(chan answer, 1)
	far.Script(simulate.Step{Action: simulate.AnswerLate, Until: until})
	go func() { answered <- send() }()
	eventually(t, "the request to arrive", func() bool { return len(far.Received()) > before })
	return func() answer {
		close(until)
		return <-answered
	}
}

func TestDeadPeerTakesOnlyItsOwnShare(t *testing.T) {
	t.Parallel()
	s := limitedSite(t, "in_flight: 2, in_flight_per_destination: 1")
	east := hold(t, s.peer, func() answer { return s.send(newRequest(), "AMB123") })
	turnedAway := newRequest()
	s.send(turnedAway, "AMB123").wantFault(itk.RetryableFailure, "too many requests are waiting for AMB123")
	s.send(newRequest(), "RYD").wantReference("SOUTH-0001")

	south := hold(t, s.south, func() answer { return s.send(newRequest(), "RYD") })
	s.send(newRequest(), "RX9").wantFault(itk.RetryableFailure, "too many requests in flight")
	equal(t, "in flight", s.metric(`itkbars_requests_in_flight{listener="itk"}`), 2)
	s.refer(newReferral(t).Bundle).wantAccepted("CAD-0001") // the other listener has its own places

	referral := newReferral(t).Bundle
	cad := hold(t, s.cad, func() answer { return s.refer(referral) })
	s.refer(newReferral(t).Bundle).wantOutcome(503, "transient", "too many requests")
	cad()
	south().wantReference("SOUTH-0002")
	east().wantReference("BARS-0001")
	s.send(turnedAway, "AMB123").wantReference("BARS-0002")
}

func TestLargeMessagesLeaveRoomForOthers(t *testing.T) {
	t.Parallel()
	s := limitedSite(t, "large_in_flight: 1")
	large := func() answer { return s.postITK("/itk/RYD", padded(newRequest().XML(), 512<<10)) }
	release := hold(t, s.south, large)
	large().wantFault(itk.RetryableFailure, "too many large messages")
	s.send(newRequest(), "RYD").wantReference("SOUTH-0002")
	s.postITK("/itk/AMB123", padded(newRequest().XML(), 512<<10)).wantReference("BARS-0001")
	release().wantReference("SOUTH-0001")
	large().wantReference("SOUTH-0003")
}

// An unfinished body is held in memory, so it must count from the moment that it shows itself large.
func TestMessageOfUndeclaredSizeTakesALargePlaceWhileItIsRead(t *testing.T) {
	t.Parallel()
	const size, chunked, lastChunk = 600 << 10, "Transfer-Encoding: chunked", "0\r\n\r\n"
	chunk := func(data []byte) []byte { return fmt.Appendf(nil, "%x\r\n%s\r\n", len(data), data) }
	s := limitedSite(t, "large_in_flight: 1, read_time: 1m")
	// Of two that compete for the place, one is refused before it ends, and the other is read whole.
	compete := func(listener, address, header string, start func() (start []byte, rest string)) (won answer) {
		t.Helper()
		refusals := func() float64 {
			return s.metric(`itkbars_refusals_total{listener="` + listener + `",reason="overloaded"}`)
		}
		before := refusals()
		var finishes []func() answer
		for range 2 {
			start, rest := start()
			finish := startPost(t, address, header, start)
			finishes = append(finishes, func() answer { return finish(rest) })
		}
		eventually(t, "a refusal", func() bool { return refusals() > before })
		won, lost := finishes[0](), finishes[1]()
		if won.status != http.StatusOK {
			won, lost = lost, won
		}
		contains(t, string(lost.body), "too many large messages")
		return won
	}
	compete("itk", s.urls.ITK+"/itk/RYD", chunked, func() ([]byte, string) {
		return chunk(padded(newRequest().XML(), size)), lastChunk
	}).wantReference("SOUTH-0001")
	compete("bars", s.urls.BaRS+"/$process-message", chunked, func() ([]byte, string) {
		return chunk(padded(newReferral(t).Bundle.JSON(), size)), lastChunk
	}).wantAccepted("CAD-0001")
	packed := zipped(padded(newReferral(t).Bundle.JSON(), size))
	compete("bars", s.urls.BaRS+"/$process-message", fmt.Sprint("Content-Encoding: gzip\r\nContent-Length: ", len(packed)), func() ([]byte, string) {
		return packed[:len(packed)-1], string(packed[len(packed)-1:])
	}).wantAccepted("CAD-0002")

	compressed := func() answer { return s.postITK("/itk/RYD", enveloped(zipped(padded(newRequest().XML(), size)))) }
	release := hold(t, s.south, compressed)
	compressed().wantFault(itk.RetryableFailure, "too many large messages")
	release().wantReference("SOUTH-0002")
}

func TestSTU3IsRefused(t *testing.T) {
	t.Parallel()
	s, files := newSite(t), must(filepath.Glob(root+"/fixtures/uec-in/*/input.*"))
	for _, file := range files {
		s.postBaRS(uuid.NewString(), testkit.Read(t, file)).wantOutcome(400, "invalid", "STU3")
		s.postITK("/itk/AMB123", testkit.Read(t, file)).wantFault(itk.InvalidMessage, "")
	}
	if len(files) == 0 || len(s.cad.Received())+len(s.peer.Received()) > 0 {
		t.Errorf("of %d files, some were delivered", len(files))
	}
}
