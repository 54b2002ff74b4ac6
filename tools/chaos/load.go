package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"runtime"
	"text/tabwriter"
	"time"
)

const (
	// A rate is held if there are no errors and the 99th percentile is under this, so no queue is growing.
	heldLimit = 250 * time.Millisecond
	topRate   = 10_000
	// turnLength is short, so that a change in the machine's speed falls on every gateway alike.
	turnLength = 5 * time.Second
)

type loadPlan struct {
	rate, stored int
	length, step time.Duration
	release      string
	cold         bool // the system's cache is left as it is
}

// A subject is one gateway under load, with a store of its own.
type subject struct {
	replica
	timings
	stored int // cases, before the load
	cpu    time.Duration
}

func (s *subject) cpuEach() time.Duration { return s.cpu / time.Duration(len(s.times)) }

type loadRun struct {
	loadPlan
	traffic *traffic
	out     io.Writer

	direct               timings
	subjects             []*subject
	empty, full, release *subject // the last two may be nil
}

// runLoad fails on an error. Its other figures are the machine's as much as ours, so it only reports them.
func runLoad(ctx context.Context, binary, dir string, p loadPlan, out io.Writer) (err error) {
	if p.rate < 1 || p.length*time.Duration(p.rate) < time.Second {
		return errors.New("the rate and the time must allow for a request")
	}
	cad := httptest.NewServer(http.HandlerFunc(quickCAD))
	defer cad.Close()
	peer := httptest.NewServer(http.HandlerFunc(quickPeer))
	defer peer.Close()
	r := &loadRun{loadPlan: p, out: out}
	if r.traffic, err = newTraffic(); err != nil {
		return err
	}
	defer r.traffic.http.CloseIdleConnections()
	add := func(name, binary string, stored int) *subject {
		s := &subject{replica: replica{binary: binary, dir: filepath.Join(dir, name), name: name}, stored: stored}
		r.subjects = append(r.subjects, s)
		return s
	}
	if p.release != "" {
		r.release = add("release", p.release, 0)
	}
	if r.empty = add("empty", binary, 0); p.stored > 0 {
		r.full = add("full", binary, p.stored)
	}
	fmt.Fprintf(out, "%d requests a second for %s each: half ITK to BaRS, half BaRS to ITK. Encrypted SQLite in %s\n", p.rate, p.length, dir)
	for _, s := range r.subjects {
		if err := writeSite(s.dir, loadConfig(cad.URL, peer.URL)); err != nil {
			return err
		}
	}
	if r.full != nil {
		began := time.Now()
		if err := fill(ctx, &r.full.replica, r.traffic, p.stored); err != nil {
			return fmt.Errorf("fill a store: %w", err)
		}
		fmt.Fprintf(out, "stored %d cases in %.0f s\n", p.stored, time.Since(began).Seconds())
	}
	for _, s := range r.subjects {
		if err := s.start(ctx); err != nil {
			return errors.Join(err, s.kill())
		}
		defer func() { err = errors.Join(err, s.kill()) }()
	}

	// Real senders and far sides have processors of their own, so these take as little as they can:
	// no second thread that spins for work, and few collections.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	defer runtime.KeepAlive(make([]byte, 64<<20))
	if err := r.takeTurns(ctx, addresses{ITK: cad.URL, BaRS: peer.URL}); err != nil {
		return err
	}
	if err := r.report(ctx); err != nil || p.step == 0 {
		return err
	}
	return r.raiseRate(ctx)
}

func (r *loadRun) takeTurns(ctx context.Context, farSides addresses) error {
	r.direct = r.traffic.run(ctx, farSides, r.rate, min(r.length, 2*turnLength))
	for left := r.length; left > 0 && ctx.Err() == nil; left -= turnLength {
		for _, s := range r.subjects {
			at := s.at.Load()
			if at == nil {
				return fmt.Errorf("%s has ended", s.name)
			}
			if !r.cold {
				if err := cacheIndexes(ctx, s.dir); err != nil {
					return err
				}
			}
			before := s.processorTime()
			s.add(r.traffic.run(ctx, *at, r.rate, min(left, turnLength)))
			if s.cpu += s.processorTime() - before; s.errors > 0 {
				return fmt.Errorf("%s: %v: %w", s.name, s.timings, s.firstError)
			}
		}
	}
	return errors.Join(r.direct.firstError, ctx.Err())
}

func (r *loadRun) report(ctx context.Context) error {
	table := tabwriter.NewWriter(r.out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\n\trequests\tp50\tp99\tadded p99\tCPU a request\tpeak memory\tdisk a case\n")
	fmt.Fprintf(table, "direct\t%d\t%s\t%s\t\t\t\t\n", len(r.direct.times), millis(r.direct.percentile(50)), millis(r.direct.percentile(99)))
	for _, s := range r.subjects {
		size, err := storeSize(ctx, s.dir)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\t%s\t%.2f ms\t%d MB\t%.1f KB\n", s.name, len(s.times), millis(s.percentile(50)), millis(s.percentile(99)),
			millis(s.percentile(99)-r.direct.percentile(99)), s.cpuEach().Seconds()*1000, s.peakMemory()/1e6, float64(size)/1000/float64(s.stored+len(s.times)))
	}
	table.Flush()
	fmt.Fprintln(r.out, "\nThe budgets are 25 ms of added p99, 150 MB, 15 KB a case, and 3 ms of CPU or 0.7 times the release's.")
	if runtime.GOOS != "linux" {
		fmt.Fprintln(r.out, "CPU and memory are measured only on Linux.")
	} else if r.release != nil {
		fmt.Fprintf(r.out, "CPU, empty against release: %.2f times\n", float64(r.empty.cpuEach())/float64(r.release.cpuEach()))
	}
	if r.full == nil {
		return nil
	}
	fmt.Fprintf(r.out, "p99, full against empty: %.2f times (budget 1.5)\n", float64(r.full.percentile(99))/float64(r.empty.percentile(99)))
	what, slowest, err := slowestSearch(ctx, &r.full.replica, r.stored)
	if err != nil {
		return fmt.Errorf("search the console: %w", err)
	}
	fmt.Fprintf(r.out, "slowest console search of the full store: %s, for %s (budget 200 ms)\n", millis(slowest), what)
	return nil
}

func (r *loadRun) raiseRate(ctx context.Context) error {
	held, at := 0, r.empty.at.Load()
	for rate, result := r.rate, r.empty.timings; at != nil && result.held() && rate < topRate && ctx.Err() == nil; {
		held, rate = rate, rate+max(rate/4, 1)
		result = r.traffic.run(ctx, *at, rate, r.step)
		fmt.Fprintf(r.out, "%5d/s  %v\n", rate, result)
	}
	if held == 0 {
		fmt.Fprintf(r.out, "%d a second was not held, so no higher rate was tried\n", r.rate)
	} else {
		fmt.Fprintf(r.out, "highest rate held (no errors, p99 under %s): %d a second\n", millis(heldLimit), held)
	}
	return ctx.Err()
}
