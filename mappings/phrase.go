package mappings

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A phrase is one entry in a row of life-threat.yaml.
type phrase struct {
	role   ThreatRole
	topics []string
	steps  []step
}

// A step is one place in a phrase, and the words that may fill it.
type step struct {
	words    []string
	optional bool
}

const (
	anyWord   = "_"
	anyNumber = "NUM"
	anyYear   = "YEAR"
	clauseEnd = "$"

	maxSkipped = 4 // fillers between two words of a phrase
)

func (w *threatWords) parse(text string) (steps []step, err error) {
	for _, field := range strings.Fields(text) {
		inner := strings.TrimSuffix(strings.TrimPrefix(field, "("), ")")
		s := step{strings.Split(inner, "/"), field == "("+inner+")"}
		if !s.optional && inner != field {
			return nil, errors.New("has brackets that are not around one word or choice")
		}
		for i, choice := range s.words {
			if choice == anyWord || choice == anyNumber || choice == anyYear || choice == clauseEnd {
				continue
			}
			found := splitWords(choice)
			if len(found) != 1 {
				return nil, fmt.Errorf("has %q where one word should be", choice)
			}
			s.words[i] = cmp.Or(w.spellings[found[0].text], found[0].text)
		}
		steps = append(steps, s)
	}
	first := slices.IndexFunc(steps, func(s step) bool { return !s.optional })
	if first < 0 || slices.ContainsFunc(steps[:first+1], func(s step) bool {
		return slices.Contains(s.words, anyWord) || slices.Contains(s.words, clauseEnd)
	}) {
		return nil, errors.New("must start with a word, and have one that is not in brackets")
	}
	return steps, nil
}

// addLiteral makes a condition of words that have no syntax.
func (w *threatWords) addLiteral(text string) {
	p := &phrase{role: ThreatCondition}
	for _, word := range w.split(text) {
		p.steps = append(p.steps, step{words: []string{word.text}})
	}
	w.add(p)
}

func (w *threatWords) add(p *phrase) {
	canStart := true
	for _, s := range p.steps {
		for _, text := range s.words {
			w.spellings[text] = cmp.Or(w.spellings[text], text)
			if canStart {
				w.phrases[text] = append(w.phrases[text], p)
			}
			if p.role == ThreatFiller || p.role == ThreatSubject {
				w.skipped[text] = true
			}
		}
		canStart = canStart && s.optional
	}
}

// longest returns the longest phrase that words start with, if any, and how many of them it takes.
func (w *threatWords) longest(words []word) (best *phrase, length int) {
	for _, key := range []string{words[0].text, words[0].class} {
		for _, p := range w.phrases[key] {
			if n := w.match(p.steps, words, 0); n > length {
				best, length = p, n
			}
		}
	}
	return best, length
}

// hidesSign reports whether p, which is no sign, would cut one in two, as "now stopped" would "stopped breathing".
func (w *threatWords) hidesSign(p *phrase, words []word, length int) bool {
	for i := 1; i < length && !p.role.isSign(); i++ {
		if inner, n := w.longest(words[i:]); inner != nil && inner.role.isSign() && i+n > length {
			return true
		}
	}
	return false
}

// match returns the furthest that steps reach from words[at], or 0 if they do not fit.
func (w *threatWords) match(steps []step, words []word, at int) (end int) {
	if len(steps) == 0 {
		return at
	}
	s := steps[0]
	if s.optional {
		end = w.match(steps[1:], words, at)
	}
	if slices.Contains(s.words, clauseEnd) && endsClause(words[at:]) {
		end = max(end, w.match(steps[1:], words, at))
	}
	for i := at; i < len(words) && i <= at+maxSkipped; i++ {
		if s.takes(words[i]) {
			end = max(end, w.match(steps[1:], words, i+1))
		}
		if at == 0 || !words[i].skipped {
			break
		}
	}
	return end
}

func (s step) takes(w word) bool {
	return slices.ContainsFunc(s.words, func(text string) bool {
		// A wildcard must not swallow the start of a sign, as in "choked on not breathing".
		return text == w.text || text == w.class || text == anyWord && !w.mark && !w.startsSign
	})
}

func endsClause(rest []word) bool {
	return len(rest) == 0 || rest[0].text == "." || rest[0].text == ","
}
