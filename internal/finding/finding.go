// Package finding is the one shape of a warning or a refusal.
package finding

import "slices"

// A Finding says what is wrong with a message and where. No field holds a
// value from the message, so all of it is safe to log.
type Finding struct {
	Kind    string `json:"kind"`
	Path    string `json:"path,omitempty"`
	Message string `json:"message"`
}

// Kinds of finding. They label metrics and reports, so there are few.
const (
	Malformed   = "malformed"    // not well-formed XML or JSON
	Limit       = "limit"        // too large or too deep
	Ambiguous   = "ambiguous"    // could be read in two ways
	Invalid     = "invalid"      // breaks a rule of the standard
	Missing     = "missing"      // a required value is absent
	Encoding    = "encoding"     // characters were guessed or replaced
	Unsupported = "unsupported"  // not a message that can be translated
	Unexpected  = "unexpected"   // content that the standard does not define
	UnknownCode = "unknown-code" // a code that is in no table
	Priority    = "priority"     // the priority was not taken as sent
	Time        = "time"         // an impossible or unclear time
	Location    = "location"     // coordinates were doubted or repaired
	NHSNumber   = "nhs-number"   // a number that fails its check
	Contact     = "contact"      // no clear number to call
	Endpoint    = "endpoint"     // a service that is not configured
	History     = "history"      // an update whose earlier request is not known
	Reference   = "reference"    // a reference to nothing, or to the wrong type
	Invariant   = "invariant"    // values that the standard does not allow together
	Profile     = "profile"      // breaks a rule of a profile, or names none
)

// New returns a Finding. Neither path nor message may quote the input.
func New(kind, path, message string) Finding {
	return Finding{Kind: kind, Path: path, Message: message}
}

func (f Finding) Error() string {
	if f.Path == "" {
		return f.Message
	}
	return f.Path + ": " + f.Message
}

// Is lets a Finding that has only a Kind stand for any of that kind in errors.Is.
func (f Finding) Is(target error) bool { return target == Finding{Kind: f.Kind} }

// A List holds warnings, each once.
type List []Finding

// Add passes over a warning once there are so many that more say nothing new. A path is costly, so
// it is asked for only then.
func (l *List) Add(kind string, path func() string, message string) {
	const most = 100
	if len(*l) >= most {
		return
	}
	if w := New(kind, path(), message); !slices.Contains(*l, w) {
		*l = append(*l, w)
	}
}
