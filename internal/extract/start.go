package extract

import "bytes"

// The names of the elements that a message can be.
const (
	request      = "AmbulanceRequest"
	itkEnvelope  = "DistributionEnvelope"
	soapEnvelope = "Envelope"
	bundle       = "Bundle"
)

func isRoot(name []byte) bool {
	switch string(name) {
	case request, itkEnvelope, soapEnvelope, bundle:
		return true
	}
	return false
}

const startMarks = `<&\{`

var mayStart = setOf(startMarks)

func setOf(members string) *[256]bool {
	var set [256]bool
	for i := range len(members) {
		set[members[i]] = true
	}
	return &set
}

// nextStart returns the first place from one index up to another where a message may begin, or else the second index.
func nextStart(text []byte, from, to int) int {
	for at := from; at < to; at++ {
		if mayStart[text[at]] && isStart(text[at:]) {
			return at
		}
	}
	return to
}

// isStart knows, however it is escaped, the start of a JSON object, of an XML prolog or of a root element.
func isStart(text []byte) bool {
	text = text[:min(len(text), margin)]
	if text[0] == '{' {
		at := skipBlanks(text, 1)
		return at == len(text) || bytes.ContainsAny(text[1:at], "\r\n") || text[at] == '#' && octalBreak(text[at:]) != 0 || text[at] == '"' || text[at] == '\\' || text[at] == '&'
	}
	tag, ok := cutBracket(text)
	if !ok {
		return false
	}
	return hasPrefix(tag, "?xml") || hasPrefix(tag, "!DOCTYPE") || hasPrefix(text, "<!--") || isRoot(localName(tag))
}

// cutBracket returns what follows a "<", which may be spelt as &lt;, \u003c, \u0026amp;#60; and so on.
func cutBracket(text []byte) (rest []byte, ok bool) {
	if text[0] == '<' {
		return text[1:], true
	} else if text[0] == '&' {
		rest = text[1:]
	} else if code := bytes.TrimLeft(text, `\`); hasPrefix(code, "u003c") || hasPrefix(code, "u003C") {
		return code[5:], true
	} else if rest, ok = bytes.CutPrefix(code, []byte("u0026")); !ok {
		return nil, false
	}
	for hasPrefix(rest, "amp;") {
		rest = rest[len("amp;"):]
	}
	r, n := entity(rest)
	return rest[n:], r == '<'
}

var endsName = setOf(" \t\r\n\x00<>/\\&\"',;|=")

// qualifiedName returns the name that text begins with.
func qualifiedName(text []byte) []byte {
	for i, c := range text {
		if endsName[c] {
			return text[:i]
		}
	}
	return text
}

// localName is qualifiedName without the prefix.
func localName(text []byte) []byte {
	start := 0
	for i, c := range text {
		if endsName[c] {
			return text[start:i]
		} else if c == ':' {
			start = i + 1
		}
	}
	return text[start:]
}
