package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
)

var (
	ours = fhirmap.Service{ODS: ourCAD, Name: "Example Ambulance Service", ServiceID: "111111111"}
	east = fhirmap.Service{ODS: peer, Name: "East Ambulance", ServiceID: "2222222222"}
	cas  = fhirmap.Service{ODS: validator, Name: "County CAS", ServiceID: "3333333333"}
)

const adminToken = "the-admin-token-of-a-throw-away-gateway"

// commonConfig needs cad and peers to be added.
const commonConfig = `service: {ods: RX9, name: Example Ambulance Service, service_id: "111111111", phone: "01632 960000"}
listen:
  itk:   {address: "127.0.0.1:0"}
  bars:  {address: "127.0.0.1:0"}
  admin: {address: "127.0.0.1:0", token_file: admin.token}
store_key_file: store.key
limits: {rate: 100000}
`

func newKey() string {
	key := make([]byte, 32)
	rand.Read(key)
	return fmt.Sprintf("%x", key)
}

func writeSite(dir, config string) error {
	err := os.MkdirAll(dir, 0o700)
	for name, content := range map[string]string{
		"itkbars.yaml": commonConfig + config, "admin.token": adminToken, "store.key": newKey(),
	} {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return err
}

type addresses struct{ ITK, BaRS, Admin string }

// replica is one gateway process, and then its successors.
type replica struct {
	binary, dir, name string
	valve             *valve // that its log passes through; nil if it goes straight to its file

	at      atomic.Pointer[addresses] // nil while it is down, when its old ports may be anyone's
	process *exec.Cmd
	ended   chan struct{}
}

func (r *replica) logFile() string { return filepath.Join(r.dir, r.name+".log") }

func (r *replica) configFile() string { return filepath.Join(r.dir, "itkbars.yaml") }

// command is one of the binary's others, on the same site.
func (r *replica) command(ctx context.Context, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, r.binary, append(args, "--config", r.configFile())...)
}

// start returns once the gateway is listening.
func (r *replica) start(ctx context.Context) error {
	log, err := os.OpenFile(r.logFile(), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	before, err := log.Stat()
	if err != nil {
		return err
	}
	process, ended := exec.Command(r.binary, "serve", "--config", r.configFile()), make(chan struct{})
	process.Stderr = log
	drain := func() {}
	if r.valve != nil {
		if process.Stderr, drain, err = r.valve.pipeTo(r.logFile()); err != nil {
			return err
		}
	}
	if err := process.Start(); err != nil {
		drain()
		return err
	}
	r.process, r.ended = process, ended
	go func() {
		process.Wait()
		r.at.Store(nil)
		drain()
		close(ended)
	}()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline) && !r.hasEnded() && sleep(ctx, 10*time.Millisecond); {
		for lines := bufio.NewScanner(io.NewSectionReader(log, before.Size(), 1<<30)); lines.Scan(); {
			var at addresses
			if bytes.Contains(lines.Bytes(), []byte(`"msg":"listening"`)) && json.Unmarshal(lines.Bytes(), &at) == nil {
				r.at.Store(&at)
				return nil
			}
		}
	}
	return errors.Join(fmt.Errorf("%s did not start", r.name), ctx.Err())
}

func (r *replica) hasEnded() bool {
	select {
	case <-r.ended:
		return true
	default:
		return false
	}
}

// kill is kill -9. It is an error if the gateway had ended already.
func (r *replica) kill() error {
	if r.process == nil || r.hasEnded() {
		return fmt.Errorf("%s ended by itself", r.name)
	}
	r.at.Store(nil)
	r.process.Process.Kill()
	<-r.ended
	return nil
}

// sleep reports whether ctx is still alive.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
