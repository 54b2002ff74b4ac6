package main

import (
	"maps"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/call"
)

// gateway is a model of the real one's loop. It runs one job at a time, and sets a job aside
// wherever the real one would wait.
type gateway struct {
	w     *world
	site  *call.Site
	store store

	waiting      []*job
	turns        map[string]*job // by case
	unjournalled []call.Event
	stalled      bool // the scheduler
	crashIn      int  // commits and calls until it crashes; 0 is never
}

// A job is an event and all that follows from it.
type job struct {
	item     string            // the key of the outbox item that it is for
	hear     func(call.Answer) // nil once nobody is waiting
	recorded bool              // its first event has been committed
	sent     bool

	// These are set while it waits.
	effect call.Effect
	at     *service // nil if it waits for a turn or a notice
	resume func()
}

func newGateway(w *world) gateway {
	return gateway{w: w, site: usualSite(), store: store{bodies: map[call.Body]call.Content{}}, turns: map[string]*job{}}
}

// run goes on until the job ends or has to wait.
func (g *gateway) run(j *job, event call.Event) {
	effect, ok := g.step(j, event)
	if !ok {
		g.storeFailed(j, event)
		return
	}
	if g.crashes() {
		return
	}
	switch effect := effect.(type) {
	case call.TakeTurn:
		if effect.NoWait {
			g.run(j, call.TurnMissed{TakeTurn: effect})
		} else {
			g.wait(j, effect, nil, func() { g.turns[effect.Turn] = j; g.run(j, call.TurnCame{TakeTurn: effect}) })
		}
	case call.AwaitNotice:
		g.wait(j, effect, nil, func() { g.run(j, call.Waited{AwaitNotice: effect}) })
	case call.LookUp:
		g.lookUp(j, effect)
	case call.Send:
		g.send(j, effect)
	case call.Answer:
		g.end(j, effect)
	default:
		g.end(j, call.Answer{})
	}
}

func (g *gateway) storeFailed(j *job, event call.Event) {
	if _, isMessage := call.ArrivalOf(event); isMessage && !j.recorded {
		g.unjournalled = append(g.unjournalled, event)
	}
	if j.sent {
		g.end(j, call.Answer{Failure: call.ErrSilent})
	} else {
		g.end(j, call.Answer{Failure: call.ErrBroken})
	}
}

func (g *gateway) end(j *job, answer call.Answer) {
	maps.DeleteFunc(g.turns, func(_ string, holder *job) bool { return holder == j })
	if j.hear != nil {
		j.hear(answer)
	}
}

func (g *gateway) wait(j *job, effect call.Effect, at *service, resume func()) {
	j.effect, j.at, j.resume = effect, at, resume
	g.waiting = append(g.waiting, j)
}

// takeWaiting returns the first job that passes a test, which then waits no longer.
func (g *gateway) takeWaiting(test func(*job) bool) *job {
	i := slices.IndexFunc(g.waiting, test)
	if i < 0 {
		return nil
	}
	j := g.waiting[i]
	g.waiting = slices.Delete(g.waiting, i, i+1)
	return j
}

// step decides and commits. It is false if the store is down.
func (g *gateway) step(j *job, event call.Event) (call.Effect, bool) {
	if g.store.down {
		return nil, false
	}
	now, known := g.w.now, call.Known{Found: map[call.Key]call.Found{}, Bodies: map[call.Body]call.Content{}}
	placing := call.Match(g.site, now, known, event)
	for ; placing.Query != nil; placing = call.Match(g.site, now, known, event) {
		g.store.answer(placing.Query, &known)
	}
	all := call.Decision{Call: g.store.load(placing.Calls)}
	if _, answered := event.(call.Answered); !answered && slices.ContainsFunc(g.unjournalled, func(earlier call.Event) bool { return call.MustFollow(earlier, all.Call, event) }) {
		g.catchUp()
		return g.step(j, event)
	}
	for event = placing.Event; event != nil; {
		d := call.Decide(g.site, now, known, all.Call, event)
		if d.Query != nil {
			g.store.answer(d.Query, &known)
			continue
		}
		all, event = all.Then(d), nil
		maps.Copy(known.Bodies, d.Bodies)
		switch effect := d.Effect.(type) {
		case call.TakeTurn:
			if holder := g.turns[effect.Turn]; holder == nil || holder == j {
				g.turns[effect.Turn], event = j, call.TurnCame{TakeTurn: effect}
			}
		case call.Write:
			event = g.write(effect)
		}
	}
	if answer, ok := all.Effect.(call.Answer); ok && answer.Keep && answer.Echo != nil {
		all.Bodies[call.Body{Key: answer.Key, Part: call.OurAnswer}] = call.Content{Bundle: answer.Echo}
	}
	g.store.commit(all, now)
	j.recorded = true
	g.w.judge.committed(all)
	return all.Effect, true
}

// write leaves a message as it is, since the models read it in that form.
func (g *gateway) write(w call.Write) call.Written {
	content := call.Content{Request: w.Request, Bytes: []byte(w.Reason)}
	if w.Request == nil && w.Case.Direction == call.Forwarded {
		content.Request = g.w.versionOf(w.Message.RequestID).request
	}
	return call.Written{Write: w, Content: content, TrackingID: "tracking " + w.Key, BundleID: w.Message.RequestID}
}

func (g *gateway) catchUp() {
	events := g.unjournalled
	g.unjournalled = nil
	for _, event := range events {
		g.step(&job{}, call.Refuse(event, call.ErrBroken))
	}
}

