package e2e

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
)

// These tests put SOAP and TLS stacks that we did not write on the other end.

const stacks = "testdata/stacks/"

const nodeModules = "ITKBARS_NODE_MODULES"

func needNodeModules(t *testing.T) {
	if os.Getenv(nodeModules) == "" {
		t.Skip("run npm ci on a copy of " + stacks + ", and set " + nodeModules + " to its node_modules")
	}
}

func pythonWithZeep(t *testing.T) string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import zeep").Run() == nil {
			return python
		}
	}
	t.Skip("install Debian's python3-zeep")
	return ""
}

func TestZeepAsAClientFromOurWSDL(t *testing.T) {
	t.Parallel()
	python := pythonWithZeep(t)
	s, r := newSite(t, itkKeys, itkKeys+"ws_security: {usernames: [zeep]}, "), newRequest()
	args := []string{stacks + "client.py", s.urls.ITK + "/dispatch?wsdl"}
	for i, m := range []struct {
		request *hl7v3.Request
		to      string
	}{{r, "RX9"}, {replacementOf(r, "R1"), "RX9"}, {newRequest(), "AMB123"}, {newRequest(), "NOBODY"}} {
		file := filepath.Join(s.dir, strconv.Itoa(i)+".xml")
		if err := os.WriteFile(file, must(itk.Request{Payload: m.request.XML(), From: "Y99001", To: m.to}.Envelope()), 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, file)
	}
	answers, err := exec.CommandContext(t.Context(), python, args...).CombinedOutput()
	if string(answers) != "reference CAD-0001\nreference CAD-0001\nreference BARS-0001\nfault 1000\n" {
		t.Fatalf("zeep says %s, %v", answers, err)
	}
	equal(t, "complaint", s.cad.Accepted()[0].Content.Complaint, r.Complaint())
	equal(t, "priority", s.cad.Accepted()[1].Content.Priority, "R1")
}

// A program runs until the test ends.
type program struct {
	t     *testing.T
	input io.Writer
	lines *bufio.Scanner
}

func startProgram(t *testing.T, name string, args ...string) program {
	if _, err := exec.LookPath(name); err != nil {
		t.Skip("install " + name)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "NODE_PATH="+os.Getenv(nodeModules)), t.Output()
	p := program{t, must(cmd.StdinPipe()), bufio.NewScanner(must(cmd.StdoutPipe()))}
	t.Cleanup(func() { cancel(); cmd.Wait() })
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

// await returns the first group of the next line that matches.
func (p program) await(pattern string) string {
	p.t.Helper()
	for p.lines.Scan() {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(p.lines.Text()); match != nil {
			return match[1]
		}
	}
	p.t.Fatalf("the program ended with no line like %s", pattern)
	return ""
}

func TestNodeSOAPAsACADFromTheOfficialWSDL(t *testing.T) {
	t.Parallel()
	needNodeModules(t)
	wsdl := testkit.Reference(t, "nhs111-2.1", "Schemas", "wsdl", "NHS111-v3-0.wsdl")
	node := startProgram(t, "node", stacks+"cad.js", wsdl, "L1", "L2", "ERROR: incident not created", "throw", "OK:L3")
	cad := func() string { return node.await("(.+)") }
	s, r := newSite(t, cadURL, `"http://127.0.0.1:`+cad()+`/interoperability.toolkit/HL7v3/RequestAmbulanceDispatch-v2-0"`), newRequest()
	report, _ := s.check()
	contains(t, report, "ok    cad")

	s.send(r, "RX9").wantReference("L1")
	equal(t, "what the CAD read", cad(), r.ID+" "+r.Priority.Code+" urn:nhs-uk:identity:ods:Y99001 RX9")
	s.refer(newReferral(t).Bundle).wantAccepted("L2")
	contains(t, cad(), " "+r.Priority.Code+" urn:nhs-uk:identity:ods:AMB123 RX9")

	update := replacementOf(r, "R1")
	s.send(update, "RX9").wantFault(itk.RetryableFailure, "may or may not")
	s.send(update, "RX9").wantFault(itk.RetryableFailure, "may or may not")
	s.send(update, "RX9").wantReference("L3")
	k, _ := s.journal(r.ID)
	contains(t, string(k.Attention), "possible-repeat")
}

// IIS can do this, and Go's own server cannot. OpenSSL's does when it is given the line R.
func TestACADThatRenegotiatesOnEachRequest(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	cert, key := p.Issue("far.example").Write(p.file("far"))
	cad := startProgram(t, "openssl", "s_server", "-accept", "127.0.0.1:0", "-tls1_2", "-msg", "-cert", cert, "-key", key, "-CAfile", p.file("ca.pem"))
	s := newSite(t, cadURL, `"https://`+cad.await(`ACCEPT (\S+)`)+`", `+p.section("ca", ""))
	for range 3 {
		answered := make(chan answer, 1)
		go func() { answered <- s.send(newRequest(), "RX9") }()
		cad.await("(</soap:Envelope>)")
		io.WriteString(cad.input, "R\n")
		equal(t, "the handshake's end", cad.await(`(?:>>>|<<<.*Alert).*(Finished|no_renegotiation)`), "Finished")
		body := itk.Acknowledge(nil, "L1")
		fmt.Fprintf(cad.input, "HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
		(<-answered).wantReference("L1")
	}
}
