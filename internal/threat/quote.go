package threat

import (
	"strings"
	"unicode/utf8"
)

// maxQuote is in bytes. It leaves room for the rest of a note on an old CAD.
const maxQuote = 60

// quote returns the clause of term i, or as many whole terms around it as fit.
func (ts terms) quote(text string, i int) string {
	start, end := ts[i].Start, ts[i].End
	for left, right := i-1, i+1; ; {
		length := end - start
		if !endsClause(ts.at(left)) && end-ts[left].Start <= maxQuote {
			start = ts[left].Start
			left--
		}
		if !endsClause(ts.at(right)) && ts[right].End-start <= maxQuote {
			end = ts[right].End
			right++
		}
		if end-start == length {
			break
		}
	}
	// A bracket is no term, but a quote should close one that it opens.
	if strings.HasPrefix(text[end:], ")") && strings.Contains(text[start:end], "(") {
		end++
	}
	return head(text[start:end])
}

// head returns as much of the start of a text as fits in a quote.
func head(text string) string {
	end := min(len(text), maxQuote)
	for end < len(text) && end > 1 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end]
}

// tail returns as many of the last words of a text as fit in a quote.
func tail(text string) string {
	for len(text) > maxQuote {
		_, rest, ok := strings.Cut(text, " ")
		if !ok {
			break
		}
		text = rest
	}
	return head(text)
}
