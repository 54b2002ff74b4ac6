package e2e

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"
	"github.com/google/uuid"

	life "github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
)

// found lists an attribute, or with "" the text, of each element at a path. It reads with etree.
func found(t *testing.T, doc []byte, path, attribute string) string {
	t.Helper()
	tree := etree.NewDocument()
	if err := tree.ReadFromBytes(doc); err != nil {
		t.Fatal(err)
	}
	var values []string
	for _, e := range tree.FindElements(path) {
		values = append(values, e.SelectAttrValue(attribute, strings.TrimSpace(e.Text())))
	}
	return strings.Join(values, " ")
}

const (
	odsAddress = "urn:nhs-uk:addressing:ods:"
	profile3   = "urn:nhs-en:profile:IntegratedUrgentCareAmbulanceRequest-v2-1"
	request3   = "urn:nhs-itk:interaction:primaryIntegratedUrgentCareRequestforAmbulance-v3-0"
)

// release3 returns a request from a person at Y99001. An address that is a number is a service id.
func release3(addresses ...string) []byte {
	var list string
	for _, a := range addresses {
		if a[0] <= '9' {
			list += `<address uri="` + a + `" type="2.16.840.1.113883.2.1.3.2.4.18.44"/>`
		} else {
			list += `<address uri="` + odsAddress + a + `"/>`
		}
	}
	_, payload, _ := strings.Cut(string(newRequest().XML()), "?>")
	return []byte(`<DistributionEnvelope xmlns="urn:nhs-itk:ns:201005"><header service="` + itk.Service + `" trackingid="` + uuid.NewString() + `">
	<addresslist>` + list + `</addresslist><auditIdentity><id uri="urn:nhs-uk:identity:ods:Y99001:77"/></auditIdentity>
	<manifest count="1"><manifestitem id="p" mimetype="text/xml" profileid="` + profile3 + `"/></manifest>
	<senderAddress uri="` + odsAddress + `Y99001:desk"/><handlingSpecification>
	<spec key="urn:nhs-itk:ns:201005:interaction" value="` + request3 + `"/><spec key="urn:nhs-itk:ns:201005:ackrequested" value="true"/>
	</handlingSpecification></header><payloads count="1"><payload id="p">` + payload + `</payload></payloads></DistributionEnvelope>`)
}

func TestOurCADIsToldTheRealSender(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.postITK("/", release3("RX9")).wantReference("CAD-0001")
	s.refer(newReferral(t).Bundle).wantAccepted("CAD-0002")
	bare := newRequest()
	s.postITK("/itk/RX9", bare.XML()).wantReference("CAD-0003")
	for i, want := range [][2]string{{"Y99001:77", "Y99001:desk"}, {"AMB123", "AMB123"}, {bare.AuthorODS(), bare.AuthorODS()}} {
		got := s.cad.Accepted()[i].Body
		equal(t, "audit identity", found(t, got, "//auditIdentity/id", "uri"), "urn:nhs-uk:identity:ods:"+want[0])
		equal(t, "sender address", found(t, got, "//senderAddress", "uri"), odsAddress+want[1])
	}
}

func TestAForwardKeepsItsEnvelope(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	for i, c := range []struct{ addresses, want string }{
		{"RYD:7 555", odsAddress + "RYD:7 555"},
		{"555", "555 " + odsAddress + "RYD"},
		{"RYD AMB123 2222222222", odsAddress + "RYD"},
		{"RX9 555", odsAddress + "RYD"},
		{"111111111", odsAddress + "RYD"},
	} {
		s.postITK("/itk/RYD", release3(strings.Fields(c.addresses)...)).wantReference(fmt.Sprintf("SOUTH-%04d", i+1))
		got := s.south.Accepted()[i]
		equal(t, "addresses for "+c.addresses, found(t, got.Body, "//addresslist/address", "uri"), c.want)
		equal(t, "address types", strings.Contains(found(t, got.Body, "//addresslist/address", "type"), ".18.44"), strings.Contains(c.want, "555"))
		equal(t, "profile", found(t, got.Body, "//manifestitem", "profileid"), profile3)
		equal(t, "handling", found(t, got.Body, "//spec", "value"), request3+" true")
		equal(t, "audit identity", found(t, got.Body, "//auditIdentity/id", "uri"), "urn:nhs-uk:identity:ods:RX9")
		equal(t, "sender address", found(t, got.Body, "//senderAddress", "uri"), odsAddress+"RX9")
		_, messages := s.journal(got.Request.ID)
		contains(t, fmt.Sprint(messages[0].Warnings), "none will come")
	}
}

