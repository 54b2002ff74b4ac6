package extract

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
)

var (
	// collectionTypes are the types of Bundle that are no message, and may hold some.
	collectionTypes = []string{"collection", "searchset", "batch", "batch-response", "transaction", "transaction-response", "history", "document"}
	bundleKeys      = []string{"resourceType", "id", "meta", "implicitRules", "language", "identifier", "type", "timestamp", "total", "link", "entry", "signature"}
)

// The depths in a bundle. The array of entries is 2.
const (
	inBundle   = 1
	inEntry    = 3
	inResource = 4
)

// A jsonWalk follows an object to its end or its first fault, and gathers the signs that it is a
// message. Keys may come in any order, since databases sort them.
type jsonWalk struct {
	text []byte
	open []frame

	resourceType, bundleType string
	header                   bool // an entry is a MessageHeader
	holdsBundle              bool // an entry is a Bundle, and no header came before
	hasBundleParts           bool
	hasForeignKey            bool

	ids      IDs
	entry    struct{ url, id, resourceType []byte }
	requests int
	oddIDs   bool
}

// A frame is an open object or array.
type frame struct {
	closer byte
	key    []byte // of the value being read
}

// measureJSON may be given only a glimpse, which will be followed by more text if it needs that.
func measureJSON(text []byte, glimpse bool) extent {
	w := jsonWalk{text: text, open: make([]frame, 0, 16)}
	at, v := w.walk()
	switch {
	case w.resourceType == "MessageHeader" && v == closed:
		return extent{kind: remnant, end: at, seen: at}
	case !w.isMessage(v), glimpse && v != closed && at == len(text):
		return extent{seen: at}
	case v == closed:
		w.ids.Known = w.ids.Own != "" && w.requests == 1 && !w.oddIDs
		return extent{kind: whole, end: at, seen: at, ids: w.ids}
	}
	end, seen := resumeJSON(text, at)
	return extent{kind: damaged, end: end, seen: max(seen, at)}
}

func (w *jsonWalk) isMessage(v verdict) bool {
	switch {
	case w.header:
		return true
	case w.bundleType != "message" && w.holdsBundle, slices.Contains(collectionTypes, w.bundleType):
		return false
	case w.resourceType == bundle:
		return true
	}
	// It was cut before it said what it is.
	return v != closed && !w.hasForeignKey && w.resourceType == "" && (w.hasBundleParts || w.bundleType == "message")
}

func (w *jsonWalk) walk() (at int, v verdict) {
	text, before := w.text, byte(':') // the last token, with 'k' for a key and 'v' for a value
	for ; at < len(text); at++ {
		if at = skipBlanks(text, at); at == len(text) {
			break
		}
		c := text[at]
		inObject := len(w.open) > 0 && w.open[len(w.open)-1].closer == '}'
		wantsValue := before == ':' || !inObject && (before == '[' || before == ',')
		switch c {
		case '{', '[':
			if !wantsValue || len(w.open) == deepest {
				return at, brokenOff
			}
			w.open = append(w.open, frame{closer: c + 2}) // as } and ] are in ASCII
		case '}', ']':
			if c != w.open[len(w.open)-1].closer || before == ':' || before == 'k' {
				return at, brokenOff
			} else if w.close(); len(w.open) == 0 {
				return at + 1, closed
			}
			c = 'v'
		case ',', ':':
			if c == ',' && before != 'v' || c == ':' && before != 'k' {
				return at, brokenOff
			}
		case '"':
			end := stringEnd(text, at)
			if end == len(text) || before == 'v' || before == 'k' {
				return max(at, end), brokenOff
			}
			if c = 'k'; !wantsValue {
				w.key(text[at+1:end], text[skipBlanks(text, end+1):])
			} else {
				c, v = 'v', w.value(text[at+1:end])
			}
			if at = end; v != goOn {
				return at, v
			}
		default:
			if !wantsValue || !inLiteral[c] {
				return at, brokenOff
			}
			for c = 'v'; at+1 < len(text) && inLiteral[text[at+1]]; {
				at++
			}
		}
		before = c
	}
	return at, brokenOff
}

var inLiteral = setOf("0123456789+-.Etruefalsn")

// stringEnd returns the index of the quote that closes the string at start, or the length of text.
func stringEnd(text []byte, start int) int {
	for at := start + 1; ; at++ {
		n := bytes.IndexByte(text[at:], '"')
		if n < 0 {
			return len(text)
		}
		at += n
		escapes := 0
		for text[at-1-escapes] == '\\' {
			escapes++
		}
		if escapes%2 == 0 {
			return at
		}
	}
}

// keyAt reports that the object at a depth is reading this key.
func (w *jsonWalk) keyAt(depth int, key string) bool {
	return depth <= len(w.open) && string(w.open[depth-1].key) == key
}

func (w *jsonWalk) inEntryResource() bool {
	return w.keyAt(inBundle, "entry") && w.keyAt(inEntry, "resource")
}

