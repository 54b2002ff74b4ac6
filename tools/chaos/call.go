package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
)

// call is one emergency, while its senders act it out.
type call struct {
	*senders
	far    *farSides
	number int
	dice   *dice          // its own, so that a seed gives it the same choices whatever the others do
	tasks  sync.WaitGroup // responses that cross with its next steps

	versions  []*letter
	nhsNumber string // as last given
	responses int

	mu     sync.Mutex
	record record
}

// letter is a message with the means to send it.
type letter struct {
	*message
	to   string
	post post
}

func newCall(number int, p crashPlan, s *senders, far *farSides) *call {
	c := &call{
		senders: s, far: far, number: number, nhsNumber: nhsNumber(2 * number),
		dice: &dice{rand: rand.New(rand.NewPCG(p.seed, uint64(number)+1))},
	}
	// Taken in turn, so that even a short run has each.
	flows := []flow{fromCAD, fromPeer, fromCAD, fromNeighbour, fromCAD, stray, fromCAD, fromCAD, fromPeer, fromCAD, fromCAD, fromCAD}
	c.record = record{flow: flows[number%len(flows)], breach: p.breach}
	return c
}

// nhsNumber returns the nth of a series of valid numbers in the range for tests.
// A call has two: its patient's, and another.
func nhsNumber(n int) string {
	for last := 0; ; last++ {
		digits, sum := fmt.Sprintf("999%05d%d", n, last), 0
		for i, digit := range digits {
			sum += int(digit-'0') * (10 - i)
		}
		if check := (11 - sum%11) % 11; check < 10 {
			return fmt.Sprint(digits, check)
		}
	}
}

// callNumber returns that of the call that has an NHS number, or -1.
func callNumber(nhsNumber string) int {
	var n int
	if _, err := fmt.Sscanf(nhsNumber, "999%5d", &n); err != nil {
		return -1
	}
	return n / 2
}

func (c *call) act(ctx context.Context) {
	history := map[flow]func(context.Context) error{
		fromCAD: c.sendOut, fromPeer: c.referIn, fromNeighbour: c.forwardIn, stray: c.answerNothing,
	}[c.record.flow]
	err := history(ctx)
	c.tasks.Wait()
	if err != nil {
		c.record.err = err
	}
}

// nextRequest draws the call's next version. Only an update may be silent on the priority.
func (c *call) nextRequest(priorities ...string) *hl7v3.Request {
	r, number := sample.Request(), len(c.versions)
	if number > 0 {
		priorities = append(priorities, "")
		if c.dice.oneIn(8) && c.latestIsHeld() {
			c.nhsNumber = nhsNumber(2*c.number + 1)
		}
	}
	r.ID = strings.ToUpper(uuid.NewString())
	r.Time = fmt.Sprintf("2026031410%02d00+0000", number)
	r.Case.IDs[0].Extension, r.Patient.IDs[0].Extension = fmt.Sprintf("CHAOS-%d", c.number), c.nhsNumber
	// Nothing but the priority may say how urgent the call is.
	r.Case.Summary, r.Disposition = "Twisted an ankle on the stairs.", hl7v3.Code{}
	r.Notes[0].Text = fmt.Sprintf("Chaos call %d version %d", c.number, number)
	if r.Priority.Code = pick(c.dice, priorities...); r.Priority.Code == "" {
		r.Priority = hl7v3.Code{}
	}
	r.Flags.SceneSafe = pick(c.dice, hl7v3.No, hl7v3.No, hl7v3.Yes, hl7v3.Unknown, hl7v3.Unknown)
	r.Flags.Fire = pick(c.dice, hl7v3.Yes, hl7v3.No, hl7v3.Unknown, hl7v3.Unknown)
	return r
}

func (c *call) latest() *letter { return c.versions[len(c.versions)-1] }

// A version with another NHS number and a missing link is, by rule, another call. So the number
// changes only after a version that was acknowledged, and no link is missing from then on.
func (c *call) renumbered() bool { return c.nhsNumber != nhsNumber(2*c.number) }

func (c *call) latestIsHeld() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.record.sent(func(a attempt) bool { return a.message == c.latest().message && a.answer == acknowledged })
}

// withoutStore matches what a gateway says when its store is away or slow. It may then have the
// message only in its memory, which a kill loses and no other replica sees.
var withoutStore = regexp.MustCompile(`could not process or record|has not answered in time`)

// once makes one attempt, and records it.
func (c *call) once(ctx context.Context, l *letter) answer {
	at := c.gateway(ctx)
	if at == nil {
		return unanswered
	}
	a := attempt{message: l.message, to: l.to, outdated: l.kind == version && l.number < c.latest().number}
	a.begun = c.now()
	a.answer, a.words = l.post(ctx, at)
	a.ended = c.now()
	a.heard = a.answer != unanswered && !withoutStore.MatchString(a.words)

	c.mu.Lock()
	defer c.mu.Unlock()
	i, _ := slices.BinarySearchFunc(c.record.attempts, a.begun, func(b attempt, t moment) int { return cmp.Compare(b.begun, t) })
	c.record.attempts = slices.Insert(c.record.attempts, i, a)
	return a.answer
}

// persist tries until it has a final answer.
func (c *call) persist(ctx context.Context, l *letter) answer {
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, 2*time.Second) {
		answer := c.once(ctx, l)
		if answer == acknowledged || answer == refused {
			return answer
		}
		if !sleep(ctx, c.senders.dice.upTo(pause)) {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.record.err = fmt.Errorf("%v got no final answer", l.message)
			return answer
		}
		c.retries.Add(1)
	}
}

// sender draws whether a sender persists, or goes on after one attempt whatever comes of it.
func (c *call) sender() func(context.Context, *letter) answer {
	if c.dice.oneIn(3) && !c.renumbered() {
		return c.once
	}
	return c.persist
}

// repeat sends the latest version again, or the original. Without the versions between, the gateway
// could not tell which of two others is the later.
func (c *call) repeat(ctx context.Context) {
	c.sender()(ctx, pick(c.dice, c.latest(), c.latest(), c.versions[0]))
}