func TestAForwardIsWellFormed(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	good := wrap(t, r.XML(), "RX9", "RYD")
	flaw := func(doc []byte, with string) []byte {
		return bytes.Replace(doc, []byte("</text>"), []byte(with+"</text>"), 1)
	}
	s.postITK("/", flaw(good, `&#x1B;<?xml version="1.0"?>`)).wantReference("SOUTH-0001")
	got := s.south.Accepted()[0].Body
	testkit.CheckWellFormed(t, got)
	equal(t, "payload", payloadOf(t, got), payloadOf(t, flaw(good, "\uFFFD")))
	_, messages := s.journal(r.ID)
	contains(t, fmt.Sprint(messages[0].Warnings), "were replaced", "was left out")
}

func TestALateRetryHasAFreshWrapper(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	busy := simulate.Step{Action: simulate.Refuse, Code: itk.RetryableFailure}
	s.cad.Script(busy, busy)
	s.send(r, "RX9").wantFault(itk.RetryableFailure, "")
	s.clock.advance(10 * time.Second)
	s.send(r, "RX9").wantFault(itk.RetryableFailure, "")
	s.clock.advance(20 * time.Minute)
	s.send(r, "RX9").wantReference("CAD-0001")

	got := s.cad.Received()
	first, last := got[0].Body, got[2].Body
	equal(t, "a prompt retry", string(got[1].Body), string(first))
	equal(t, "timestamp", found(t, last, "//Timestamp/*", ""), "2026-03-14T09:51:10Z 2026-03-14T10:06:10Z")
	equal(t, "payload", payloadOf(t, last), payloadOf(t, first))
	for path, attribute := range map[string]string{"//MessageID": "", "//header": "trackingid", "//header//*": "uri"} {
		equal(t, path, found(t, last, path, attribute), found(t, first, path, attribute))
	}
}

func TestAnAnswerSuitsItsRequest(t *testing.T) {
	t.Parallel()
	const addressing = "http://schemas.xmlsoap.org/ws/2004/08/addressing"
	s := newClockedSite(t)
	for _, to := range []string{"RX9", "NOBODY"} {
		request := strings.NewReplacer("http://www.w3.org/2005/08/addressing", addressing, "<wsa:To>", `<wsa:To soap:mustUnderstand="1">`).
			Replace(string(wrap(t, newRequest().XML(), "Y99001", to)))
		a := s.postITK("/itk/"+to, []byte(request))
		equal(t, "acknowledged", a.status == http.StatusOK, to == "RX9")
		equal(t, "addressing", found(t, a.body, "//Header", "xmlns:wsa"), addressing)
		equal(t, "relates to", found(t, a.body, "//RelatesTo", ""), found(t, []byte(request), "//MessageID", ""))
		equal(t, "to", found(t, a.body, "//To", ""), addressing+"/role/anonymous")
		equal(t, "created", found(t, a.body, "//Security/Timestamp/Created", ""), "2026-03-14T09:31:00Z")
		for _, doc := range [][]byte{a.body, []byte(request)} {
			id := found(t, doc, "//Timestamp", "Id")
			equal(t, id+" is a UUID and an xs:ID", uuid.Validate(id) == nil && regexp.MustCompile(`^[A-F]`).MatchString(id), true)
		}
	}
	equal(t, "a timestamp unasked", found(t, s.postITK("/itk/RX9", newRequest().XML()).body, "//Created", ""), "")
}

