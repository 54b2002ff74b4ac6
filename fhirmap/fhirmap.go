// Package fhirmap translates between the HL7 v3 Ambulance Request and BaRS.
//
// A translation is never less urgent and never safer than its source, and
// drops nothing: each value is mapped, carried as text, or ignored by a named
// rule, and the [Ledger] says which. It does no I/O and reads no clock, so
// equal input gives equal output.
//
// Each file holds one concept in both directions. Every step marks what it has
// taken, and whatever is left at the end goes into a note.
package fhirmap

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/mappings"
)

// A Finding is a warning or, as an error, a refusal. It is safe to log.
type Finding = finding.Finding

// Options hold what a message cannot say for itself. The zero value will do.
type Options struct {
	Tables *mappings.Tables // nil is the built-in tables
	Zone   *time.Location   // of times with no offset, and of times in notes; nil is Europe/London
	// Now stands in for the time of a message that has none, and starts the wait for a validation.
	Now time.Time

	UseCase string    // of a BaRS request; "" is a6t1
	Breach  time.Time // when a validation is due; zero is 20 minutes after the request's time

	// Sender and Receiver are the two ends of a BaRS message. One that is not
	// given is taken from the message, and looked up in Directory.
	Sender, Receiver Service
	Directory        []Service

	Dialects     []Dialect    // of the BaRS receivers that have one
	TriageSystem TriageSystem // of the Sender; named in its validation requests, and in referrals that it wrote

	NoteLimits NoteLimits // of the CAD that a v3 request is for

	// History is nil for a message that is converted alone.
	History *History
}

// A Service is an organisation with its Directory of Services id.
type Service struct{ ODS, Name, ServiceID, Phone string }

// conversion is what the two directions share.
type conversion struct {
	Options
	ledger *Ledger
	clock  narrate.Clock
}

func newConversion(o Options) conversion {
	if o.Tables == nil {
		o.Tables = mappings.Default()
	}
	if o.Zone == nil {
		o.Zone = narrate.London()
	}
	o.UseCase = cmp.Or(strings.ToLower(o.UseCase), "a6t1")
	ledger := &Ledger{}
	return conversion{o, ledger, narrate.Clock{Zone: o.Zone, Warnings: (*finding.List)(&ledger.Warnings)}}
}

func (c *conversion) history() History {
	if c.History == nil {
		return History{}
	}
	return *c.History
}

func (c *conversion) warn(kind string, path func() string, message string) {
	c.clock.Warnings.Add(kind, path, message)
}

func (c *conversion) unknownCode(table, code string, path func() string, message string) {
	c.warn(finding.UnknownCode, path, message)
	c.ledger.UnknownCodes = append(c.ledger.UnknownCodes, UnknownCode{table, code})
}

func at(path string) func() string { return func() string { return path } }

// lookUp returns the first service in the directory that passes a test.
func (c *conversion) lookUp(test func(Service) bool) Service {
	if i := slices.IndexFunc(c.Directory, test); i >= 0 {
		return c.Directory[i]
	}
	return Service{}
}

var deriveID = ids.In("fhirmap")

// A pairs table lists v3 spellings beside FHIR ones. In either direction the first match wins.
type pairs [][2]string

func (p pairs) toFHIR(v3 string) string {
	for _, pair := range p {
		if pair[0] == v3 {
			return pair[1]
		}
	}
	return ""
}

func (p pairs) toV3(fhir string) string {
	for _, pair := range p {
		if strings.EqualFold(pair[1], fhir) {
			return pair[0]
		}
	}
	return ""
}