func (g *gateway) serviceOf(k *call.Case, to string) *service {
	if to == ourODS {
		return g.w.services[cad]
	}
	return g.w.services[strings.TrimPrefix(k.PeerServiceID, "id-")]
}

func (g *gateway) lookUp(j *job, l call.LookUp) {
	s := g.serviceOf(l.Case, "")
	answer := func() { g.run(j, s.lookUp(l, g.w.versionOf(l.Sent.RequestID))) }
	switch fate := s.nextFate(true); {
	case fate == slowLookUp:
		g.wait(j, l, s, answer)
	case fate == failsLookUp:
		g.run(j, unanswered(l))
	default:
		answer()
	}
}

func unanswered(l call.LookUp) call.LookedUp {
	if l.Case.ServiceRequestID == "" {
		return call.LookedUp{LookUp: l, Holding: call.SearchFailed}
	}
	return call.LookedUp{LookUp: l, Holding: call.StatusUnread}
}

var (
	errDown = call.Fail(call.Unreachable, "not delivered: the far side cannot be reached")
	errLost = call.Fail(call.InDoubt, "the far side gave no clear answer, and may or may not have the request")
)

func (g *gateway) send(j *job, send call.Send) {
	s, waitedFor := g.serviceOf(send.Case, send.To), j.hear != nil
	j.sent = true
	answer := func(receipt call.Receipt) {
		if !g.crashes() {
			g.run(j, call.Answered{Send: send, Receipt: receipt, Late: waitedFor && j.hear == nil})
		}
	}
	fate := s.nextFate(false)
	g.w.judge.sending(s, send, fate)
	switch fate {
	case isDown:
		answer(call.Receipt{Failure: errDown})
	case refuses:
		answer(call.Receipt{Failure: errRefused})
	case losesMessage:
		answer(call.Receipt{Failure: errLost})
	case losesAnswer:
		g.w.deliver(s, send)
		answer(call.Receipt{Failure: errLost})
	case isSlow:
		g.wait(j, send, s, func() { answer(g.w.deliver(s, send)) })
	case refusesSlowly:
		g.wait(j, send, s, func() { answer(call.Receipt{Failure: errRefused}) })
	case answersSlowly:
		receipt := g.w.deliver(s, send)
		g.wait(j, send, s, func() { answer(receipt) })
	default:
		answer(g.w.deliver(s, send))
	}
}

// giveUp ends the wait of the sender that has waited longest.
func (g *gateway) giveUp() bool {
	j := g.takeWaiting(func(j *job) bool { return j.hear != nil })
	if j == nil {
		return false
	}
	switch effect := j.effect.(type) {
	case call.TakeTurn:
		g.run(j, call.TurnMissed{TakeTurn: effect})
	case call.AwaitNotice:
		g.run(j, call.Waited{AwaitNotice: effect, TimeUp: true})
	case call.LookUp:
		g.run(j, unanswered(effect))
	case call.Send:
		g.step(j, call.Overdue{Send: effect})
		j.hear(call.Answer{Failure: call.ErrSilent})
		j.hear, g.waiting = nil, append(g.waiting, j)
	}
	return true
}

func (g *gateway) crashes() bool {
	if g.crashIn == 0 {
		return false
	}
	if g.crashIn--; g.crashIn == 0 {
		g.crash()
	}
	return g.crashIn == 0
}

// crash loses all that is in memory. The gateway is back at once.
func (g *gateway) crash() {
	g.w.say("the gateway restarts")
	g.w.judge.crashed(len(g.unjournalled) > 0)
	g.waiting, g.unjournalled, g.turns = nil, nil, map[string]*job{}
}

// background does what needs nobody to ask: the waits that are over, recovery, timers and the outbox.
func (g *gateway) background() {
	for rounds := 0; g.resumeTurn() || g.schedule(); rounds++ {
		if rounds > 100 {
			panic("the scheduler never comes to rest")
		}
	}
	for _, j := range slices.Clone(g.waiting) {
		if _, ok := j.effect.(call.AwaitNotice); ok && g.takeWaiting(func(other *job) bool { return other == j }) != nil {
			j.resume()
		}
	}
}

func (g *gateway) resumeTurn() bool {
	j := g.takeWaiting(func(j *job) bool {
		turn, ok := j.effect.(call.TakeTurn)
		return ok && g.turns[turn.Turn] == nil
	})
	if j != nil {
		j.resume()
	}
	return j != nil
}

// schedule starts one thing that is due, and reports whether there was any. It leaves what is not
// yet journalled until last, since nothing may depend on that coming first.
func (g *gateway) schedule() bool {
	if g.stalled || g.store.down {
		return false
	}
	for _, m := range g.store.messages {
		if m.Outcome == call.Sending && g.turns[m.CaseID] == nil {
			g.run(&job{}, call.Interrupted{Subject: call.Subject{CaseID: m.CaseID, Key: m.Key}})
			return true
		}
	}
	for _, k := range g.store.cases {
		if !k.Timer.IsZero() && !k.Timer.After(g.w.now) {
			g.run(&job{}, call.TimerDue{Subject: call.Subject{CaseID: k.ID}})
			return true
		}
	}
	for _, m := range g.store.dueItems(g.w.now) {
		if !g.isSending(m) {
			g.run(&job{item: m.Key}, call.ItemDue{Subject: call.Subject{CaseID: m.CaseID, Key: m.Key}})
			return true
		}
	}
	behind := len(g.unjournalled) > 0
	g.catchUp()
	return behind
}

func (g *gateway) isSending(item *call.Message) bool {
	return slices.ContainsFunc(g.waiting, func(j *job) bool { return j.item == item.Key })
}
