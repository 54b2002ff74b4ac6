// Package narrate is what the translations share: the book that accounts for each value, the
// wording of whatever has no field of its own, and the dispatcher's screen.
//
// A step marks what it takes. Whatever is left is put into words, as typed notes, which become
// text only in [Compose]. There is no I/O and no clock.
package narrate

import "slices"

// A Fate is what became of a value.
type Fate string

// The fates. Every source value has one of the first three.
const (
	Mapped    Fate = "mapped"    // it has a field on the other side
	Narrative Fate = "narrative" // it is carried as text
	Ignored   Fate = "ignored"   // the rule says why
	Derived   Fate = "derived"   // a target value worked out from the message
	Defaulted Fate = "defaulted" // a target value that the message did not give
)

// An Entry says what became of a source value, or where a target value came from.
type Entry struct {
	Source string // a path; none for a value that was added
	Target string // a path; none for a value that was ignored
	Value  string // the source's, or else the target's; may be patient data
	Fate   Fate
	Rule   string // the id of a rule in the mappings package's catalogue
}

// A Link joins a value of the source to one of the result. Either may be nil.
type Link[S, T comparable] struct {
	Source S
	Target T
	Fate   Fate
	Rule   string

	before use // of the source, so that the link can be undone
}

// A Book is what a translation has done so far. S and T stand for a value on each side.
type Book[S Field, T comparable] struct {
	Links []Link[S, T]
	uses  uses[S]
}

// NewBook returns one with room for so many values.
func NewBook[S Field, T comparable](values int) Book[S, T] {
	return Book[S, T]{make([]Link[S, T], 0, values), newUses[S](values)}
}

// Taken reports whether a value has been dealt with.
func (b *Book[S, T]) Taken(source S) bool { return b.uses.of(source) != 0 }

// Link records what has become of a value.
func (b *Book[S, T]) Link(rule string, fate Fate, target T, source S) {
	now := shown
	if fate == Ignored {
		now = passedOver
	}
	use := b.uses.at(source)
	b.Links, *use = append(b.Links, Link[S, T]{source, target, fate, rule, *use}), *use|now
}

// Supply records a value that has none of its own in the source. The target may be nil.
func (b *Book[S, T]) Supply(rule string, fate Fate, target T) {
	var none T
	if target != none {
		b.Links = append(b.Links, Link[S, T]{Target: target, Fate: fate, Rule: rule})
	}
}

// Attempt runs a step, and forgets what it took if it fails.
func (b *Book[S, T]) Attempt(step func() bool) bool {
	mark := len(b.Links)
	if step() {
		return true
	}
	for _, l := range slices.Backward(b.Links[mark:]) {
		*b.uses.at(l.Source) = l.before
	}
	b.Links = b.Links[:mark]
	return false
}

// A Value is one of those in a message.
type Value[K comparable] struct {
	Key        K
	Path, Text string
	// Rule, in the source, ignores a value of no meaning. In the result it accounts for one that has no link.
	Rule   string
	AsText bool // it was meant for a field, and had to go in a note
}

// Entries lists each source value in order, and then each value that was added.
func (b *Book[S, T]) Entries(sources []Value[S], targets []Value[T]) (entries []Entry) {
	var none T
	written, bySource, added, linked := map[T]Value[T]{}, map[S][]Link[S, T]{}, map[T]Link[S, T]{}, map[T]bool{}
	for _, v := range targets {
		written[v.Key] = v
	}
	for _, l := range b.Links {
		if l.Fate == Derived || l.Fate == Defaulted {
			added[l.Target] = l
		} else {
			bySource[l.Source], linked[l.Target] = append(bySource[l.Source], l), l.Target != none
		}
	}
	for _, v := range sources {
		links := bySource[v.Key]
		if v.Rule != "" {
			links = []Link[S, T]{{Fate: Ignored, Rule: v.Rule}}
		}
		for _, l := range links {
			entry := Entry{Source: v.Path, Value: v.Text, Fate: l.Fate, Rule: l.Rule}
			if target := written[l.Target]; l.Fate != Ignored && l.Target != none {
				if entry.Target = target.Path; target.AsText {
					entry.Fate = Narrative
				}
			}
			entries = append(entries, entry)
		}
	}
	for _, v := range targets {
		l, isAdded := added[v.Key]
		if !isAdded {
			l.Fate, l.Rule = Defaulted, v.Rule
		}
		if v.Text != "" && (isAdded || !linked[v.Key]) {
			entries = append(entries, Entry{Target: v.Path, Value: v.Text, Fate: l.Fate, Rule: l.Rule})
		}
	}
	return entries
}
