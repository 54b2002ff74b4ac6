package mappings

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A word is one word, number or mark of a text.
type word struct {
	text       string // in lower case
	class      string // anyNumber, anyYear or ""
	start, end int
	mark       bool
	skipped    bool // a filler or a subject
	startsSign bool
}

const digits = "0123456789"

var marks = map[rune]string{
	'.': ".", ';': ".", '!': ".", '\n': ".", '\r': ".", '|': ".", ',': ",", ':': ":", '=': ":", '?': "?",
	'/': "or", '&': "and", '+': "and",
}

// split returns the words of a text in their usual spellings.
func (w *threatWords) split(text string) []word {
	words := splitWords(text)
	for i := range words {
		usual, known := w.spellings[words[i].text]
		if !known {
			usual = words[i].text
			if n := slices.IndexFunc(w.typos, func(right string) bool { return oneSlip(usual, right) }); n >= 0 {
				usual = w.typos[n]
			}
		}
		words[i].text, words[i].skipped = usual, w.skipped[usual]
		if phrases := w.phrases[usual]; len(phrases) > 0 {
			words[i].startsSign = phrases[0].role.isSign()
		}
	}
	return words
}

// splitWords drops every character that is no part of a word and no mark.
func splitWords(text string) []word {
	words := make([]word, 0, len(text)/5+1)
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		mark := marks[r]
		if unicode.Is(unicode.Pd, r) && strings.HasPrefix(text[i+size:], " ") {
			mark = ":" // a dash, and not a hyphen
		}
		if inWord(r) {
			size = wordLength(text[i:])
			plain := strings.Map(lowerInWord, text[i:i+size])
			words = append(words, word{text: plain, class: classOf(plain), start: i, end: i + size})
		} else if mark != "" {
			words = append(words, word{text: mark, start: i, end: i + size, mark: true})
		}
		i += size
	}
	return words
}

func inWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func lowerInWord(r rune) rune {
	if !inWord(r) {
		return -1
	}
	return unicode.ToLower(r)
}

// wordLength keeps "isn't", "h/o" and "C.P.R" whole.
func wordLength(text string) int {
	run := 0
	for i, r := range text {
		switch {
		case inWord(r):
			run++
		case r == '\'' || r == '’' || r == '`':
		case (r == '/' || r == '.') && run == 1 && startsWithInitial(text[i+1:]):
			run = 0
		default:
			return i
		}
	}
	return len(text)
}

func startsWithInitial(text string) bool {
	first, size := utf8.DecodeRuneInString(text)
	second, _ := utf8.DecodeRuneInString(text[size:])
	return unicode.IsLetter(first) && !inWord(second)
}

func classOf(text string) string {
	switch {
	case strings.Trim(text, digits) != "":
		return ""
	case len(text) == 4 && (text[:2] == "19" || text[:2] == "20"):
		return anyYear
	}
	return anyNumber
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
