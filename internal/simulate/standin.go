// Package simulate has stand-ins for the two systems that the gateway talks
// to: a CAD that speaks ITK, and a BaRS peer. Both check what they receive, keep
// a record of it in memory, and can be told to misbehave. They learn what a message
// says from etree and encoding/json, and use the gateway's packages only to check
// the standards' rules and to write answers.
package simulate

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/itk"
)

const maxBody = 10 << 20

// Action is what a stand-in does with a request.
type Action int

// The actions. Only Accept, AnswerLate and LoseAnswer let a message take effect.
const (
	Accept     Action = iota // behave properly
	Refuse                   // answer with a fault or an OperationOutcome
	Stall                    // wait, then close the connection
	AnswerLate               // take the message at once, wait, then answer
	LoseAnswer               // take the message, then close the connection
	Reset                    // close the connection
	Garbage                  // answer 200 with a web page
)

// Step scripts the answer to one request.
type Step struct {
	Action Action

	// Stall and AnswerLate wait until Delay has passed or Until is closed. With
	// neither, they wait until the caller hangs up or the stand-in is closed.
	Delay time.Duration
	Until <-chan struct{}

	Code    itk.Code     // with which a CAD refuses; zero is 2200
	Problem bars.Problem // with which a peer refuses; zero is 500
}

// Received is the record of one message. Callers must not change what it points to.
type Received struct {
	Header http.Header
	Body   []byte
	At     time.Time
	Action Action // what the script said to do with it

	Content *Content // what the stand-in went by; nil if unreadable

	Request *hl7v3.Request // at a CAD; nil if unreadable
	Message *bars.Message  // at a peer; nil if unreadable
	Answer  *bars.Message  // at a peer, if it took the message

	Reference string // the case reference given; "" if none was
	Err       error  // why the message was not taken; nil if it was
}

// standIn is what the CAD and the peer share. Its methods are safe for concurrent use.
type standIn struct {
	mu       sync.Mutex
	script   []Step
	received []Received
	changed  chan struct{} // closed and replaced at each record
	closed   chan struct{}
}

func (s *standIn) lock() {
	s.mu.Lock()
	if s.closed == nil {
		s.changed, s.closed = make(chan struct{}), make(chan struct{})
	}
}

// Script queues the answers to the next messages, a step for each POST. Once
// they are used up, the stand-in behaves properly again.
func (s *standIn) Script(steps ...Step) {
	s.lock()
	defer s.mu.Unlock()
	s.script = append(s.script, steps...)
}

// Received returns every message so far, taken or not, in order of arrival.
func (s *standIn) Received() []Received {
	s.lock()
	defer s.mu.Unlock()
	return slices.Clone(s.received)
}

// Accepted returns the messages that were taken.
func (s *standIn) Accepted() []Received {
	return slices.DeleteFunc(s.Received(), func(r Received) bool { return r.Err != nil })
}

// Wait returns every message, once there are at least n. A message is recorded
// before any scripted wait begins.
func (s *standIn) Wait(ctx context.Context, n int) ([]Received, error) {
	for {
		s.lock()
		received, changed := slices.Clone(s.received), s.changed
		s.mu.Unlock()
		if len(received) >= n {
			return received, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return received, fmt.Errorf("%d of %d messages arrived: %w", len(received), n, ctx.Err())
		}
	}
}

// Close ends all scripted waits, so that the server can shut down.
func (s *standIn) Close() {
	s.lock()
	defer s.mu.Unlock()
	select {
	case <-s.closed:
	default:
		close(s.closed)
	}
}

// record keeps a message and prints its line. The caller holds the lock.
func (s *standIn) record(r Received, step Step, log io.Writer, what string) {
	r.At, r.Action = time.Now(), step.Action
	s.received = append(s.received, r)
	close(s.changed)
	s.changed = make(chan struct{})
	if log == nil {
		return
	}
	switch {
	case r.Err != nil:
		what += ": not taken: " + r.Err.Error()
	case r.Reference != "":
		what += ": case " + r.Reference
	}
	fmt.Fprintln(log, printable(what))
}

// printable keeps a message's text from breaking the line or driving the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, text)
}

func next(script *[]Step) Step {
	if len(*script) == 0 {
		return Step{}
	}
	step := (*script)[0]
	*script = (*script)[1:]
	return step
}

func (step Step) takesEffect() bool {
	return step.Action == Accept || step.Action == AnswerLate || step.Action == LoseAnswer
}

// play does what a step says in place of, or before, the proper answer, and
// reports whether that answer is still to be written.
func (s *standIn) play(step Step, w http.ResponseWriter, r *http.Request) bool {
	if step.Action == Stall || step.Action == AnswerLate {
		var elapsed <-chan time.Time
		if step.Delay > 0 {
			elapsed = time.After(step.Delay)
		}
		select {
		case <-elapsed:
		case <-step.Until:
		case <-r.Context().Done():
		case <-s.closed:
		}
	}
	switch step.Action {
	case Stall, Reset, LoseAnswer:
		panic(http.ErrAbortHandler) // net/http's way to drop a connection
	case Garbage:
		w.Header().Set("Content-Type", "text/html")
		io.WriteString(w, "<html><body>It works!<br></body></html>")
		return false
	}
	return true
}
