package extract

import (
	"bytes"
	"regexp"
)

// A sign is a word that every message has once, in a setting that a mere mention lacks. It outlasts
// any escape but base64, so one that lies outside every message shows that a message was not read.
type sign int

const (
	noSign sign = iota
	requestStart
	requestEnd
	xmlHeader
	jsonHeader
)

const messageHeader = "MessageHeader"

// Punctuation, as any escape spells it.
const (
	anyOpen  = `(?:<|lt;|#0*60;|(?:%|%25|x|u00)3[Cc];?)`
	anyShut  = `(?:>|gt;|#0*62;|(?:%|%25|x|u00)3[Ee];?)`
	anySlash = `(?:\\*/|#0*47;|(?:%|%25|x|u00)2[Ff];?)`
	anyQuote = `(?:["']|quot;|apos;|#0*3[49];|(?:%|%25|x|u00)2[27];?)`
	anyColon = `(?::|%3[Aa])`
)

var (
	inEndTag        = regexp.MustCompile(anyOpen + anySlash + `(\w+` + anyColon + `)?$`)
	followsTag      = regexp.MustCompile(anyShut + `(?:\s|\\+[nrt])*(?:\\*u0026|&|\\)*(?:amp;)*$`)
	closings        = regexp.MustCompile(anyOpen + anySlash + `|` + anySlash + `(?:&|\\)*(?:amp;)*` + anyShut)
	inUnreadTag     = regexp.MustCompile(`(?:%|%25|\\x)3[Cc](?:\w+` + anyColon + `)?$`)
	hasAttributes   = regexp.MustCompile(`^(?:%20|%2520|\\x20|[+ ])\w+(?:=|%3|%253|:)`)
	isResourceType  = regexp.MustCompile(`resourceType[^ ]{0,24} ?(?::|=|%3[Aa]|%253[Aa]).{0,32}` + anyQuote + `$`)
	objectContinues = regexp.MustCompile(`^[\\&]*(?:amp;|u0026)*` + anyQuote + `+(?:,|%2[Cc5]|%7[Dd]|%0|\s*}|\s*\n|\\+[nr0]|#01|\[\\)`)
)

// nextWord returns the first place from one index up to another that may be a sign, or else the second index.
func nextWord(text []byte, from, to int) int {
	for at := from; at < to; at++ {
		if isWord(text[at:]) {
			return at
		}
	}
	return to
}

func isWord(text []byte) bool {
	return text[0] == request[0] && hasPrefix(text, request) || text[0] == messageHeader[0] && hasPrefix(text, messageHeader)
}

var mayStop = setOf(startMarks + request[:1] + messageHeader[:1])

// nextStop is nextStart and nextWord in one pass.
func nextStop(text []byte, to int) int {
	for at, c := range text[:to] {
		if mayStop[c] && (isWord(text[at:]) || mayStart[c] && isStart(text[at:])) {
			return at
		}
	}
	return to
}

// signOf judges the word that text begins with.
func signOf(before, text []byte) sign {
	const near = 80
	word := messageHeader
	if hasPrefix(text, request) {
		word = request
	}
	lead, rest := before[max(len(before)-near, 0):], text[len(word):min(len(text), near)]
	if len(rest) > 0 && isAlphanumeric(rest[0]) || hasSuffix(lead, " ") {
		return noSign
	}
	tag := inEndTag.FindSubmatchIndex(lead)
	switch {
	case tag == nil && word == request && inUnreadTag.Match(lead) && hasAttributes.Match(rest):
		return requestStart
	case tag == nil && word == messageHeader && isResourceType.Match(lead) && objectContinues.Match(rest):
		return jsonHeader
	case tag == nil:
		return noSign
	}
	// A log may mention an end tag, but not after other tags.
	earlier := before[max(len(before)-lookBehind, 0) : len(before)-len(lead)+tag[0]]
	switch {
	case !followsTag.Match(lead[:tag[0]]) && len(closings.FindAllIndex(earlier, 2)) < 2:
		return noSign
	case word == request:
		return requestEnd
	case bytes.Contains(earlier, []byte("value")) && (tag[2] < 0 || bytes.Contains(earlier, []byte("endpoint"))): // ebXML has a MessageHeader too
		return xmlHeader
	}
	return noSign
}

// holds reports that the text of a message has this sign.
func holds(text []byte, s sign) bool {
	for at := nextWord(text, 0, len(text)); at < len(text); at = nextWord(text, at+1, len(text)) {
		if signOf(text[:at], text[at:]) == s {
			return true
		}
	}
	return false
}