func (w *jsonWalk) key(key, rest []byte) {
	depth := len(w.open)
	w.open[depth-1].key = key
	switch {
	case depth == inBundle:
		// A key that was cut short has run on into whatever follows.
		w.hasForeignKey = w.hasForeignKey || hasPrefix(rest, ":") && !slices.Contains(bundleKeys, string(key))
		w.hasBundleParts = w.hasBundleParts || string(key) == "resourceType"
	case depth == inBundle+1 && w.keyAt(inBundle, "meta"):
		w.hasBundleParts = w.hasBundleParts || string(key) == "profile" || string(key) == "lastUpdated" || string(key) == "versionId"
	case depth == inEntry && w.keyAt(inBundle, "entry"):
		w.hasBundleParts = w.hasBundleParts || string(key) == "fullUrl" || string(key) == "resource"
	case depth == inResource && string(key) == "entry" && !w.header && w.inEntryResource():
		w.holdsBundle = true
	}
	w.oddIDs = w.oddIDs || depth <= inResource+1 && bytes.IndexByte(key, '\\') >= 0
}

func (w *jsonWalk) value(value []byte) verdict {
	depth := len(w.open)
	key := w.open[depth-1].key
	if string(key) == "resourceType" {
		return w.resource(value)
	}
	switch {
	case depth == inBundle && string(key) == "type":
		w.bundleType = string(value[:min(len(value), margin)])
	case depth == inBundle && string(key) == "id":
		w.ids.Own = string(w.id(value))
	case depth == inEntry && string(key) == "fullUrl":
		w.entry.url = w.id(value)
	case depth == inResource && string(key) == "id" && w.inEntryResource():
		w.entry.id = w.id(value)
	case depth == inResource+1 && string(key) == "identifier" && w.keyAt(inResource, "response"):
		w.oddIDs = w.oddIDs || w.ids.Named != ""
		w.ids.Named = string(w.id(value))
	}
	return goOn
}

func (w *jsonWalk) resource(resourceType []byte) verdict {
	isHeader := string(resourceType) == "MessageHeader"
	switch depth := len(w.open); {
	case depth == inBundle:
		// A value that was cut short has run on into whatever follows, and names nothing.
		name := string(resourceType)
		if name == bundle || !strings.HasPrefix(bundle, name) && !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) }) {
			w.resourceType = name
		}
	case depth == inResource && w.inEntryResource():
		w.entry.resourceType, w.header = resourceType, w.header || isHeader
		w.holdsBundle = w.holdsBundle || !w.header && string(resourceType) == bundle
	case isHeader:
		// No message holds another. Either this is a wrapper, or it was cut and has run on into the next.
		return brokenOff
	}
	return goOn
}

// id notes a value that reading would not leave as it is.
func (w *jsonWalk) id(value []byte) []byte {
	w.oddIDs = w.oddIDs || bytes.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' || r == '\\' })
	return value
}

func (w *jsonWalk) close() {
	if len(w.open) == inEntry {
		if string(w.entry.resourceType) == "ServiceRequest" {
			w.ids.RequestURL, w.ids.RequestID = string(w.entry.url), string(w.entry.id)
			w.requests++
		}
		w.entry.url, w.entry.id, w.entry.resourceType = nil, nil, nil
	}
	w.open = w.open[:len(w.open)-1]
}

var continuesJSON = setOf(" \t\r\n}]")

// resumeJSON returns where the message after a damaged one may begin: at the next line that is not
// indented, or at a start that is not inside a string, as a quoted message is.
func resumeJSON(text []byte, fault int) (end, seen int) {
	if end = 1; len(text) > 2 && isLineBreak(text[1]) && text[skipBlanks(text, 1)-1] != ' ' && text[skipBlanks(text, 1)-1] != '\t' {
		end = fault // none of its lines is indented
	}
	for from, line := 1, end; ; from++ {
		at := nextStart(text, from, len(text))
		for ; line < at; line++ {
			if c := text[line]; isLineBreak(text[line-1]) && !continuesJSON[c] {
				return line, max(seen, line)
			}
		}
		if from = at; at == len(text) {
			return at, at
		}
		begins, looked := beginsAfterJSON(text, at, fault)
		if seen = max(seen, looked); begins {
			return at, seen
		}
	}
}

func beginsAfterJSON(text []byte, at, fault int) (begins bool, seen int) {
	rest, lead := text[at:], text[:at]
	switch {
	case text[at] == '{' && skipBlanks(rest, 1) == len(rest) && at >= fault-1:
		return true, at // the end of a value may have taken the quote from a start
	case isLineBreak(text[at-1]) && text[at] != '{', hasSuffix(lead, `,"`), hasSuffix(lead, `, "`):
		return true, at // a line or an item of its own
	case text[at] == '<':
		return firstQuote(rest[:min(len(rest), margin)], '"') == bare, at
	case text[at] != '{':
		return false, at
	}
	w := jsonWalk{text: rest}
	n, v := w.walk()
	if at < fault && v != closed && w.resourceType != bundle && w.bundleType != "message" && !w.header {
		return false, at + n // a part of the damaged message, which has the same fault
	}
	return w.isMessage(v), at + n
}
