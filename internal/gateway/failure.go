package gateway

import (
	"errors"
	"fmt"

	"github.com/itkbars/itkbars/internal/store"
)

// problem says why a message is not acknowledged, in terms that each listener turns into its own
// protocol's. The values are kept in the journal.
type problem string

const (
	invalid     problem = "invalid"     // we cannot carry this message
	refused     problem = "refused"     // the far side will not take it
	unreachable problem = "unreachable" // the far side did not get it, and may later
	unconfirmed problem = "unconfirmed" // the far side may or may not have it
	inFlight    problem = "in-flight"   // an earlier copy is still on its way
	conflict    problem = "conflict"    // it is at odds with what the journal holds
	broken      problem = "broken"      // our own fault, such as a store that cannot be written
	missing     problem = "missing"     // an operator named a case or message that is not in the journal

	// These turn a message away before the journal is looked at, so they say nothing of an earlier copy.
	denied     problem = "denied"     // the caller is not let in
	tooLarge   problem = "too-large"  // it is over a limit of size, nesting or elements
	tooFast    problem = "too-fast"   // its sender is over its rate
	overloaded problem = "overloaded" // too many requests are in flight
)

// failure is a problem with words for the sender. They never hold patient data.
type failure struct {
	problem problem
	reason  string
}

func fail(p problem, format string, args ...any) *failure {
	return &failure{p, fmt.Sprintf(format, args...)}
}

func (f *failure) Error() string { return f.reason }

func (f *failure) outcome() store.Outcome {
	switch f.problem {
	case unconfirmed:
		return store.Unknown
	case unreachable, broken:
		return store.Failed
	}
	return store.Refused
}

var (
	errSilent   = fail(unconfirmed, "the receiving system has not answered in time, and may or may not have the request")
	errInFlight = fail(inFlight, "an earlier copy of this request is still being delivered, and its outcome is not yet known")
	errBusy     = fail(unreachable, "not delivered: an earlier message of this case is still waiting for an answer")
	errTooLate  = fail(unreachable, "not delivered: time ran out before it could be sent")
	errBroken   = fail(broken, "the gateway could not process or record the request")

	errUnrecorded = fail(unconfirmed, "the gateway could not record the outcome; the receiving system may have the request")
	errSuperseded = fail(conflict, "not delivered: a later version of this request has been sent already")
)

// asFailure withholds the text of any other error, since nothing says that it is fit to send.
func asFailure(err error) *failure {
	if f, ok := errors.AsType[*failure](err); ok {
		return f
	}
	return errBroken
}

// withReference adds the reference that a case already has, if it has one.
func (f *failure) withReference(reference string) *failure {
	if reference == "" {
		return f
	}
	return fail(f.problem, "%s; its reference is %s", f.reason, reference)
}
