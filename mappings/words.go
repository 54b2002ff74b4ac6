package mappings

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/itkbars/itkbars/internal/words"
)

// A word is one word, number or mark of a text.
type word struct {
	text       string // in lower case
	class      string // anyNumber, anyYear or ""
	start, end int
	mark       bool
	entry      *entry
}

const digits = "0123456789"

var marks = map[rune]string{
	'.': ".", ';': ".", '!': ".", '\n': ".", '\r': ".", '|': ".", ',': ",", ':': ":", '=': ":",
	'/': "or", '&': "and", '+': "and",
}

// splitWords drops every character that is no part of a word and no mark.
func splitWords(text string) iter.Seq[word] {
	return func(yield func(word) bool) {
		lower := words.LowerASCII(text)
		for i := 0; i < len(text); {
			r, size := utf8.DecodeRuneInString(text[i:])
			var w word
			switch {
			case inWord(r):
				size = plainLength(lower[i:])
				if w.text = lower[i : i+size]; i+size < len(text) && text[i+size] != ' ' {
					size = wordLength(text[i:])
				}
				if size != len(w.text) {
					w.text = strings.Map(lowerInWord, text[i:i+size])
				}
				w.class = classOf(w.text)
			case r == '?':
				size = len(text[i:]) - len(strings.TrimLeft(text[i:], "?"))
				w.text, w.mark = questionMark(text[:i], text[i+size:]), true
			case r == ' ':
			case unicode.Is(unicode.Pd, r) && strings.HasPrefix(text[i+size:], " "):
				w.text, w.mark = ":", true // a dash, and not a hyphen
			default:
				w.text, w.mark = marks[r], true
			}
			w.start, w.end = i, i+size
			if w.text != "" && !yield(w) {
				return
			}
			i += size
		}
	}
}

// questionMark tells the end of a question, "breathing? yes", from a call handler's query, "?breathing".
// One that touches both words may be either, and rounds up to a query.
func questionMark(before, after string) string {
	last, _ := utf8.DecodeLastRuneInString(before)
	next, _ := utf8.DecodeRuneInString(after)
	if (inWord(last) || strings.ContainsRune(`)]"'’”`, last)) && !inWord(next) {
		return "?"
	}
	return "query"
}

func inWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func lowerInWord(r rune) rune {
	if !inWord(r) {
		return -1
	}
	return unicode.ToLower(r)
}

// plainLength counts the lower-case ASCII letters and digits that a text starts with. Most words have nothing else.
func plainLength(text string) (n int) {
	for n < len(text) && (text[n]-'a' < 26 || text[n]-'0' < 10) {
		n++
	}
	return n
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

func hasDigit(text string) bool {
	for i := range len(text) {
		if text[i]-'0' < 10 {
			return true
		}
	}
	return false
}

func classOf(text string) string {
	switch {
	case text[0] > '9' || strings.Trim(text, digits) != "":
		return ""
	case len(text) == 4 && (text[:2] == "19" || text[:2] == "20"):
		return anyYear
	}
	return anyNumber
}
