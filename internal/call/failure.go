package call

import (
	"errors"
	"fmt"

	"github.com/itkbars/itkbars/bars"
)

// Problem says why a message is not acknowledged, in terms that each listener turns into its own
// protocol's. The values are kept in the journal.
type Problem string

const (
	Invalid     Problem = "invalid"     // we cannot carry this message
	Declined    Problem = "refused"     // the far side will not take it
	Gone        Problem = "gone"        // the far side says that it no longer has the call
	Unreachable Problem = "unreachable" // the far side did not get it, and may later
	InDoubt     Problem = "unconfirmed" // the far side may or may not have it
	InFlight    Problem = "in-flight"   // an earlier copy is still on its way
	Conflict    Problem = "conflict"    // it is at odds with what the journal holds
	Broken      Problem = "broken"      // our own fault, such as a store that cannot be written
	Missing     Problem = "missing"     // it names a case or message that is not in the journal

	// These say nothing of an earlier copy.
	Denied     Problem = "denied"     // the caller is not let in
	TooLarge   Problem = "too-large"  // it is over a limit of size, nesting or elements
	TooFast    Problem = "too-fast"   // its sender is over its rate
	Overloaded Problem = "overloaded" // too many requests are in flight
)

// Problems lists them all.
var Problems = []Problem{Invalid, Declined, Gone, Unreachable, InDoubt, InFlight, Conflict, Broken, Missing, Denied, TooLarge, TooFast, Overloaded}

// Failure is a problem with words for the sender. They never hold patient data.
type Failure struct {
	Problem Problem
	Reason  string
	Advice  string      // what to do, if not what is usual for the destination
	Rule    *bars.Error // the standard's own error, where it has one for this
}

// Fail returns a failure.
func Fail(p Problem, format string, args ...any) *Failure {
	return &Failure{Problem: p, Reason: fmt.Sprintf(format, args...)}
}

func (f *Failure) Error() string { return f.Reason }

// The failures that the gateway's loop gives as well.
var (
	ErrSilent = Fail(InDoubt, "the receiving system has not answered in time, and may or may not have the request")
	ErrBroken = Fail(Broken, "the gateway could not process or record the request")
	// ErrNoSuchRequest is the answer to a BaRS sender that names a request which is not its own.
	ErrNoSuchRequest = AsFailure(bars.NotFound.New("the ServiceRequest is not known here"))
)

// AsFailure withholds the text of an unknown error, since nothing says that it is fit to send.
// It returns nil for nil.
func AsFailure(err error) *Failure {
	if err == nil {
		return nil
	}
	if f, ok := errors.AsType[*Failure](err); ok {
		return f
	}
	rule, ok := errors.AsType[*bars.Error](err)
	if !ok {
		return ErrBroken
	}
	f := &Failure{Problem: Invalid, Reason: rule.Error(), Rule: rule}
	switch {
	case rule.Is(bars.Unauthorized):
		f.Problem = Denied
	case rule.Is(bars.NotFound):
		f.Problem = Missing
	case rule.Is(bars.Conflict):
		f.Problem = Conflict
	}
	return f
}

// WithReference adds the reference that a case already has, if it has one.
func (f *Failure) WithReference(reference string) *Failure {
	if reference == "" {
		return f
	}
	with := *f
	with.Reason += "; its reference is " + reference
	return &with
}

func (f *Failure) outcome() Outcome {
	switch f.Problem {
	case InDoubt:
		return Unknown
	case Unreachable, Broken, TooFast, Overloaded:
		return Failed
	}
	return Refused
}
