package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	life "github.com/itkbars/itkbars/internal/call"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/store"
)

const root = "../.."

var buildDir string

func TestMain(m *testing.M) {
	defer func() { os.RemoveAll(buildDir) }()
	m.Run()
}

var build = sync.OnceValues(func() (path string, err error) {
	// Go's test cache sees only the files that the test itself touches.
	filepath.WalkDir(root, func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.Name() == ".git" {
			return fs.SkipDir
		}
		os.Stat(path)
		return nil
	})
	if buildDir, err = os.MkdirTemp("", "itkbars-e2e-"); err != nil {
		return "", err
	}
	path = filepath.Join(buildDir, "itkbars.exe")
	if output, err := exec.Command("go", "build", "-o", path, root+"/cmd/itkbars").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
})

// command returns the real binary, built once. It is killed when the test ends.
func command(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return exec.CommandContext(t.Context(), path, args...)
}

// output is a process's output, safe to read while it is written.
type output struct {
	mu   sync.Mutex
	data bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.data.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.data.String()
}

// eventually waits for something that is bound to happen.
func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

const siteConfig = `service: {ods: RX9, name: Example Ambulance Service, service_id: "111111111", phone: "01632 960000"}
listen:
  itk:   {address: "127.0.0.1:0"}
  bars:  {address: "127.0.0.1:0"}
  admin: {address: "127.0.0.1:0", token_file: admin.token}
store: itkbars.db
cad: {url: "{cad}/itk", cancel: note}
peers:
  - {ods: AMB123, name: East Ambulance, service_id: "2222222222", bars: {url: "{peer}", use_case: a6t1}}
  - {ods: CAS01, name: County CAS, service_id: "3333333333", bars: {url: "{cas}", use_case: a4t1, breach: 20m}}
  - {ods: RYD, name: South Ambulance, itk: {url: "{south}/itk"}}
timeouts: {check: 20s}
`

// site is a gateway process with its own store, and stand-ins for all that it talks to.
type site struct {
	t   *testing.T
	dir string

	cad, south *simulate.CAD // ours, and that of the ITK peer RYD
	peer, cas  *simulate.Peer
	cadServer  *httptest.Server
	peerServer *httptest.Server

	clock *clock   // nil if the gateway is the real binary
	fhir  sync.Map // every FHIR answer so far, as a string

	client *http.Client // that calls the ITK and BaRS listeners; nil shows no certificate

	// These change with each start.
	process        *exec.Cmd
	closeInProcess func()
	log            *output
	urls           struct{ ITK, BaRS, Admin string }
}

// newSite starts a site on the real binary. The edits are pairs of old and new text for siteConfig.
func newSite(t *testing.T, edits ...string) *site {
	t.Helper()
	return startSite(t, nil, edits)
}

func startSite(t *testing.T, c *clock, edits []string) *site {
	t.Helper()
	s := &site{
		t: t, dir: t.TempDir(), clock: c, cas: &simulate.Peer{Prefix: "CAS"},
		cad: &simulate.CAD{}, south: &simulate.CAD{Prefix: "SOUTH"}, peer: &simulate.Peer{ServiceID: "2222222222"},
	}
	s.cadServer, s.peerServer = httptest.NewServer(s.cad), httptest.NewServer(s.peer)
	southServer, casServer := httptest.NewServer(s.south), httptest.NewServer(s.cas)
	t.Cleanup(func() {
		s.kill()
		for _, stop := range []func(){
			s.cad.Close, s.south.Close, s.peer.Close, s.cas.Close, s.cadServer.Close, s.peerServer.Close, southServer.Close, casServer.Close,
		} {
			stop()
		}
		if t.Failed() && s.log != nil {
			t.Logf("the gateway's log:\n%s", s.log)
		}
	})
	config := strings.NewReplacer(edits...).Replace(siteConfig)
	config = strings.NewReplacer("{cad}", s.cadServer.URL, "{peer}", s.peerServer.URL, "{south}", southServer.URL, "{cas}", casServer.URL).Replace(config)
	if err := os.WriteFile(filepath.Join(s.dir, "itkbars.yaml"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	s.start()
	return s
}

// start runs the gateway, on the store that it had before if this is a restart.
func (s *site) start() {
	s.t.Helper()
	if s.clock != nil {
		s.startInProcess()
		return
	}
	s.process, s.log = command(s.t, "serve", "--config", filepath.Join(s.dir, "itkbars.yaml")), &output{}
	s.process.Stderr = s.log
	if err := s.process.Start(); err != nil {
		s.t.Fatal(err)
	}
	eventually(s.t, "the gateway to listen", func() bool {
		for line := range strings.Lines(s.log.String()) {
			if strings.Contains(line, `"msg":"listening"`) {
				return json.Unmarshal([]byte(line), &s.urls) == nil
			}
		}
		return false
	})
}

// stop ends the gateway as a service manager would, and requires a clean exit.
func (s *site) stop() {
	s.t.Helper()
	if s.clock != nil {
		s.closeInProcess()
		return
	}
	s.process.Process.Signal(syscall.SIGTERM)
	if err := s.process.Wait(); err != nil {
		s.t.Errorf("the gateway's exit: %v", err)
	}
}

// kill ends the gateway with no warning.
func (s *site) kill() {
	if s.closeInProcess != nil {
		s.closeInProcess()
	}
	if s.process != nil && s.process.Process != nil && s.process.ProcessState == nil {
		s.process.Process.Kill()
		s.process.Wait()
	}
}

func (s *site) restart() {
	s.t.Helper()
	s.stop()
	s.start()
}

// journal returns the one case that has a request id, and its messages.
func (s *site) journal(requestID string) (*life.Case, []*life.Message) {
	s.t.Helper()
	ctx := s.t.Context()
	db, err := store.Open(ctx, filepath.Join(s.dir, "itkbars.db"), store.Options{})
	if err != nil {
		s.t.Fatal(err)
	}
	defer db.Close()
	found, err := db.Find(ctx, life.Key{Kind: life.ByRequestID, Value: requestID}, 2)
	cases := found.Cases
	if err != nil || len(cases) != 1 {
		s.t.Fatalf("the journal has %d cases for the request, %v", len(cases), err)
	}
	messages, err := db.Messages(ctx, cases[0].ID)
	if err != nil {
		s.t.Fatal(err)
	}
	return cases[0], messages
}
