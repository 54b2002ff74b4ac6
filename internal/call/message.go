package call

import (
	"slices"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
)

// Outcome is what became of a message.
type Outcome string

const (
	Sending   Outcome = "sending"   // journalled; it is waiting its turn or under way, or a crash cut it short
	Delivered Outcome = "delivered" // the far side acknowledged it
	Refused   Outcome = "refused"   // it did not arrive, and sending it again would not help
	Failed    Outcome = "failed"    // it did not arrive, and its sender may try again
	Unknown   Outcome = "unknown"   // it may have arrived, and its sender may try again
	Queued    Outcome = "queued"    // it is in the outbox
	Dropped   Outcome = "dropped"   // it was taken out of the outbox undelivered
)

// Kind is what a message asks of the far side.
type Kind string

const (
	NewRequest   Kind = "new"
	Update       Kind = "update"
	Cancellation Kind = "cancellation"
	Response     Kind = "response" // from the receiver of a request that we sent

	// These go through the outbox.
	Notice     Kind = "notice"     // to our CAD, as a replacement
	Report     Kind = "report"     // a response, to the sender of a request that we took
	Withdrawal Kind = "withdrawal" // the cancellation of a validation that has been overtaken
)

// IsRequest reports whether a message is carried while its sender waits.
func (k Kind) IsRequest() bool { return k == NewRequest || k == Update || k == Cancellation }

func (k Kind) isItem() bool { return k == Notice || k == Report || k == Withdrawal }

// Weight is how far a message counts towards its call.
type Weight string

const (
	Full    Weight = ""
	Doubted Weight = "doubted" // it may not be its owner's: it can raise the call, but lowers and closes nothing
	Stale   Weight = "stale"   // a later version reached us first
	Barred  Weight = "barred"  // it is from someone else, and counts for nothing
)

// Message is one entry in the journal. It holds no patient data: that is in its bodies.
// Its case, its Sequence and Created stay as they were first saved.
type Message struct {
	Key                   string // the same for a message and its repeats, and unique in the store
	CaseID                string
	Sequence              int // its place in the case, from 1
	Kind                  Kind
	Sender                string // ODS code, as the message gave it
	Recipient             string // of an outbox item: a service id, or "" for our CAD
	ContentHash           string
	RequestID             string // of its HL7 v3 form, whichever way it went
	Replaces              string // the RequestID that it follows
	Weight                Weight
	Amended               bool   // what stands from earlier versions was added to it
	SentID                string // the X-Request-Id or ITK tracking id that it went out with; "" if nothing was written
	SentCorrelationID     string
	Priority              string // the HL7 v3 code
	Status                string // of a response or report: that of the receiver's Encounter
	FoundState            State  // of a response: that of its case when it came
	Attempts              int
	Outcome               Outcome
	Reference             string  // the far side's, if it was delivered
	Problem               Problem // if it was not
	Reason                string  // the words for its sender
	Warnings              []finding.Finding
	Due                   time.Time // of the next attempt, while it is queued
	Version, TablesDigest string    // of the release and the code tables that translated it
	Created, Updated      time.Time
	Damaged               bool // the store could read only a part of it
}

// IsSound is false of a stored message whose kind or outcome is none of ours.
func (m *Message) IsSound() bool {
	outcomes := []Outcome{Sending, Delivered, Refused, Failed, Unknown, Queued, Dropped}
	return (m.Kind.IsRequest() || m.Kind.isItem() || m.Kind == Response) && slices.Contains(outcomes, m.Outcome)
}

// MayHaveArrived is true of a request that the far side has, or could have.
func (m *Message) MayHaveArrived() bool {
	return m.Outcome == Delivered || m.Outcome == Unknown || m.Outcome == Sending && m.SentID != ""
}

// Live is true of a request or update that the far side may be acting on.
func (m *Message) Live() bool { return m.asks() && m.MayHaveArrived() }

func (m *Message) asks() bool { return m.Kind == NewRequest || m.Kind == Update }

func (m *Message) delivered() bool { return m.Outcome == Delivered }

func (m *Message) queued() bool { return m.Outcome == Queued }

// Part names one of a message's bodies.
type Part string

const (
	Received  Part = "received"   // as it came in
	Amended   Part = "amended"    // an ITK request, with what stands from earlier versions
	Sent      Part = "sent"       // as it went out
	Repeat    Part = "repeat"     // as it went out again, led by POSSIBLE REPEAT
	FarAnswer Part = "far-answer" // the far side's latest answer
	OurAnswer Part = "our-answer" // what its sender was told about the latest attempt
)

// Content is a body, as bytes, as what they mean, or both. It is never changed.
// The zero value is a body that the journal does not have.
type Content struct {
	Bytes   []byte
	Request *hl7v3.Request
	Bundle  *bars.Message
}

func (c Content) exists() bool { return c.Bytes != nil || c.Request != nil || c.Bundle != nil }

// V3Part returns the body that holds the HL7 v3 form of a message of the case, or "" if it has none.
func (k *Case) V3Part(m *Message) Part {
	switch {
	case m.Kind == Notice, k.Direction == FromBaRS && m.Kind.IsRequest() && m.RequestID != "":
		return Sent
	case k.Direction == FromBaRS || !m.asks():
		return ""
	case m.Amended:
		return Amended
	}
	return Received
}
