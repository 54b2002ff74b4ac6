package gateway

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/internal/telemetry"
)

// mostUnjournalled, in bytes of messages, bounds the memory that a store in trouble can cost.
const mostUnjournalled = 32 << 20

// An arrival is a message that has reached us, and is not yet in the journal. As an error, it says
// that it must be journalled first.
type arrival struct {
	event call.Event
	trace telemetry.Trace
	size  int

	kept      bool       // its own job has given up; guarded by the list's lock
	recording sync.Mutex // held by whoever is journalling it for that job
}

func (*arrival) Error() string { return "an earlier message of the call has yet to be journalled" }

var errArriving = errors.New("a message of the call is being journalled")

// unjournalled remembers each message until the store has it, since a version counts from the
// moment that it reaches us. It is the only state that a crash can lose.
type unjournalled struct {
	mu       sync.Mutex
	arrivals []*arrival // oldest first
}

// add returns nil for an event that is no message.
func (u *unjournalled) add(event call.Event, trace telemetry.Trace) *arrival {
	message, ok := call.ArrivalOf(event)
	if !ok {
		return nil
	}
	a := &arrival{event: event, trace: trace, size: len(message.Body)}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.arrivals = append(u.arrivals, a)
	return a
}

func (u *unjournalled) remove(a *arrival) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.arrivals = slices.DeleteFunc(u.arrivals, func(other *arrival) bool { return other == a })
}

// keep holds on to a message whose job could not journal it, and reports whether there was no room.
func (u *unjournalled) keep(a *arrival) (lost bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	i := slices.Index(u.arrivals, a)
	if i < 0 {
		return false
	}
	size := 0
	for _, other := range u.arrivals {
		size += other.size
	}
	if size > mostUnjournalled {
		u.arrivals = slices.Delete(u.arrivals, i, i+1)
		return true
	}
	a.kept = true
	return false
}

func (u *unjournalled) kept() []*arrival {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(u.arrivals), func(a *arrival) bool { return !a.kept })
}

func (u *unjournalled) count() int { return len(u.kept()) }

// holdsUp says why an event must wait for a message that reached us before it. What has come of a
// call to a far side never waits.
func (u *unjournalled) holdsUp(c call.Call, j *job, event call.Event) error {
	switch event.(type) {
	case call.Answered, call.Overdue, call.Interrupted:
		return nil
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, a := range u.arrivals {
		switch {
		case a == j.arrival:
			return nil
		case a.kept && call.MustFollow(a.event, c, event):
			return a
		case j.tell == nil && j.arrival == nil && call.MustFollow(a.event, c, event):
			return errArriving // a timer or the outbox can try again in a moment
		}
	}
	return nil
}

// journalNow records a message whose sender has been told that it was not taken.
func (l *loop) journalNow(a *arrival) (err error) {
	a.recording.Lock()
	defer a.recording.Unlock()
	if !slices.Contains(l.unjournalled.kept(), a) {
		return nil
	}
	defer l.telemetry.SurvivePanic(func() { l.unjournalled.remove(a) })
	j := &job{Incoming: listener.Incoming{Trace: a.trace}, arrival: a}
	defer j.endTurn()
	_, err = l.step(j, call.Refuse(a.event, call.ErrBroken))
	return err
}

// catchUp journals all that it can. One call that cannot be written holds up no other.
func (l *loop) catchUp() (err error) {
	for _, a := range l.unjournalled.kept() {
		failed := l.journalNow(a)
		if failed != nil && err != nil {
			break // so it is the store, and the rest would only wait as long
		}
		err = cmp.Or(err, failed)
	}
	return err
}
