package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
)

// settleLimit is well over the outbox's longest pause.
const settleLimit = 2 * time.Minute

type crashPlan struct {
	seed                 uint64
	postgres             bool // with two replicas; otherwise one gateway on SQLite
	kills, callers       int
	restartEvery         int // kills for each restart of PostgreSQL
	longestStall, breach time.Duration
}

type crashRun struct {
	crashPlan
	far      *farSides
	senders  *senders
	database *postgres
	restarts int

	mu    sync.Mutex
	calls []*call
}

func runCrashes(ctx context.Context, binary, dir string, p crashPlan) (_ *verdict, err error) {
	dice := &dice{rand: rand.New(rand.NewPCG(p.seed, 0))}
	r := &crashRun{
		crashPlan: p, far: &farSides{dice: dice, longestStall: p.longestStall},
		senders: &senders{dice: dice, http: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: p.callers}, Timeout: 30 * time.Second}},
	}
	defer r.senders.http.CloseIdleConnections()
	config, names := r.far.start(p.breach)+"timeouts: {itk: 2s, bars: 2s, late: 3s}\n", []string{"gateway"}
	defer r.far.close()
	if p.postgres {
		if r.database, err = startPostgres(); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, r.database.remove()) }()
		config, names = config+fmt.Sprintf("store: %q\n", r.database.url()), []string{"replica-1", "replica-2"}
	}
	if err := writeSite(dir, config); err != nil {
		return nil, err
	}
	started := make(chan error)
	for _, name := range names { // together, on an empty database
		gateway := &replica{binary: binary, dir: dir, name: name}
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
	return r.settle(ctx), ctx.Err()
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
				c := r.newCall()
				c.err = c.make(ctx, r.senders, &r.far.cas)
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
	c := &call{number: len(r.calls), flow: flows[len(r.calls)%len(flows)], id: uuid.NewString()}
	r.calls = append(r.calls, c)
	return c
}

func (r *crashRun) kill(ctx context.Context) error {
	dice, replicas := r.senders.dice, r.senders.replicas
	for i := range r.kills {
		if !sleep(ctx, dice.upTo(time.Second)) {
			return ctx.Err()
		}
		if r.postgres && i%r.restartEvery == r.restartEvery/2 {
			if err := r.database.restart([]string{"immediate", "fast"}[r.restarts%2]); err != nil {
				return err
			}
			r.restarts++
			sleep(ctx, 1500*time.Millisecond) // the replicas must recover by themselves
		}
		victim := replicas[dice.roll(len(replicas))]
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
func (r *crashRun) settle(ctx context.Context) *verdict {
	v := judge(r.calls, readRecords(r.far))
	for deadline := time.Now().Add(settleLimit); v.outstanding && time.Now().Before(deadline) && sleep(ctx, 300*time.Millisecond); {
		v = judge(r.calls, readRecords(r.far))
	}
	v.trouble = fmt.Sprintf("%d kills, %d database restarts, %d calls mishandled by far sides, %d retries by senders",
		r.kills, r.restarts, r.far.mischief.Load(), r.senders.retries.Load())
	for _, c := range v.doubled {
		if err := r.senders.once(ctx, r.senders.needsAttention(c.id)); err != nil {
			v.fault(c, "it made two incidents, and %v", err)
		}
	}
	for _, gateway := range r.senders.replicas {
		log, err := os.ReadFile(gateway.logFile())
		if err != nil {
			v.faults = append(v.faults, err.Error())
		}
		for _, words := range []string{`"msg":"panic"`, "Chaos call", "Thorne", "9990000018", "LS99"} {
			if bytes.Contains(log, []byte(words)) {
				v.faults = append(v.faults, fmt.Sprintf("the log of %s has %s", gateway.name, words))
			}
		}
	}
	return v
}
