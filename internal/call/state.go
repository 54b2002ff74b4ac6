package call

import "slices"

// State says whether the far side has a case.
type State string

const (
	NotDelivered State = "not-delivered"
	Unconfirmed  State = "unconfirmed" // it was sent, and no answer has said whether it arrived
	Active       State = "active"
	Cancelled    State = "cancelled"
	Rejected     State = "rejected"
	Completed    State = "completed" // a validation has its outcome
	Breached     State = "breached"  // a validation had no outcome in time
)

// Closed reports whether the case takes no more updates.
func (s State) Closed() bool { return s != NotDelivered && s != Unconfirmed && s != Active }

// Cause is why a case changes its state.
type Cause string

const (
	acknowledged Cause = "acknowledged"
	noAnswer     Cause = "no clear answer"
	lateRefusal  Cause = "late refusal"
	responded    Cause = "any response"
	cancelled    Cause = "cancellation"
	withdrawn    Cause = "withdrawal"
	rejected     Cause = "rejection"
	concluded    Cause = "outcome"
	timeRanOut   Cause = "breach time"
)

// A Transition is one way in which a case's state can change.
type Transition struct {
	From  State
	Cause Cause
	To    State
}

// Transitions are all that there are. Any other cause leaves a state as it is.
var Transitions = []Transition{
	{NotDelivered, acknowledged, Active},
	{NotDelivered, responded, Active},
	{NotDelivered, noAnswer, Unconfirmed},
	{NotDelivered, withdrawn, Cancelled}, // these two while the first request is in flight
	{NotDelivered, timeRanOut, Breached},

	{Unconfirmed, acknowledged, Active},
	{Unconfirmed, responded, Active},
	{Unconfirmed, lateRefusal, NotDelivered},
	{Unconfirmed, cancelled, Cancelled},
	{Unconfirmed, withdrawn, Cancelled},
	{Unconfirmed, timeRanOut, Breached},

	{Active, cancelled, Cancelled},
	{Active, withdrawn, Cancelled},
	{Active, rejected, Rejected},
	{Active, concluded, Completed},
	{Active, timeRanOut, Breached},

	{Cancelled, concluded, Completed},
	{Rejected, concluded, Completed},
	{Breached, concluded, Completed},
}

// A Move is a transition that a case has made.
type Move struct {
	Transition
	Case *Case
}

// move is the one place where a state changes.
func (d *draft) move(k *Case, cause Cause) {
	i := slices.IndexFunc(Transitions, func(t Transition) bool { return t.From == k.State && t.Cause == cause })
	if i >= 0 {
		k.State = Transitions[i].To
		d.Moves = append(d.Moves, Move{Transitions[i], k})
	}
}