func TestWSDLBehindAProxy(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ keys, header, value, want string }{
		{"", "X-Forwarded-Host", "itk.example", "http://{host}/itk"},
		{`public_url: "https://itk.example/itk", `, "Accept", "*/*", "https://itk.example/itk"},
		{"behind_tls_proxy: true, ", "Accept", "*/*", "https://{host}/itk"},
		{"behind_tls_proxy: true, ", "X-Forwarded-Host", "itk.example, inner", "https://itk.example/itk"},
		{"behind_tls_proxy: true, ", "Forwarded", `for=x;Host="itk.example:1879", host=inner`, "https://itk.example:1879/itk"},
		{`public_url: "https://itk.example/gate/", `, "X-Forwarded-Host", "inner", "https://itk.example/gate/itk"},
	} {
		s := newClockedSite(t, itkKeys, itkKeys+c.keys)
		wsdl := call(t, http.MethodGet, s.urls.ITK+"/itk?wsdl", nil, c.header, c.value).body
		equal(t, "address", found(t, wsdl, "//port/address", "location"), strings.Replace(c.want, "{host}", strings.TrimPrefix(s.urls.ITK, "http://"), 1))
	}
}

const mtomType = `multipart/related; type="application/xop+xml"; start="<0>"; boundary="b"`

func mtom(parts ...string) []byte {
	var body []byte
	for i, part := range parts {
		body = fmt.Appendf(body, "--b\r\nContent-ID: <%d>\r\n\r\n%s\r\n", i, part)
	}
	return append(body, "--b--\r\n"...)
}

func TestCompressedMTOMRequest(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	whole := wrap(t, r.XML(), "Y99001", "RX9")
	payload := payloadOf(t, whole)
	root := strings.Replace(string(whole), payload, `<Include xmlns="http://www.w3.org/2004/08/xop/include" href="cid:1"/>`, 1)
	var body bytes.Buffer
	w := gzip.NewWriter(&body)
	w.Write(mtom(root, payload))
	w.Close()
	call(t, http.MethodPost, s.urls.ITK, body.Bytes(), "Content-Type", mtomType, "Content-Encoding", "gzip").wantReference("CAD-0001")
	equal(t, "payload", payloadOf(t, s.cad.Accepted()[0].Body), payload)
	s.send(replacementOf(r, "R1"), "RX9").wantReference("CAD-0001")
}

// dial sends a POST on a connection of its own.
func dial(t *testing.T, url string, body []byte, headers ...string) *net.TCPConn {
	request := must(http.NewRequest(http.MethodPost, url, bytes.NewReader(body)))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	conn := must(net.Dial("tcp", request.Host)).(*net.TCPConn)
	t.Cleanup(func() { conn.Close() })
	if err := request.Write(conn); err != nil {
		t.Fatal(err)
	}
	return conn
}

func TestASenderThatHalfClosesGetsItsAnswer(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	finish := func(conn *net.TCPConn) answer {
		conn.CloseWrite()
		response := must(http.ReadResponse(bufio.NewReader(conn), nil))
		return answer{t, response.StatusCode, response.Header, must(io.ReadAll(response.Body))}
	}
	finish(dial(t, s.urls.ITK, wrap(t, newRequest().XML(), "Y99001", "RX9"))).wantReference("CAD-0001")
	finish(dial(t, s.urls.BaRS+"/$process-message", newReferral(t).Bundle.JSON(),
		"X-Request-Id", uuid.NewString(), "X-Correlation-Id", uuid.NewString())).wantAccepted("CAD-0002")
}

func TestASenderThatGivesUpIsStillNoticed(t *testing.T) {
	t.Parallel()
	s, r, release := newClockedSite(t, "timeouts: {", "timeouts: {itk: 1m, "), newRequest(), make(chan struct{})
	s.cad.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	conn := dial(t, s.urls.ITK, wrap(t, r.XML(), "Y99001", "RX9"))
	must(s.cad.Wait(t.Context(), 1))
	time.Sleep(1100 * time.Millisecond) // any longer would do as well
	conn.Close()
	needs := func(reason life.Reason) func() bool {
		return func() bool { k, _ := s.journal(r.ID); return strings.Contains(string(k.Attention), string(reason)) }
	}
	eventually(t, "the outcome to be unknown", needs(life.OutcomeUnknown))
	close(release)
	eventually(t, "the late answer", needs(life.Late))
}
