package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/internal/testkit"
)

// settleLimit is well over the outbox's longest pause.
const settleLimit = time.Minute

type crashPlan struct {
	seed                 uint64
	postgres             bool // with two replicas; otherwise one gateway on SQLite
	kills, callers       int
	restartEvery         int // kills for each restart of PostgreSQL
	troubleEvery         int // kills for each round of the troubles
	rekeys               int // to be killed, at the end
	longestStall, breach time.Duration
}

type crashRun struct {
	crashPlan
	far      *farSides
	senders  *senders
	database *postgres
	relay    *testkit.Relay // between the replicas and the database
	restarts int
	damaged  int                      // rows
	slowest  map[string]time.Duration // to get an R1 through, by trouble

	mu    sync.Mutex
	calls []*call
}

func runCrashes(ctx context.Context, binary, dir string, p crashPlan) (_ *verdict, err error) {
	dice := &dice{rand: rand.New(rand.NewPCG(p.seed, 0))}
	r := &crashRun{
		crashPlan: p, slowest: map[string]time.Duration{}, far: &farSides{dice: dice, longestStall: p.longestStall},
		senders: &senders{dice: dice, start: time.Now(), http: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: p.callers}, Timeout: 30 * time.Second}},
	}
	defer r.senders.http.CloseIdleConnections()
	config, names := r.far.start(p.breach)+fmt.Sprintf("timeouts: {itk: 2s, bars: 2s, late: %s}\n", longestAttempt), []string{"gateway"}
	defer r.far.close()
	if p.postgres {
		if r.database, err = startPostgres(); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, r.database.remove()) }()
		if r.relay, err = r.database.relay(); err != nil {
			return nil, err
		}
		defer r.relay.Close()
		config, names = config+fmt.Sprintf("store: %q\n", r.database.url(relayPort)), []string{"replica-1", "replica-2"}
	}
	if err := writeSite(dir, config); err != nil {
		return nil, err
	}
	started := make(chan error)
	for _, name := range names { // together, on an empty database
		gateway := &replica{binary: binary, dir: dir, name: name, valve: &valve{}}
		r.senders.replicas = append(r.senders.replicas, gateway)
		defer func() { err = errors.Join(err, gateway.kill()) }()
		go func() { started <- gateway.start(ctx) }()
	}
	for range names {
		err = errors.Join(err, <-started)
	}
	if err != nil {
		return nil, err
	}
	if err := r.callAndKill(ctx); err != nil {
		return nil, err
	}
	v, err := r.settle(ctx)
	if err != nil {
		return nil, err
	}
	return v, errors.Join(r.judgeLogs(v), r.judgeEvidence(ctx, v), ctx.Err())
}

// callAndKill returns once the last kill is done and each caller has finished its call.
func (r *crashRun) callAndKill(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var callers sync.WaitGroup
	var enough atomic.Bool
	for range r.callers {
		callers.Go(func() {
			for more := true; more; more = !enough.Load() && ctx.Err() == nil {
				r.newCall().act(ctx)
			}
		})
	}
	err := r.kill(ctx)
	enough.Store(true)
	r.far.behave.Store(true)
	if err != nil {
		cancel()
	}
	defer time.AfterFunc(settleLimit, cancel).Stop()
	callers.Wait()
	return err
}

func (r *crashRun) newCall() *call {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := newCall(len(r.calls), r.crashPlan, r.senders, r.far)
	r.calls = append(r.calls, c)
	return c
}

func (r *crashRun) kill(ctx context.Context) error {
	dice, replicas := r.senders.dice, r.senders.replicas
	for i := range r.kills {
		if !sleep(ctx, dice.upTo(time.Second)) {
			return ctx.Err()
		}
		if i%r.troubleEvery == r.troubleEvery/4 {
			if err := r.makeTrouble(ctx); err != nil {
				return err
			}
		}
		if r.postgres && i%r.restartEvery == r.restartEvery/2 {
			if err := r.database.restart([]string{"immediate", "fast"}[r.restarts%2]); err != nil {
				return err
			}
			r.restarts++
			sleep(ctx, 1500*time.Millisecond) // the replicas must recover by themselves
		}
		victim := pick(dice, replicas...)
		if err := victim.kill(); err != nil {
			return err
		}
		if err := victim.start(ctx); err != nil {
			return err
		}
	}
	return nil
}

// settle judges again and again, while the outbox and the timers catch up.
func (r *crashRun) settle(ctx context.Context) (*verdict, error) {
	sleep(ctx, r.breach+time.Second) // a stale notice is not awaited, so it needs time to come
	for deadline := time.Now().Add(settleLimit); ; {
		v, err := r.judge(ctx)
		if err != nil || !v.outstanding || time.Now().After(deadline) || !sleep(ctx, time.Second) {
			return v, err
		}
	}
}

func (r *crashRun) judge(ctx context.Context) (*verdict, error) {
	var records []*record
	for _, c := range r.calls {
		records = append(records, new(c.record))
	}
	cases, err := r.senders.cases(ctx)
	if err != nil {
		return nil, err
	}
	for _, c := range cases {
		if n := callNumber(c.Patient.NHSNumber); n >= 0 && n < len(records) {
			records[n].cases = append(records[n].cases, c)
		}
	}
	unreadable := 0
	for place, received := range r.far.received() {
		unreadable += addOffers(records, place, received, r.senders.start)
	}
	for _, record := range records {
		slices.SortFunc(record.offers, func(a, b offer) int { return cmp.Compare(a.at, b.at) })
		record.hearWhatWasPassedOn()
	}
	v := judgeAll(slices.DeleteFunc(records, func(r *record) bool { return r.damaged }))
	v.trouble = fmt.Sprintf("%d kills, %d database restarts, %d messages mishandled by far sides, %d retries by senders",
		r.kills, r.restarts, r.far.mischief.Load(), r.senders.retries.Load())
	for _, name := range slices.Sorted(maps.Keys(r.slowest)) {
		v.trouble += fmt.Sprintf("\nWith %s the fail-safe fired, and an R1 took at most %s", name, millis(r.slowest[name]))
	}
	if unreadable > 0 {
		v.others = append(v.others, fmt.Sprintf("%d messages could not be read, or were of no call", unreadable))
	}
	return v, nil
}

var unfitForLog = regexp.MustCompile(`"msg":"panic"|Chaos call|Chaos reply|Thorne|LS99|[^\w.]999\d{7}\b`)

func (r *crashRun) judgeLogs(v *verdict) error {
	for _, gateway := range r.senders.replicas {
		log, err := os.ReadFile(gateway.logFile())
		if err != nil {
			return err
		}
		if found := unfitForLog.Find(log); found != nil {
			v.others = append(v.others, fmt.Sprintf("the log of %s has %s", gateway.name, found))
		}
	}
	return nil
}
