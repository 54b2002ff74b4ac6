// Package threat finds signs of a threat to life in a sender's texts, codes and
// answers, by the tables of life-threat.yaml. It does no I/O and keeps no state.
//
// What it returns is the sender's own words, so it is not safe to log.
package threat

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/mappings"
)

// InCode reports whether a code is a sign of a threat to life.
func InCode(t *mappings.Tables, code string) bool { return t.ThreatCode(code) }

// InText returns the sender's words for each sign that is not denied, in the
// past or hypothetical. A doubtful sign counts. Each result is an exact span of
// the text, of at most 60 bytes, and none is repeated.
func InText(t *mappings.Tables, text string) []string { return read(t, text).Words() }

// An Answer is a question and its answer, or a finding and its value. Each is a
// wording or a code. A finding with no value is taken to be present.
type Answer struct{ Question, Value string }

// InAnswers takes the answers together.
func InAnswers(t *mappings.Tables, answers []Answer) (all Evidence) {
	for _, a := range answers {
		all.Merge(a.read(t))
	}
	return all
}

// A Reading is what some answers come to, with none of the sender's words.
type Reading int

// The readings. Either half of the sieve is no sign until it meets the other.
const (
	NoSign Reading = iota
	UnconsciousHalf
	NoisyHalf
	Sign
)

// Read takes the answers together, as [InAnswers] does.
func Read(t *mappings.Tables, answers []Answer) Reading {
	switch found := InAnswers(t, answers); {
	case found.Words() != nil:
		return Sign
	case found.unconscious != "":
		return UnconsciousHalf
	case found.noisy != "":
		return NoisyHalf
	}
	return NoSign
}

func (a Answer) read(t *mappings.Tables) Evidence {
	question, value := strings.TrimSpace(a.Question), strings.TrimSpace(a.Value)
	if question == "" || value == "" {
		return read(t, question+value)
	}
	if asked, ok := strings.CutSuffix(question, " ?"); ok {
		question = strings.TrimSpace(asked) + "?" // or it would query the value
	}
	both := question + ": " + value
	if strings.HasSuffix(question, "?") || strings.HasSuffix(question, ":") {
		both = question + " " + value
	}
	said := newTerms(t, value)
	found, reply := said.read(t, value), said.at(0).Role
	if reply == mappings.ThreatAnswerNo || reply == mappings.ThreatDoubt {
		// The end of a long question is kept, with the answer.
		words := tail(both)
		switch asked := newTerms(t, question).asked(); {
		case slices.Contains(asked, breathingRow):
			found.signs = append(found.signs, words)
		case slices.Contains(asked, unconsciousRow):
			found.unconscious = words
		}
	}
	if reply == mappings.ThreatAnswerNo {
		return found
	}
	// The question may be the sign, or may put the value in the past, as "PMH" does.
	together := read(t, both)
	switch {
	case len(together.signs) == 0 && len(found.signs) > 0 && newTerms(t, question).endsWithHistory():
		return together
	case len(found.signs) > 0:
		together.signs = nil
	case len(together.signs) == 0 && InCode(t, question) && !slices.ContainsFunc(newTerms(t, question), isSign):
		together.signs = []string{head(question)} // a code that is several words, such as 9-E-1
	}
	found.Merge(together)
	return found
}

// The rows of the sections sieve and questions.
const (
	breathingRow   = "BREATHING"
	unconsciousRow = "UNCONSCIOUS"
)

// Evidence holds the words for whole signs, and for the first of each half of the sieve pair.
type Evidence struct {
	signs              []string
	unconscious, noisy string
}

// Merge adds what was found elsewhere, which may be the other half of the sieve.
func (e *Evidence) Merge(other Evidence) {
	e.signs = append(e.signs, other.signs...)
	if e.unconscious == "" {
		e.unconscious = other.unconscious
	}
	if e.noisy == "" {
		e.noisy = other.noisy
	}
}

// Words returns the sender's words for each sign. A colon or a space joins a question to its answer.
func (e Evidence) Words() (words []string) {
	if e.unconscious != "" && e.noisy != "" {
		e.signs = append(e.signs, e.unconscious, e.noisy)
	}
	seen := map[string]bool{}
	for _, sign := range e.signs {
		if !seen[sign] {
			seen[sign], words = true, append(words, sign)
		}
	}
	return words
}

func read(t *mappings.Tables, text string) Evidence { return newTerms(t, text).read(t, text) }

// read weighs the terms of a text.
func (ts terms) read(t *mappings.Tables, text string) (found Evidence) {
	if InCode(t, text) {
		return Evidence{signs: []string{head(strings.TrimSpace(text))}}
	}
	if !slices.ContainsFunc(ts, isSign) {
		return found
	}
	standing := ts.standing()
	paired := ts.paired(standing)
	for _, i := range standing {
		switch role := ts[i].Role; {
		case role == mappings.ThreatState || role == mappings.ThreatCondition || paired[i]:
			found.signs = append(found.signs, ts.quote(text, i))
		case role == mappings.ThreatPair:
		case slices.Contains(ts[i].Topics, unconsciousRow):
			found.Merge(Evidence{unconscious: ts.quote(text, i)})
		default:
			found.Merge(Evidence{noisy: ts.quote(text, i)})
		}
	}
	return found
}

// paired returns the first term for each half of each pair that is whole. A row of the sieve is a first half.
func (ts terms) paired(standing []int) map[int]bool {
	halves := map[string]int{}
	for _, i := range slices.Backward(standing) {
		for _, topic := range ts[i].Topics {
			switch ts[i].Role {
			case mappings.ThreatPair:
				halves[topic] = i
			case mappings.ThreatSieve:
				halves[topic+"1"] = i
			}
		}
	}
	whole := map[int]bool{}
	for half, second := range halves {
		if name, ok := strings.CutSuffix(half, "2"); ok {
			if first, ok := halves[name+"1"]; ok && first != second {
				whole[first], whole[second] = true, true
			}
		}
	}
	return whole
}
