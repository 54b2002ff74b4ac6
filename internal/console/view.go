package console

import (
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// The types here are the API's JSON, on which users' scripts depend.

// Page is part of a list of cases.
type Page struct {
	Cases      []Case `json:"cases"`
	NextOffset int    `json:"next_offset,omitempty"`
}

// Case holds patient data.
type Case struct {
	ID                string         `json:"id"`
	CallID            string         `json:"call_id"`
	Direction         call.Direction `json:"direction"`
	Peer              string         `json:"peer"`
	UseCase           string         `json:"use_case,omitempty"`
	State             call.State     `json:"state"`
	Status            string         `json:"status,omitempty"`
	Priority          string         `json:"priority"`
	Attention         string         `json:"attention,omitempty"`
	AttentionCodes    []call.Reason  `json:"attention_codes,omitempty"`
	SenderReference   string         `json:"sender_reference,omitempty"`
	ReceiverReference string         `json:"receiver_reference,omitempty"`
	ServiceRequestID  string         `json:"service_request_id,omitempty"`
	CorrelationID     string         `json:"correlation_id,omitempty"`
	Patient           call.Patient   `json:"patient"`
	Breach            time.Time      `json:"breach,omitzero"`
	Created           time.Time      `json:"created"`
	Updated           time.Time      `json:"updated"`
	Messages          []Message      `json:"messages,omitempty"`
}

// Message is an entry in a case's journal.
type Message struct {
	Number       int          `json:"number"`
	Kind         call.Kind    `json:"kind"`
	RequestID    string       `json:"request_id,omitempty"`
	Priority     string       `json:"priority,omitempty"`
	Status       string       `json:"status,omitempty"`
	Outcome      call.Outcome `json:"outcome"`
	Reason       string       `json:"reason,omitempty"`
	Attempts     int          `json:"attempts"`
	NextAttempt  time.Time    `json:"next_attempt,omitzero"`
	Warnings     []string     `json:"warnings,omitempty"`
	Version      string       `json:"version,omitempty"`
	TablesDigest string       `json:"tables_digest,omitempty"`
	Created      time.Time    `json:"created"`
}

// trail is a case's audit trail, oldest first.
type trail struct {
	Events []event `json:"events"`
}

type event struct {
	At     time.Time `json:"at"`
	Actor  string    `json:"actor"`
	Action string    `json:"action"`
	Detail string    `json:"detail,omitempty"`
}

// Cancellation is the body of a request to cancel.
type Cancellation struct {
	Reason string `json:"reason"`
}

// Problem is the body of an error.
type Problem struct {
	Error string `json:"error"`
}

// explainAll words each of a case's reasons for attention.
func explainAll(site *call.Site, c *call.Case) (texts []string) {
	for _, reason := range c.Attention.Reasons() {
		texts = append(texts, site.Explain(c, reason))
	}
	return texts
}

func viewCase(site *call.Site, c *call.Case, messages []*call.Message) Case {
	view := Case{
		ID: c.ID, CallID: c.CallID, Direction: c.Direction, Peer: c.Peer, UseCase: c.UseCase, State: c.State, Status: c.Status,
		Priority: c.Priority, Attention: strings.Join(explainAll(site, c), " "), AttentionCodes: c.Attention.Reasons(),
		SenderReference: c.SenderReference, ReceiverReference: c.ReceiverReference,
		ServiceRequestID: c.ServiceRequestID, CorrelationID: c.CorrelationID,
		Patient: c.Patient, Breach: c.Breach, Created: c.Created, Updated: c.Updated,
	}
	for _, m := range messages {
		message := Message{
			Number: m.Sequence, Kind: m.Kind, RequestID: m.RequestID, Priority: m.Priority, Status: m.Status,
			Outcome: m.Outcome, Reason: m.Reason, Attempts: m.Attempts, NextAttempt: m.Due, Created: m.Created,
			Version: m.Version, TablesDigest: m.TablesDigest,
		}
		for _, warning := range m.Warnings {
			message.Warnings = append(message.Warnings, warning.Error())
		}
		view.Messages = append(view.Messages, message)
	}
	return view
}
