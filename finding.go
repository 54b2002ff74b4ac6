package itkbars

import (
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
)

// A Finding is a warning or, as an error, a refusal. Its fields are the strings
// Kind, Path and Message. None holds a value from the message, so all are safe
// to log. It is the same type as the Finding of every other package here.
//
// To [errors.Is], a Finding with only a Kind stands for any of that kind.
type Finding = finding.Finding

// The kinds of [Finding]. A later release may add more.
const (
	KindMalformed   = finding.Malformed   // not well-formed XML or JSON
	KindLimit       = finding.Limit       // too large or too deep
	KindAmbiguous   = finding.Ambiguous   // could be read in two ways
	KindInvalid     = finding.Invalid     // breaks a rule of the standard
	KindMissing     = finding.Missing     // a required value is absent
	KindEncoding    = finding.Encoding    // characters were guessed or replaced
	KindUnsupported = finding.Unsupported // not a message that can be translated
	KindUnexpected  = finding.Unexpected  // content that the standard does not define
	KindUnknownCode = finding.UnknownCode // a code that is in no table
	KindPriority    = finding.Priority    // the priority was not taken as sent
	KindTime        = finding.Time        // an impossible or unclear time
	KindLocation    = finding.Location    // coordinates were doubted or repaired
	KindNHSNumber   = finding.NHSNumber   // a number that fails its check
	KindContact     = finding.Contact     // no clear number to call
	KindEndpoint    = finding.Endpoint    // a service that is not configured
	KindHistory     = finding.History     // an update whose earlier request is not known
	KindReference   = finding.Reference   // a reference to nothing, or to the wrong type
	KindInvariant   = finding.Invariant   // values that the standard does not allow together
	KindProfile     = finding.Profile     // breaks a rule of a profile, or names none
)

// A StrictError is the refusal that Options.Strict asks for. Its field Warnings
// lists every [Finding], and it wraps the first.
type StrictError = convert.StrictError
