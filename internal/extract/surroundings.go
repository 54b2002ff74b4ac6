package extract

import (
	"bytes"
	"maps"
	"slices"
)

// surroundings are what the text between messages has shown.
type surroundings struct {
	before        []byte // the text just before the message in hand
	begun, isJSON bool   // the stream begins as JSON does
	chunked       bool   // since the last message, an HTTP header has said so
	isDump        bool   // it is the rows of a PostgreSQL dump
	namesRowsSo   bool   // it has elements named AmbulanceRequest that are no messages

	prefixes map[string]string // the latest namespace of each
	defaults map[string]bool   // by root, whether its namespace has been made the default
}

const mostPrefixes = 100

var namespaces = map[string]string{
	request: "urn:hl7-org:v3", itkEnvelope: "urn:nhs-itk:ns:201005", bundle: "http://hl7.org/fhir",
}

// note takes what it needs from the first n bytes of text.
func (s *surroundings) note(text []byte, n int) {
	if first := bytes.TrimLeft(text[:n], blanks+"\uFEFF"); !s.begun && len(first) > 0 {
		rest := text[skipBlanks(text, n-len(first)+1):]
		s.begun, s.isJSON = true, (first[0] == '{' || first[0] == '[') && len(rest) > 0 && bytes.ContainsAny(rest[:1], `"{[`)
	}
	s.noteHeaders(text, n)
	const xmlns = "xmlns"
	part := text[:min(n+len(xmlns)-1, len(text))]
	for at := index(part, 0, xmlns); at < len(part); at = index(part, at+1, xmlns) {
		s.declare(text[at+len(xmlns) : min(at+margin, len(text))])
	}
}

func (s *surroundings) noteHeaders(text []byte, n int) {
	has := func(part string) bool { return bytes.Contains(text[:min(n+len(part)-1, len(text))], []byte(part)) }
	s.chunked, s.isDump = s.chunked || has("ncoding: chunked"), s.isDump || has(") FROM stdin;")
}

// declare reads what follows "xmlns".
func (s *surroundings) declare(text []byte) {
	name := qualifiedName(text)
	value, ok := bytes.CutPrefix(text[len(name):], []byte("="))
	if value = bytes.TrimLeft(value, `\"'`); !ok {
		return
	}
	end := bytes.IndexAny(value, "\\\"'<&")
	if end < 1 {
		return
	} else if s.prefixes == nil {
		s.prefixes, s.defaults = map[string]string{}, map[string]bool{}
	}
	if prefix, ok := bytes.CutPrefix(name, []byte(":")); ok && (len(s.prefixes) < mostPrefixes || s.prefixes[string(prefix)] != "") {
		s.prefixes[string(prefix)] = string(value[:end])
	}
	for root, namespace := range namespaces {
		s.defaults[root] = s.defaults[root] || len(name) == 0 && string(value[:end]) == namespace
	}
}

// withNamespaces adds the declarations that a message relies on the XML around it to make.
func (s *surroundings) withNamespaces(body []byte, root int) []byte {
	if s.prefixes == nil || body[root] != '<' {
		return body
	}
	name, declarations := qualifiedName(body[root+1:]), ""
	at := root + 1 + len(name)
	if tag := body[at:index(body, at, ">")]; s.defaults[string(name)] && !declares(tag, "xmlns") {
		declarations = ` xmlns="` + namespaces[string(name)] + `"`
	}
	for _, prefix := range slices.Sorted(maps.Keys(s.prefixes)) {
		if use := firstUse(body, prefix); use < len(body) && !declares(body[:index(body, use, ">")], "xmlns:"+prefix) {
			declarations += " xmlns:" + prefix + `="` + s.prefixes[prefix] + `"`
		}
	}
	if declarations == "" {
		return body
	}
	return slices.Concat(body[:at], []byte(declarations), body[at:])
}

func declares(text []byte, attribute string) bool {
	for at := index(text, 0, attribute); at < len(text); at = index(text, at+1, attribute) {
		if hasPrefix(text[skipBlanks(text, at+len(attribute)):], "=") {
			return true
		}
	}
	return false
}

// firstUse returns where a tag first has a name with this prefix, or else the length of body.
func firstUse(body []byte, prefix string) int {
	tag, from := false, 0
	for at := index(body, 1, prefix+":"); at < len(body); at = index(body, at+1, prefix+":") {
		if n := bytes.LastIndexAny(body[from:at], "<>"); n >= 0 {
			tag = body[from+n] == '<'
		}
		if from = at; tag && (body[at-1] == '<' || body[at-1] <= ' ') {
			return at
		}
	}
	return len(body)
}
