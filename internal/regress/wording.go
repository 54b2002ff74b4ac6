package regress

import (
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhirmap"
)

var (
	// Notices are written in capitals, so one that is added later is found too.
	noticeSyntax = regexp.MustCompile(`\b(?:[A-Z]{2,}(?: [A-Z]{2,})+|[A-Z]{5,})\b`)
	notNotices   = []string{"UPDATE", "SNOMED CT"}

	// A time, a decimal or an OID is one word.
	wordSyntax = regexp.MustCompile(`\d+(?:[.:]\d+)+|[\pL\pN]+`)
	// These have digits, but are our labels for a value beside them.
	labelSyntax = regexp.MustCompile(`^(t\d|cat\d|what3words)$`)
)

// A rewording is text that differs, with what is needed to tell whether it still says the same.
type rewording struct {
	was, now             []string // the text
	wasOutput, nowOutput []string // every value, the text's included
	ledger               []fhirmap.Entry
}

// lines shows the lines of text that only one side has, since whole notes no longer pair up once they are merged.
func (r rewording) lines() []Failure {
	split := func(texts []string) []string {
		return strings.FieldsFunc(strings.Join(texts, "\n"), func(r rune) bool { return r == '\n' })
	}
	was, now := split(r.was), split(r.now)
	without := func(these, those []string) []string {
		return slices.DeleteFunc(slices.Clone(these), func(line string) bool { return slices.Contains(those, line) })
	}
	gone, added := without(was, now), without(now, was)
	if len(gone)+len(added) == 0 {
		return []Failure{{"notes and complaint", "their order and grouping as it was", "the same lines, arranged otherwise", Wording}}
	}
	return []Failure{{"notes and complaint", quoted(gone...), quoted(added...), Wording}}
}

// losses returns each notice, number and phrase of the sender's that the old text had, and the new output lacks.
func (r rewording) losses() (failures []Failure) {
	for _, notice := range noticesOnlyIn(r.was, r.now) {
		failures = append(failures, Failure{"a notice has gone", quoted(notice), nothing, Doubt})
	}
	kept := wordsOf(r.nowOutput...)
	for _, number := range numbersOnlyIn(r.was, kept) {
		failures = append(failures, Failure{"a number has gone", quoted(number), nothing, Doubt})
	}
	said := " " + strings.Join(wordsOf(r.was...), " ") + " "
	for _, e := range r.ledger {
		words := wordsOf(e.Value)
		lost := Failure{"the sender's words have gone", quoted(e.Value), nothing, Doubt}
		if isProse(e) && strings.Contains(said, " "+strings.Join(words, " ")+" ") &&
			lacking(words, kept) > 0 && !slices.Contains(failures, lost) {
			failures = append(failures, lost)
		}
	}
	return failures
}

// gains returns each new notice, and each number that was in neither the old output nor the input.
func (r rewording) gains() (failures []Failure) {
	for _, notice := range noticesOnlyIn(r.now, r.was) {
		failures = append(failures, Failure{"a notice is new", nothing, quoted(notice), Doubt})
	}
	known := wordsOf(r.wasOutput...)
	for _, e := range r.ledger {
		if e.Source != "" {
			known = append(known, wordsOf(e.Value)...)
		}
	}
	for _, number := range numbersOnlyIn(r.now, known) {
		failures = append(failures, Failure{"a number is new", nothing, quoted(number), Doubt})
	}
	return failures
}

var (
	prosePath   = regexp.MustCompile(`(?i)(text|string|description|desc|comment|div|name|family|given|line)(\[\d+\])?$`)
	displayPath = regexp.MustCompile(`display(Name)?$`)
)

// isProse is true of words that a person wrote, and of a code's display if it is all that carries the code.
func isProse(e fhirmap.Entry) bool {
	if displayPath.MatchString(e.Source) {
		return e.Fate == fhirmap.Narrative
	}
	return prosePath.MatchString(e.Source)
}

func noticesOnlyIn(these, those []string) (notices []string) {
	known := strings.Join(slices.Concat(notNotices, those), "\n")
	for _, notice := range noticeSyntax.FindAllString(strings.Join(these, "\n"), -1) {
		if !strings.Contains(known, notice) && !slices.Contains(notices, notice) {
			notices = append(notices, notice)
		}
	}
	return notices
}

// numbersOnlyIn returns the words of the texts that have a digit, and are not among the known ones.
func numbersOnlyIn(texts, known []string) (numbers []string) {
	for _, word := range wordSyntax.FindAllString(strings.Join(texts, "\n"), -1) {
		lower := strings.ToLower(word)
		if strings.ContainsAny(word, "0123456789") && !labelSyntax.MatchString(lower) &&
			!slices.Contains(known, lower) && !slices.Contains(numbers, word) {
			numbers = append(numbers, word)
		}
	}
	return numbers
}

func wordsOf(texts ...string) []string {
	return wordSyntax.FindAllString(strings.ToLower(strings.Join(texts, "\n")), -1)
}
