package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	addedTarget  = 25 * time.Millisecond
	memoryTarget = 150 // MB
	// A rate is held if there are no errors and the 99th percentile is under this, so no queue is growing.
	heldLimit = 250 * time.Millisecond
	topRate   = 10_000
)

type loadPlan struct {
	rate         int
	length, step time.Duration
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
	err = writeSite(dir, loadConfig(cad.URL, peer.URL))
	if err != nil {
		return err
	}
	traffic, err := newTraffic()
	if err != nil {
		return err
	}
	defer traffic.http.CloseIdleConnections()
	gateway := &replica{binary: binary, dir: dir, name: "gateway"}
	defer func() { err = errors.Join(err, gateway.kill()) }()
	if err := gateway.start(ctx); err != nil {
		return err
	}
	at := gateway.at.Load()

	fmt.Fprintf(out, "%d requests a second for %s: half ITK to BaRS, half BaRS to ITK. Encrypted SQLite in %s\n", p.rate, p.length, dir)
	direct := traffic.run(ctx, addresses{ITK: cad.URL, BaRS: peer.URL}, p.rate, p.length)
	through := traffic.run(ctx, *at, p.rate, p.length)
	added := through.percentile(99) - direct.percentile(99)
	fmt.Fprintf(out, "direct   %v\nthrough  %v\n", direct, through)
	fmt.Fprintf(out, "added    p50 %s  p99 %s (target: under %s)\n", millis(through.percentile(50)-direct.percentile(50)), millis(added), millis(addedTarget))
	fmt.Fprintf(out, "gateway's peak memory %s (target: under %d MB)\n", peakMemory(gateway.process.Process.Pid), memoryTarget)
	fmt.Fprintf(out, "gateway's processor time %s\n", processorTime(gateway.process.Process.Pid, len(through.times)))
	if err := errors.Join(direct.firstError, through.firstError, ctx.Err()); err != nil || p.step == 0 {
		return err
	}

	held := 0
	for rate, result := p.rate, through; result.held() && rate < topRate && ctx.Err() == nil; {
		held, rate = rate, rate+max(rate/4, 1)
		result = traffic.run(ctx, *at, rate, p.step)
		fmt.Fprintf(out, "%5d/s  %v\n", rate, result)
	}
	if held == 0 {
		fmt.Fprintf(out, "%d a second was not held, so no higher rate was tried\n", p.rate)
	} else {
		fmt.Fprintf(out, "highest rate held (no errors, p99 under %s): %d a second\n", millis(heldLimit), held)
	}
	return ctx.Err()
}

// timings are those of one run, shortest first.
type timings struct {
	times      []time.Duration
	errors     int
	firstError error
}

// run times each request from when it was due, so that a stall counts against all that it holds up.
func (t *traffic) run(ctx context.Context, to addresses, rate int, length time.Duration) (result timings) {
	var (
		requests sync.WaitGroup
		mu       sync.Mutex
	)
	start, gap := time.Now(), time.Second/time.Duration(rate)
	for due := start; due.Sub(start) < length && sleep(ctx, time.Until(due)); due = due.Add(gap) {
		requests.Go(func() {
			err := t.send(ctx, to)
			took := time.Since(due)
			mu.Lock()
			defer mu.Unlock()
			if result.times = append(result.times, took); err != nil {
				if result.errors++; result.errors == 1 {
					result.firstError = err
				}
			}
		})
	}
	requests.Wait()
	slices.Sort(result.times)
	return result
}

// percentile is by nearest rank.
func (t timings) percentile(p int) time.Duration {
	if len(t.times) == 0 {
		return 0
	}
	return t.times[(len(t.times)*p+99)/100-1]
}

func (t timings) held() bool { return t.errors == 0 && t.percentile(99) < heldLimit }

func (t timings) String() string {
	return fmt.Sprintf("p50 %s  p99 %s  max %s  requests %d  errors %d",
		millis(t.percentile(50)), millis(t.percentile(99)), millis(t.percentile(100)), len(t.times), t.errors)
}

func millis(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }

func peakMemory(pid int) string {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	found := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)
	if found == nil {
		return "not known on this system"
	}
	kibibytes, _ := strconv.Atoi(string(found[1]))
	return fmt.Sprintf("%d MB", kibibytes*1024/1_000_000)
}

// processorTime is the figure that a busy machine disturbs least.
func processorTime(pid, requests int) string {
	const tick, userField = 10 * time.Millisecond, 11 // counted from the end of the program's name
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if len(fields) < userField+2 || requests == 0 {
		return "not known on this system"
	}
	user, _ := strconv.Atoi(fields[userField])
	system, _ := strconv.Atoi(fields[userField+1])
	return millis(time.Duration(user+system)*tick/time.Duration(requests)) + " a request"
}
