package itk

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"syscall"
)

// An Outcome is what is known of a request that was not acknowledged.
type Outcome int

const (
	// Unknown means that the receiver may have the request, and may act on it.
	Unknown Outcome = iota
	// NotDelivered means that the request certainly did not reach the receiver.
	NotDelivered
	// Refused means that the receiver answered with a fault or a 4xx status.
	Refused
)

func (o Outcome) String() string {
	switch o {
	case NotDelivered:
		return "not delivered"
	case Refused:
		return "refused"
	}
	return "outcome unknown"
}

// A SendError is the error that Client.Send returns.
type SendError struct {
	Outcome Outcome
	Status  int    // the HTTP status, or zero if none came
	Reason  string // in our own words

	// These may hold the far side's text, and so patient data. Error leaves them out.
	Body []byte // the answer, as far as it was read
	Err  error  // the cause, if there is one: a *Fault if the answer was a fault
}

// Error is safe to log.
func (e *SendError) Error() string {
	if e.Status != 0 {
		return fmt.Sprintf("%s: HTTP %d: %s", e.Outcome, e.Status, e.Reason)
	}
	return fmt.Sprintf("%s: %s", e.Outcome, e.Reason)
}

func (e *SendError) Unwrap() error { return e.Err }

// OutcomeOf returns the outcome in an error from Client.Send, and Unknown for any other error.
func OutcomeOf(err error) Outcome {
	if failure, ok := errors.AsType[*SendError](err); ok {
		return failure.Outcome
	}
	return Unknown
}

// handshakeAlerts are the TLS alerts with which a server turns a client away.
// In TLS 1.3 they arrive only after the client has started to send, but the
// server has read none of it. Package crypto/tls exposes them only as text.
var handshakeAlerts = []string{
	"tls: handshake failure", "tls: bad certificate", "tls: unsupported certificate",
	"tls: revoked certificate", "tls: expired certificate", "tls: unknown certificate",
	"tls: unknown certificate authority", "tls: access denied", "tls: certificate required",
}

// remoteAlert returns the TLS alert that the far side sent, or "". The wording is Go's own.
func remoteAlert(err error) string {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "remote error" {
		return op.Err.Error()
	}
	return ""
}

func handshakeRefused(err error) bool {
	return slices.Contains(handshakeAlerts, remoteAlert(err))
}

// describe words a network error. The error's own text will not do: it can quote what the far side sent.
func describe(err error) string {
	if alert := remoteAlert(err); alert != "" {
		return "the receiver ended the connection (" + alert + ")"
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "the receiver's TLS certificate is not trusted, is out of date or is for another name"
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok || errors.Is(err, http.ErrSchemeMismatch) {
		return "the receiver does not speak TLS"
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return "the host name could not be resolved"
	}
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return "timed out"
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	if errors.Is(err, context.Canceled) {
		return "cancelled"
	}
	return "the connection ended without a complete HTTP answer"
}
