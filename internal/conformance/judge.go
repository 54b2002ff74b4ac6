// Package conformance judges a BaRS message by the official payload tables, message definitions
// and code systems. It is for tests, and imports nothing of the project, so that it shares no
// mistake with what it judges.
package conformance

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
)

// A Kind is a sort of message, with the table and the definition that govern it.
type Kind struct {
	Name, Table string
	definition  string // the end of its URL; "" for an answer, which has none
	stage       stage
}

type stage int

const (
	asking stage = iota
	updating
	cancelling
	answering
	responding
	rejecting
)

// Kinds are all that the gateway sends. A cancellation and a synchronous answer have no table
// of their own, so each is held to that of its request.
var Kinds = []Kind{
	{"referral", "app6-referral", "request-referral", asking},
	{"referral update", "app6-referral", "request-referral", updating},
	{"referral cancellation", "app6-referral", "request-cancelled", cancelling},
	{"referral answer", "app6-referral", "", answering},
	{"referral status", "app6-response", "response-referral-short", responding},
	{"referral rejection", "app6-response", "response-referral-short", rejecting},
	{"validation", "app4-request", "request-validation", asking},
	{"validation update", "app4-request", "request-validation", updating},
	{"validation cancellation", "app4-request", "request-cancelled", cancelling},
	{"validation answer", "app4-request", "", answering},
	{"interim response", "app4-interim-response", "response-validation-interim", responding},
	{"validation rejection", "app4-interim-response", "response-validation-interim", rejecting},
	{"final response", "app4-final-response", "response-validation-full", responding},
}

// The sources of a rule, besides the tables.
const (
	Definitions = "message definitions"
	CodeSystems = "code systems"
)

// A Rule is one thing that is required of a message.
type Rule struct {
	Source string // a table's name, Definitions or CodeSystems
	Name   string // such as Encounter.period.start
}

// A Result is one application of a rule.
type Result struct {
	Rule
	Found string // what the message has instead; "" if the rule is met
}

const absent = "absent"

// A Judge holds the official files.
type Judge struct {
	tables      map[string][]row
	definitions map[string]map[string]bounds // by URL, then by resource type
	displays    map[string]map[string]string // by system, then by code
}

// Load reads the folder that holds payload-tables, MessageDefinition and CodeSystem.
func Load(dir string) (_ *Judge, err error) {
	j := &Judge{tables: map[string][]row{}}
	for _, kind := range Kinds {
		if j.tables[kind.Table], err = readTable(filepath.Join(dir, "payload-tables", kind.Table+".tsv")); err != nil {
			return nil, err
		}
	}
	if j.definitions, err = readDefinitions(filepath.Join(dir, "MessageDefinition")); err != nil {
		return nil, err
	}
	j.displays, err = readCodeSystems(filepath.Join(dir, "CodeSystem"))
	return j, err
}

// check applies every rule to a message in JSON. A row about something that the message
// need not hold, and does not, gives no result.
func (j *Judge) check(kind string, data []byte) ([]Result, error) {
	i := slices.IndexFunc(Kinds, func(k Kind) bool { return k.Name == kind })
	if i < 0 {
		return nil, fmt.Errorf("no kind of message is called %q", kind)
	}
	m := &message{Kind: Kinds[i], bundle: &node{}}
	if err := json.Unmarshal(data, m.bundle); err != nil {
		return nil, err
	}
	if len(m.resources("MessageHeader")) == 0 || len(m.resources("ServiceRequest")) == 0 {
		return nil, errors.New("the message has no MessageHeader or no ServiceRequest")
	}
	var results []Result
	for _, r := range j.tables[m.Table] {
		for _, found := range r.check(m) {
			results = append(results, Result{Rule{m.Table, r.name}, found})
		}
	}
	return slices.Concat(results, j.checkCounts(m), j.checkCodes(m.bundle)), nil
}
