package mappings

import (
	"slices"
	"strings"
)

// An entry is a word that life-threat.yaml knows, in its usual spelling.
type entry struct {
	text       string
	number     uint8     // its place in a wordFilter, which others share
	openings   []opening // the phrases that it can start
	startsSign bool
	filler     bool
	subject    bool
	endsGap    bool
}

const (
	shortestSounded  = 8  // letters in a word that is known by its sound; a shorter one sounds like too many others
	shortestTwoSlips = 11 // letters in a word that is known with two slips
	longestMended    = 24 // bytes in a word that may be a slip
)

// entry returns the entry for a word of the table, and makes it if it is new.
func (w *threatWords) entry(text string) *entry {
	e := w.entries[text]
	if e == nil {
		e = &entry{text: text, number: uint8(len(w.entries))}
		w.entries[text] = e
	}
	return e
}

func (w *threatWords) addTypo(text string) {
	e := w.entry(text)
	w.typos[text[0]] = append(w.typos[text[0]], e)
	if len(text) >= shortestSounded {
		w.sounds[sound(text)] = e
	}
}

// split appends the words of a text, in their usual spellings.
func (w *threatWords) split(words []word, text string) []word {
	for typed := range splitWords(text) {
		e := w.entries[typed.text]
		if e == nil && len(typed.text) <= longestMended {
			if two, ok := w.runTogether(typed); ok {
				words = append(words, two[:]...)
				continue
			}
			e = w.misspelt(typed.text)
		}
		words = append(words, typed.as(e))
	}
	return words
}

// unknown is the entry of every word that the table does not hold.
var unknown = &entry{}

func (w word) as(e *entry) word {
	if w.entry = unknown; e != nil {
		w.entry, w.text = e, e.text
	}
	return w
}

// misspelt returns the word under typos that typed is a slip or two from, or sounds like.
func (w *threatWords) misspelt(typed string) *entry {
	for slips := 1; slips <= 2; slips++ {
		for _, right := range w.typos[typed[0]] {
			if (slips == 1 || len(right.text) >= shortestTwoSlips) && within(typed, right.text, slips) {
				return right
			}
		}
	}
	if len(typed) < shortestSounded-1 {
		return nil
	}
	return w.sounds[sound(typed)]
}

// runTogether parts a sign that has lost its space, as in "nopulse", and a word from a number, as in "gcs3" and "5mins".
func (w *threatWords) runTogether(typed word) (two [2]word, ok bool) {
	text := typed.text
	if typed.class != "" {
		return two, false
	}
	allLetters := !hasDigit(text)
	for cut := 1; cut < len(text); cut++ {
		if allLetters && w.signLengths[lettersOf(text[:cut])]>>cut&1 == 0 {
			continue
		}
		first, class := w.entries[text[:cut]], classOf(text[:cut])
		if first == nil && class == "" {
			continue
		}
		two = [2]word{typed, typed}
		two[0].text, two[0].class, two[1].text, two[1].class = text[:cut], class, text[cut:], classOf(text[cut:])
		second := w.entries[two[1].text]
		two[0], two[1] = two[0].as(first), two[1].as(second)
		if two[0].class != "" && second != nil || two[1].class != "" && first != nil {
			return two, !w.fitsCodePattern(text)
		}
		if first != nil && second != nil {
			if p, n := w.longest(two[:]); n == 2 && p.role.isSign() {
				return two, true
			}
		}
	}
	return two, false
}

// lettersOf is a place in signLengths.
func lettersOf(text string) int { return int(text[0]%32)*32 + int(text[len(text)-1]%32) }

// noteSignLengths comes last, once every spelling is known.
func (w *threatWords) noteSignLengths() {
	for text, e := range w.entries {
		if e.startsSign && text != "" {
			w.signLengths[lettersOf(text)] |= 1 << len(text)
		}
	}
}

// spelt makes one of the letters that spellers confuse. The first pair that fits is used.
var spelt = strings.NewReplacer("ph", "f", "ce", "sa", "ci", "sa", "cy", "sa", "c", "k", "x", "ks", "z", "s", "h", "",
	"e", "a", "i", "a", "o", "a", "u", "a", "y", "a")

// sound keeps the first letter, the consonants and the places of the vowels.
// Without the vowels, "sickness" would be "cyanosis".
func sound(text string) string {
	return text[:1] + string(slices.Compact([]byte(spelt.Replace(text))))
}

// within reports whether a is b with at most so many letters added, lost, changed or swapped.
func within(a, b string, slips int) bool {
	if len(a)-len(b) > slips || len(b)-len(a) > slips {
		return false
	}
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" || slips == 0 {
		return len(a)+len(b) <= slips
	}
	slips--
	return within(a[1:], b, slips) || within(a, b[1:], slips) || within(a[1:], b[1:], slips) ||
		len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && within(a[2:], b[2:], slips)
}
