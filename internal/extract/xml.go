package extract

import (
	"bytes"
	"slices"

	"github.com/itkbars/itkbars/internal/ids"
)

// Deeper than this, no parser of ours would follow.
const deepest = 200

// An xmlWalk follows the tags of what may be a message. It passes over a fault, so that a damaged
// message stays in one piece. It stops at any root element that cannot be part of this message.
type xmlWalk struct {
	text    []byte
	root    string
	open    [][]byte         // the names of the open elements
	opened  [deepest + 2]int // where the open element of each depth begins
	lastEnd int              // of the last tag
	faulty  bool
	own     []span // starts that are part of this message; see resume

	nested     []nestedRoot
	payload    int // where the last payload element begins
	bundleType []byte
	header     bool // a MessageHeader was seen

	ids    IDs
	oddIDs bool
}

type span struct{ from, to int }

// A nestedRoot is the content of an envelope. If the envelope was cut just there, the next message
// would look the same. So one that begins a line is in doubt, until the envelope goes on after it.
type nestedRoot struct {
	span        // its prolog and start
	depth   int // of the element that holds it
	inDoubt bool
}

// A verdict ends a walk, or lets it go on.
type verdict int

const (
	goOn verdict = iota
	closed
	brokenOff
	noMessage
)

func measureXML(text []byte) extent {
	if hasPrefix(text, "<!--") {
		// A message in a comment is not one. A comment that leads nowhere may be a cut one, and hides nothing.
		end, ok := commentEnd(text, 0)
		if next := skipBlanks(text, end); ok && (next == len(text) || text[next] == '<') {
			return extent{end: end, seen: end}
		}
		return extent{seen: end}
	}
	root := prologEnd(text, 0)
	if e := (extent{seen: root}); !hasPrefix(text[root:], "<") || !isRoot(localName(text[root+1:])) {
		return e
	} else if !beginsMessage(text[root:]) {
		e.seen, e.namesake = max(tagEnd(text, root), root), string(localName(text[root+1:])) == request && isFollowedByTag(text, root)
		return e
	}
	w := xmlWalk{text: text, root: string(localName(text[root+1:])), open: make([][]byte, 0, 16), payload: -1}
	at, v := w.walk(root)
	switch {
	case v == noMessage || w.root == bundle && !w.header && w.bundleType != nil && string(w.bundleType) != "message":
		return extent{seen: at}
	case v == closed && !w.faulty:
		w.ids.Known = w.ids.Own != "" && !w.oddIDs
		return extent{kind: whole, root: root, end: at, seen: at, ids: w.ids}
	}
	end := w.resume(root+1, at)
	return extent{kind: damaged, root: root, end: end, seen: at, hasEnd: v == closed && end == at}
}

// measureEndTag takes a request's end tag for a remnant if it follows another tag, and is not merely mentioned.
func measureEndTag(text, before []byte) extent {
	before = bytes.TrimRight(before, blanks+`\nr`)
	if !hasSuffix(before, ">") && !hasSuffix(before, "&gt;") && !hasSuffix(bytes.ToLower(before), "u003e") {
		return extent{}
	}
	return extent{kind: remnant, end: min(index(text[:min(len(text), margin)], 0, ">")+1, len(text))}
}

// beginsMessage tells a root element from a mention of one in a log, and from a row that has the same name.
func beginsMessage(text []byte) bool {
	end, name := tagEnd(text, 0), localName(text[1:])
	if end < 0 {
		return true
	}
	tag, next := text[:end], text[skipBlanks(text, end):]
	switch {
	case string(name) == soapEnvelope:
		return bytes.Contains(tag, []byte("soap")) || len(qualifiedName(text[1:])) > len(name) && hasPrefix(next, "<")
	case bytes.Contains(tag, []byte(namespaces[string(name)])) || len(next) == 0 || string(name) == request && hasSuffix(tag, "/>"):
		return true
	case !hasPrefix(next, "<"):
		return bytes.Contains(tag, []byte("xmlns"))
	}
	switch string(localName(next[1:])) {
	case "code", "effectiveTime", "templateId", "typeId", "realmCode", "header", "meta", "entry":
		return true
	case "": // a comment, or an end tag
		return !hasPrefix(next, "</") || bytes.Equal(localName(next[2:]), name)
	}
	// A row's column has text, and a message's element has attributes.
	return bytes.IndexByte(next[:index(next, 0, ">")], '=') >= 0 && !isRoot(localName(next[1:]))
}

