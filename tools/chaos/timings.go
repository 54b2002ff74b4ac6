package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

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

func (t *timings) add(more timings) {
	t.times, t.errors, t.firstError = append(t.times, more.times...), t.errors+more.errors, cmp.Or(t.firstError, more.firstError)
	slices.Sort(t.times)
}
