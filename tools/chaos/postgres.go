package main

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/itkbars/itkbars/internal/testkit"
)

// postgres is a throw-away server. It listens only on a socket in its own private folder.
type postgres struct{ programs, dir string }

func findPostgres() (programs string, _ error) {
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/pg_ctl"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1]), nil
	}
	if found, err := exec.LookPath("pg_ctl"); err == nil {
		return filepath.Dir(found), nil
	}
	return "", errors.New("PostgreSQL's pg_ctl is not installed")
}

func startPostgres() (*postgres, error) {
	programs, err := findPostgres()
	if err != nil {
		return nil, err
	}
	dir, err := asDatabaseUser("mktemp", "-d", "/tmp/itkbars-chaos-postgres.XXXXXX") // a socket's path must be short
	if err != nil {
		return nil, err
	}
	p := &postgres{programs, dir}
	_, err = asDatabaseUser(filepath.Join(programs, "initdb"), "--pgdata", p.data(), "--username", "itkbars", "--auth", "trust",
		"--encoding", "UTF8", "--locale", "C", "--no-sync")
	if err == nil {
		err = p.start()
	}
	if err != nil {
		return nil, errors.Join(err, p.remove())
	}
	return p, nil
}

func (p *postgres) data() string { return filepath.Join(p.dir, "data") }

// The ports are only the names of sockets.
const serverPort, relayPort = "5432", "5433"

func (p *postgres) url(port string) string {
	return "postgres:///postgres?" + url.Values{"host": {p.dir}, "port": {port}, "user": {"itkbars"}}.Encode()
}

// relay starts one at relayPort.
func (p *postgres) relay() (*testkit.Relay, error) {
	socket := filepath.Join(p.dir, ".s.PGSQL.")
	return testkit.StartRelay("unix", socket+relayPort, socket+serverPort)
}

func (p *postgres) control(args ...string) error {
	_, err := asDatabaseUser(append([]string{filepath.Join(p.programs, "pg_ctl"), "--silent", "--wait", "--pgdata", p.data()}, args...)...)
	return err
}

// start leaves fsync off, which matters only if the machine itself goes down.
func (p *postgres) start() error {
	return p.control("start", "--log", filepath.Join(p.dir, "log"), "-o", "-h '' -c fsync=off -p "+serverPort+" -k "+p.dir)
}

// restart takes pg_ctl's modes: fast is an orderly stop, and immediate is a crash.
func (p *postgres) restart(mode string) error {
	if err := p.control("stop", "--mode", mode); err != nil {
		return err
	}
	return p.start()
}

func (p *postgres) remove() error {
	return errors.Join(p.control("stop", "--mode", "immediate"), os.RemoveAll(p.dir))
}

// asDatabaseUser is needed because PostgreSQL refuses to run as root.
func asDatabaseUser(args ...string) (string, error) {
	name := filepath.Base(args[0])
	if os.Geteuid() == 0 {
		args = append([]string{"runuser", "-u", "postgres", "--"}, args...)
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = "/"
	output, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", name, err, output)
	}
	return strings.TrimSpace(string(output)), nil
}