func (w *xmlWalk) walk(at int) (stop int, v verdict) {
	for text := w.text; v == goOn; {
		n := bytes.IndexByte(text[at:], '<')
		if at += n; n < 0 || at+1 == len(text) {
			return len(text), brokenOff
		}
		switch text[at+1] {
		case '!':
			at, v = w.section(at)
		case '?':
			at++
		case '/':
			at, v = w.endTag(at)
		default:
			at, v = w.startTag(at)
		}
	}
	return at, v
}

// parent returns the name of the open element so many levels up, counting from 1.
func (w *xmlWalk) parent(up int) []byte {
	if up > len(w.open) {
		return nil
	}
	return w.open[len(w.open)-up]
}

func (w *xmlWalk) inPayload() bool {
	return w.root != request && string(w.parent(1)) == "payload" && string(w.parent(2)) == "payloads"
}

// isNote knows the elements in which a message may be quoted.
func isNote(name []byte) bool {
	switch string(name) {
	case "text", "originalText", "value", "desc", "div", "p":
		return true
	}
	return false
}

func (w *xmlWalk) section(at int) (int, verdict) {
	end, ok, mine := at, false, true
	if hasPrefix(w.text[at:], "<!--") {
		end, ok = commentEnd(w.text, at)
	} else if hasPrefix(w.text[at:], cdataStart) {
		end, ok = cdataSectionEnd(w.text, at)
		if mine = isNote(w.parent(1)) || w.inPayload(); mine && !ok {
			w.own = append(w.own, span{at, prologEnd(w.text, skipBlanks(w.text, at+len(cdataStart))) + 1})
		}
	}
	switch {
	case ok && mine:
		w.own = append(w.own, span{at, end})
	case !ok && end == len(w.text):
		return end, brokenOff
	case !ok:
		w.faulty, end = true, at+1
	}
	return end, goOn
}

func (w *xmlWalk) endTag(at int) (int, verdict) {
	name, end := localName(w.text[at+2:]), tagEnd(w.text, at)
	if n := w.held(); n != nil && (end < 0 || bytes.Equal(name, w.parent(1))) {
		n.inDoubt = false
	}
	depth := len(w.open) - 1
	for depth >= 0 && !bytes.Equal(w.open[depth], name) {
		depth--
	}
	if w.faulty = w.faulty || end < 0 || depth != len(w.open)-1; end < 0 || depth < 0 {
		return at + 1, goOn
	}
	if depth == 1 && string(name) == "Body" && w.root == soapEnvelope && w.nested == nil && !w.faulty {
		return end, noMessage // an empty answer
	}
	if w.open, w.lastEnd = w.open[:depth], end; depth == 0 {
		return end, closed
	}
	return end, goOn
}

func (w *xmlWalk) startTag(at int) (int, verdict) {
	name, end := localName(w.text[at+1:]), tagEnd(w.text, at)
	if len(w.open) > 0 {
		if v := w.child(name, at, end); v != goOn {
			return at, v
		}
	}
	switch {
	case end < 0 && len(w.open) > 0:
		w.faulty = true
		return at + 1, goOn
	case end < 0:
		w.open, w.faulty = append(w.open, name), true
		return at + 1, goOn
	case w.text[end-2] != '/':
		w.open = append(w.open, name)
		if w.opened[len(w.open)] = at; w.inPayload() {
			w.payload = at
		}
	case len(w.open) == 0:
		return end, closed
	case len(w.open) == 1 && string(name) == "Body" && w.root == soapEnvelope:
		return end, noMessage
	}
	if w.lastEnd = end; len(w.open) > deepest {
		return end, brokenOff
	}
	return end, goOn
}

