package itk

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"syscall"

	"github.com/itkbars/itkbars/internal/certs"
)

// An Outcome is what is known of a request that was not acknowledged.
type Outcome int

const (
	// Unknown means that the receiver may have the request, and may act on it.
	Unknown Outcome = iota
	// NotDelivered means that the request certainly did not reach the receiver.
	NotDelivered
	// Refused means that the receiver answered with a 4xx status, or with a fault that leaves no doubt.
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

// describe words a network error. The error's own text will not do: it can quote what the far side sent.
func describe(err error) string {
	if alert := certs.Alert(err); alert != "" {
		return "the receiver ended the connection (" + alert + ")"
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "the receiver's TLS certificate is not trusted, is revoked, is out of date or is for another name"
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
