package call

import (
	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
)

// An Event is something that has happened to a call. [Match] must see it before [Decide] does.
type Event interface {
	// match finds the calls that the event belongs to, and notes in the event what it found.
	match(*matcher) Event
	apply(*draft)
}

// Arrival is what every message from a sender has.
type Arrival struct {
	Key      string // the same for a message and its repeats; Match sets that of an ITK request
	Hash     string // of the content, without its wrapping
	Sender   string // ODS code, or ""
	Body     []byte
	Warnings []finding.Finding
	// Refusal is why the message cannot be carried, if that is known already. It counts all the same.
	Refusal *Failure

	caseID string
	reused bool // other content has had its id
}

// ArrivalOf returns what an event's message has in common with all others. It is false if the event is no message.
func ArrivalOf(e Event) (Arrival, bool) {
	message, ok := e.(interface{ arrival() Arrival })
	if !ok {
		return Arrival{}, false
	}
	return message.arrival(), true
}

func (a Arrival) arrival() Arrival { return a }

// RequestArrived is an Ambulance Request, from our CAD or for it.
type RequestArrived struct {
	Arrival
	Request    *hl7v3.Request
	Address    Address
	TrackingID string

	namesake bool // it replaces a request that we never saw, and its case id is another patient's
}

// ReferralArrived is a BaRS request, update or cancellation, of either application.
type ReferralArrived struct {
	Arrival
	Message *bars.Message
	Headers bars.Headers
	Caller  Caller
}

// ResponseArrived is what a BaRS service reports of a request that we sent it.
type ResponseArrived struct {
	Arrival
	Message *bars.Message
	Caller  Caller
}

// Subject names the case that an event is about, and one of its messages if it needs to.
type Subject struct{ CaseID, Key string }

func (m *Message) subject() Subject { return Subject{m.CaseID, m.Key} }

// What the clock and the gateway's own housekeeping give rise to.
type (
	// TimerDue says that a case's timer has come.
	TimerDue struct{ Subject }
	// ItemDue says that an item in the outbox is to be tried.
	ItemDue struct{ Subject }
	// Interrupted says that a message is marked as sending, and that nobody has its case's turn.
	Interrupted struct{ Subject }
	// Unheard says that a sender had given up before its acknowledgement could be given.
	Unheard struct{ Subject }
)

// What an operator does.
type (
	// CancelAsked withdraws a request from a BaRS peer. The Key must be new.
	CancelAsked struct {
		Subject
		Reason string
	}
	// ReportAsked sends a status to the sender of a BaRS request. The Key must be new.
	ReportAsked struct {
		Subject
		Status Status
	}
	// DismissAsked marks a case as dealt with.
	DismissAsked struct{ Subject }
	// RetryAsked tries an outbox item now, even one that a peer has refused.
	RetryAsked struct{ Subject }
	// DropAsked takes an item out of the outbox.
	DropAsked struct{ Subject }
)

// What comes of an effect. Each holds the effect that it answers.
type (
	// TurnCame says that the turn is the caller's, until its next Answer or its last effect.
	TurnCame struct{ TakeTurn }
	// TurnMissed says that the turn did not come in time.
	TurnMissed struct{ TakeTurn }
	// LookedUp is what a peer said of a request.
	LookedUp struct {
		LookUp
		Holding          Holding
		ServiceRequestID string // if a search found it
	}
	// Written is a message as it will go out.
	Written struct {
		Write
		Content    Content
		TrackingID string // of an ITK message
		BundleID   string // of a BaRS message
		Warnings   []finding.Finding
		Failure    *Failure
	}
	// Overdue says that a sender's time is up, while the far side is still being waited for.
	Overdue struct{ Send }
	// Answered is what came of sending.
	Answered struct {
		Send
		Receipt Receipt
		Late    bool // it follows Overdue
	}
	// Waited follows AwaitNotice, after a pause.
	Waited struct {
		AwaitNotice
		TimeUp bool
	}
)

// Holding is whether a peer has a request.
type Holding int

const (
	HoldsOpen    Holding = iota // it is active
	HoldsClosed                 // it is no longer active
	Forgotten                   // the peer does not know its id
	StatusUnread                // the peer did not say
	NotFound                    // its id is not known, and a search did not find it
	SearchFailed                // its id is not known, and the search had no answer
)

// Receipt is a far side's answer.
type Receipt struct {
	Failure          *Failure // nil if it acknowledged
	Body             []byte
	Reference        string
	ServiceRequestID string
}