// child judges an element by where it stands.
func (w *xmlWalk) child(name []byte, at, end int) verdict {
	parent := w.parent(1)
	inBody := w.root == soapEnvelope && string(parent) == "Body"
	inPayload := w.inPayload()
	switch {
	case w.root == bundle:
		return w.childOfBundle(name, at, end)
	case isRoot(name):
		fits := inBody && string(name) == itkEnvelope || (inBody || inPayload) && string(name) == request
		if quoted := string(parent) == "text"; (fits || quoted) && w.held() == nil {
			first := skipBlanks(w.text, w.lastEnd)
			inDoubt := quoted || prologEnd(w.text, first) != at || isLineBreak(w.text[first-1])
			w.nested = append(w.nested, nestedRoot{span{w.lastEnd, at + 1}, len(w.open), inDoubt})
		} else if w.lacks(name) {
			// What should hold it may be damaged. With no depth, only the envelope's own end takes it out of doubt.
			w.nested = append(w.nested, nestedRoot{span: span{w.lastEnd, at + 1}, inDoubt: true})
		} else if beginsMessage(w.text[at:]) {
			return brokenOff
		}
	case inBody || inPayload && (string(name) == "InfrastructureResponse" || string(name) == "BusinessResponseMessage"):
		// An answer, or a call of another service that may have a message as its parameter.
		if end > 0 && !w.faulty && w.nested == nil && skipBlanks(w.text, w.lastEnd) == at {
			return noMessage
		}
	case string(name) == "id" && string(parent) == request:
		w.noteID(&w.ids.Own, at, end)
	case string(name) == "id" && string(parent) == "priorPreviousAmbulanceRequest":
		w.noteID(&w.ids.Named, at, end)
	}
	return goOn
}

// lacks reports that an envelope has yet to show a root of this name, or any that would lie inside it.
func (w *xmlWalk) lacks(name []byte) bool {
	innermost := w.root
	if n := len(w.nested); n > 0 {
		innermost = string(localName(w.text[w.nested[n-1].to:]))
	}
	order := []string{soapEnvelope, itkEnvelope, request}
	return slices.Index(order, string(name)) > slices.Index(order, innermost)
}

// held returns the root that the open element has been given, or nil.
func (w *xmlWalk) held() *nestedRoot {
	for i := len(w.nested) - 1; i >= 0 && w.nested[i].from >= w.opened[len(w.open)]; i-- {
		if w.nested[i].depth == len(w.open) {
			return &w.nested[i]
		}
	}
	return nil
}

func (w *xmlWalk) childOfBundle(name []byte, at, end int) verdict {
	depth, isResource := len(w.open), string(w.parent(1)) == "resource" || string(w.parent(1)) == "contained"
	switch {
	case string(name) == bundle && isResource && !w.header && string(w.bundleType) != "message":
		return noMessage // a collection of messages
	case isRoot(name) && (string(name) != bundle || !isResource) && beginsMessage(w.text[at:]),
		string(name) == "MessageHeader" && isResource && depth > 3 && !w.faulty:
		return brokenOff
	case string(name) == "MessageHeader":
		w.header = true
	case string(name) == "type" && depth == 1 && end > 0:
		if value := attribute(w.text[at:end], "value"); slices.Contains(collectionTypes, string(value)) || string(value) == "message" {
			w.bundleType = value
		}
	}
	return goOn
}

func (w *xmlWalk) noteID(field *string, at, end int) {
	id := string(attribute(w.text[at:max(at, end)], "root"))
	w.oddIDs = w.oddIDs || *field != "" || len(id) != 36 || !ids.IsUUID(id)
	*field = id
}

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
		case hasPrefix(text[at:], "</") || hasPrefix(text[at:], "<!--"):
			from = at + 1
		case text[at] != '<' && w.isQuoted(at, next):
			from = next
		default:
			return at
		}
	}
	return stop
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
