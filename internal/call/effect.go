package call

import (
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
)

// An Effect is something for the caller to do. A decision has one at most, and what comes of it
// is the next event.
type Effect interface{ effect() }

// TakeTurn waits until nothing else of a case is being sent. It gives [TurnCame] or [TurnMissed].
// The turn must end with the process that has it. It may be taken before the commit.
type TakeTurn struct {
	Subject
	Turn   string // the id of the case whose turn is needed
	NoWait bool   // miss it at once if it is not free

	first bool // the message has just been journalled
}

// LookUp asks a peer whether it has a case's request, first searching for it if the case has no
// ServiceRequestID. It gives [LookedUp].
type LookUp struct {
	Subject
	Case *Case
	Sent *Message // the last version that may have arrived
	// Within is how long an answer is of any use, or 0 for as long as anyone waits.
	Within time.Duration
}

// Write puts a message into its far side's protocol. It gives [Written], and needs no commit first.
type Write struct {
	Subject
	Case    *Case
	Message *Message
	// Request is nil for a cancellation to a peer, and for a payload that goes on untouched.
	Request *hl7v3.Request
	// Earlier has the case's other messages if this one follows on from them, and is nil if it goes as new.
	Earlier Journal
	Reason  string // of a cancellation to a peer
	From    string // as in Send
	To      string // as in Send
}

// Send calls a far side. It gives [Answered], and [Overdue] before that if the sender's time runs out.
type Send struct {
	Subject
	Case    *Case
	Message *Message
	Content Content
	// To is an ODS code for ITK, our own for the CAD, or else "" for the case's BaRS service.
	To string
	// From is the ODS code of whoever an ITK message is from, or "" if that is not known.
	From string
	// Marked, if set, goes in place of the content's payload. It says that it may be a repeat.
	Marked *hl7v3.Request

	inDoubt bool // an earlier attempt may have arrived
}

// AwaitNotice keeps a responder waiting until our CAD has its news. It gives [Waited].
type AwaitNotice struct {
	Subject
	repeat bool
}

// Answer is what to tell a sender or an operator. Any turn is given up first.
type Answer struct {
	Subject                 // empty if the message has not been journalled
	Keep      bool          // as the message's OurAnswer
	Failure   *Failure      // nil is an acknowledgement
	Repeat    bool          // the message had been delivered before
	Reference string        // the far side's
	Echo      *bars.Message // the answer to a BaRS request
	FromFar   bool          // the failure is the far side's, not a refusal of our own
}

func (TakeTurn) effect()    {}
func (LookUp) effect()      {}
func (Write) effect()       {}
func (Send) effect()        {}
func (AwaitNotice) effect() {}
func (Answer) effect()      {}

// A Query is something that must be read from the store, and put in [Known], before a decision
// can be made. It is a [Key] or a [Body].
type Query interface{ query() }

// Body names one of a message's bodies.
type Body struct {
	Key  string
	Part Part
}

func (Key) query()  {}
func (Body) query() {}

// MostFound is how many cases, the newest, a Key need find.
const MostFound = 32

// Found is what a Key finds.
type Found struct {
	Cases   []*Case  // newest first
	Message *Message // for ByMessage
}

// Known holds the answers to queries.
type Known struct {
	Found  map[Key]Found
	Bodies map[Body]Content
}
