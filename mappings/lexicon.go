package mappings

import (
	"slices"
	"strings"
)

// An entry is a word that life-threat.yaml knows, in its usual spelling.
type entry struct {
	text       string
	phrases    []*phrase // those that it can start
	startsSign bool
	filler     bool
	subject    bool
	denial     bool
}

const (
	shortestSounded = 8  // letters in a word that is known by its sound; a shorter one sounds like too many others
	longestMended   = 24 // bytes in a word that may be a slip
)

// entry returns the entry for a word of the table, and makes it if it is new.
func (w *threatWords) entry(text string) *entry {
	e := w.entries[text]
	if e == nil {
		e = &entry{text: text}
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

// split returns the words of a text in their usual spellings.
func (w *threatWords) split(text string) []word {
	words := make([]word, 0, len(text)/4+1)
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

// misspelt returns the word under typos that typed is one slip from, or sounds like.
func (w *threatWords) misspelt(typed string) *entry {
	near := w.typos[typed[0]]
	if n := slices.IndexFunc(near, func(right *entry) bool { return oneSlip(typed, right.text) }); n >= 0 {
		return near[n]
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
	for cut := 1; cut < len(text); cut++ {
		two = [2]word{{text: text[:cut], start: typed.start, end: typed.end}, {text: text[cut:], start: typed.start, end: typed.end}}
		if two[0].class = classOf(two[0].text); two[0].class == "" && w.entries[two[0].text] == nil {
			continue
		}
		two[1].class = classOf(two[1].text)
		first, second := w.entries[two[0].text], w.entries[two[1].text]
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

// sound keeps the first letter and the consonants, and makes one of those that spellers confuse.
func sound(text string) string {
	key := make([]byte, 0, longestMended)
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case strings.HasPrefix(text[i:], "ph"):
			c = 'f'
		case strings.IndexByte("ckqxz", c) >= 0:
			c = 's'
		case i > 0 && strings.IndexByte("aeiouyhw", c) >= 0:
			continue
		}
		if len(key) == 0 || key[len(key)-1] != c {
			key = append(key, c)
		}
	}
	return string(key)
}

// oneSlip reports whether typed is right with one letter after the first added, lost, changed or swapped.
func oneSlip(typed, right string) bool {
	i := 0
	for i < len(typed) && i < len(right) && typed[i] == right[i] {
		i++
	}
	a, b := typed[i:], right[i:]
	switch {
	case i == 0:
		return false
	case a == "" || b == "":
		return len(a)+len(b) == 1
	}
	return a[1:] == b || a == b[1:] || a[1:] == b[1:] ||
		len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
}
