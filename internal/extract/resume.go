package extract

import (
	"bytes"
	"slices"
)

// resume returns where the message after a damaged one may begin: at the first start before stop
// that is not known to be the damaged one's own, as its nested roots and quoted messages are.
func (w *xmlWalk) resume(from, stop int) int {
	text, own := w.text, w.own
	for _, n := range w.nested {
		// If the cut lies inside it, it is one damaged message either way.
		if !n.inDoubt || n.depth == 0 && len(w.open) == 0 || n.depth > 0 && len(w.open) > n.depth && w.opened[n.depth+1] == n.to-1 && prologEnd(text, skipBlanks(text, n.from)) == n.to-1 {
			own = append(own, n.span)
		}
	}
	slices.SortFunc(own, func(a, b span) int { return a.from - b.from })
	for at := nextStart(text, from, stop); at < stop; at = nextStart(text, from, stop) {
		for len(own) > 0 && own[0].to <= at {
			own = own[1:]
		}
		switch next := index(text, at+1, "<"); {
		case len(own) > 0 && own[0].from <= at:
			from = own[0].to
		case hasPrefix(text[at:], "<!--"):
			from = at + 1
		case text[at] != '<' && w.isQuoted(at, next):
			from = quotationEnd(text, at, next)
		default:
			return at
		}
	}
	return stop
}

// unreadMessage returns the first sign before stop of a message that a damaged one has run on into, or else stop.
func (w *xmlWalk) unreadMessage(from, stop int) int {
	for at := nextWord(w.text, from, stop); at < stop; at = nextWord(w.text, at+1, stop) {
		s := signOf(w.text[:at], w.text[at:])
		isForeign := s == jsonHeader || s == requestStart || s == xmlHeader && w.root != bundle
		isOwn := slices.ContainsFunc(w.own, func(own span) bool { return own.from <= at && at < own.to })
		if !isForeign || isOwn {
			continue
		}
		next := index(w.text, at, "<")
		if !isOnTagsLine(w.text, at) && !w.isQuoted(at, next) {
			return at
		}
		at = quotationEnd(w.text, at, next) - 1
	}
	return stop
}

func isOnTagsLine(text []byte, at int) bool {
	return text[bytes.LastIndexAny(text[:at], "<\r\n")] == '<'
}

// quotationEnd allows that a message was cut inside a quotation, so that the next line may begin another.
func quotationEnd(text []byte, at, nextTag int) int {
	if n := bytes.IndexAny(text[at:nextTag], "\r\n"); n >= 0 && isOnTagsLine(text, at) {
		return at + n
	}
	return nextTag
}

// isQuoted reports that a start lies in a note or a value, or is a payload sent as text. The next tag is at next.
func (w *xmlWalk) isQuoted(at, next int) bool {
	text := w.text
	if hasPrefix(text[next:], "</") && isNote(localName(text[next+2:])) {
		return true
	}
	opened := bytes.LastIndexByte(text[:at], '<')
	tag := text[opened:at]
	// On a later line and without entities, it may as well be the next message, unless this one goes on to its end.
	escaped := text[at] == '&' || hasPrefix(text[skipBlanks(text, at+1):], "&")
	inNote := isNote(localName(tag[1:])) && tagEnd(tag, 0) > 0 && !hasSuffix(tag[:tagEnd(tag, 0)], "/>") && !bytes.ContainsAny(tag, "\r\n")
	return inNote || (escaped || len(w.open) == 0) && (isNote(localName(tag[1:])) || opened == w.payload || bytes.Contains(tag, []byte(" value=")))
}
