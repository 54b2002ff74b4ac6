package mappings

import (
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
	words    []*entry
	optional bool
	// What else may fill it.
	anyWord, number, year, clauseEnd, gap bool
}

const (
	anyNumber = "NUM"
	anyYear   = "YEAR"

	maxSkipped = 4 // fillers, or the words of a gap, between two words of a phrase
)

func (w *threatWords) parse(text string, role ThreatRole) (steps []step, err error) {
	for _, field := range strings.Fields(text) {
		inner := strings.TrimSuffix(strings.TrimPrefix(field, "("), ")")
		s := step{optional: field == "("+inner+")"}
		if !s.optional && inner != field {
			return nil, errors.New("has brackets that are not around one word or choice")
		}
		for choice := range strings.SplitSeq(inner, "/") {
			if err := w.allow(&s, choice); err != nil {
				return nil, err
			}
		}
		if s.gap && (field != "~" || !role.isSign()) {
			return nil, errors.New("may have ~ only by itself, and in a sign") // or it could swallow one
		}
		steps = append(steps, s)
	}
	first := slices.IndexFunc(steps, func(s step) bool { return !s.optional })
	if first < 0 || slices.ContainsFunc(steps[:first+1], func(s step) bool { return s.anyWord || s.clauseEnd || s.gap }) {
		return nil, errors.New("must start with a word, and have one that is not in brackets")
	}
	return steps, nil
}

// allow adds one choice to a step.
func (w *threatWords) allow(s *step, choice string) error {
	switch choice {
	case "_":
		s.anyWord = true
	case "~":
		s.gap = true
	case "$":
		s.clauseEnd = true
	case anyNumber:
		s.number = true
	case anyYear:
		s.year = true
	default:
		words, err := w.wordsFor(choice)
		s.words = append(s.words, words...)
		return err
	}
	return nil
}

// wordsFor returns the members of a class, or one word.
func (w *threatWords) wordsFor(choice string) ([]*entry, error) {
	if name, ok := strings.CutPrefix(choice, "@"); ok {
		members, known := w.classes[fold(name)]
		if !known {
			return nil, fmt.Errorf("has %s, which is not an earlier row of classes", choice)
		}
		return members, nil
	}
	if choice == "?" { // by itself it would be read as a query
		return []*entry{w.entry(choice)}, nil
	}
	found := slices.Collect(splitWords(choice))
	if len(found) != 1 {
		return nil, fmt.Errorf("has %q where one word should be", choice)
	}
	return []*entry{w.entry(found[0].text)}, nil
}

// addLiteral makes a condition of words that have no syntax.
func (w *threatWords) addLiteral(text string) {
	p := &phrase{role: ThreatCondition}
	for word := range splitWords(text) {
		p.steps = append(p.steps, step{words: []*entry{w.entry(word.text)}})
	}
	w.add(p)
}

func (w *threatWords) add(p *phrase) {
	for i, s := range p.steps {
		starts := s.words
		if s.number {
			starts = append(slices.Clip(starts), w.entry(anyNumber))
		}
		if s.year {
			starts = append(slices.Clip(starts), w.entry(anyYear))
		}
		for _, e := range starts {
			e.openings = append(e.openings, opening{p, nextWords(p.steps[i+1:])})
			e.startsSign = e.startsSign || p.role.isSign()
			if len(p.steps) == 1 {
				e.filler = e.filler || p.role == ThreatFiller
				e.subject = e.subject || p.role == ThreatSubject
				e.endsGap = e.endsGap || p.role == ThreatDenial || p.role == ThreatListDenial || p.role == ThreatReassuring
			}
		}
		if !s.optional {
			return
		}
	}
}

// longest returns the longest phrase that words start with, if any, and how many of them it takes.
func (w *threatWords) longest(words []word) (best *phrase, length int) {
	near := wordsInReach(words[1:])
	try := func(e *entry) {
		for i := range e.openings {
			if o := &e.openings[i]; o.next.meets(&near) {
				if n := match(o.steps, words, 0); n > length {
					best, length = o.phrase, n
				}
			}
		}
	}
	try(words[0].entry)
	if class := words[0].class; class != "" && w.entries[class] != nil {
		try(w.entries[class])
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
func match(steps []step, words []word, at int) (end int) {
	if len(steps) == 0 {
		return at
	}
	s := &steps[0]
	if s.optional || s.gap || s.clauseEnd && endsClause(words[at:]) {
		end = match(steps[1:], words, at)
	}
	for i := at; i < len(words) && i <= at+maxSkipped; i++ {
		w := &words[i]
		if s.gap && (w.mark || w.entry.endsGap || i == at+maxSkipped) {
			break
		}
		if s.gap || s.takes(w) {
			end = max(end, match(steps[1:], words, i+1))
		}
		// In "no he is breathing" the first word is an answer.
		if !s.gap && (at == 0 || !w.entry.filler && (!w.entry.subject || words[i-1].text == "no")) {
			break
		}
	}
	return end
}

func (s *step) takes(w *word) bool {
	// A wildcard must not swallow the start of a sign, as in "choked on not breathing".
	return w.entry != unknown && slices.Contains(s.words, w.entry) || s.number && w.class == anyNumber || s.year && w.class == anyYear ||
		s.anyWord && !w.mark && !w.entry.startsSign
}

func endsClause(rest []word) bool {
	return len(rest) == 0 || rest[0].text == "." || rest[0].text == ","
}
