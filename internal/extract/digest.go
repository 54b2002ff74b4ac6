package extract

import (
	"bytes"
	"crypto/sha256"
	"sync"
)

var digestBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Digest is the same for copies of a message, whatever their XML declarations, line ends and indentation.
func (m Message) Digest() [sha256.Size]byte {
	body := m.Body[m.root:]
	if m.hasLayout {
		buffer := digestBuffers.Get().(*[]byte)
		defer digestBuffers.Put(buffer)
		if body[0] == '{' {
			*buffer = appendCompactJSON((*buffer)[:0], body)
		} else {
			*buffer = appendCompactXML((*buffer)[:0], body)
		}
		body = *buffer
	}
	if bytes.IndexByte(body, '\r') >= 0 {
		body = bytes.ReplaceAll(body, []byte("\r\n"), []byte("\n"))
	}
	return sha256.Sum256(body)
}

func appendCompactJSON(out, text []byte) []byte {
	from := 0
	for at := 0; at < len(text); at++ {
		if c := text[at]; c == '"' {
			at = stringEnd(text, at)
		} else if c <= ' ' {
			out, from = append(out, text[from:at]...), skipBlanks(text, at)
			at = from - 1
		}
	}
	return append(out, text[from:]...)
}

// appendCompactXML leaves out the blanks between tags, unless they are all of an element's text or lie in a note.
func appendCompactXML(out, text []byte) []byte {
	from := 0
	for tag := 0; tag < len(text); {
		end := proseEnd(text, tag)
		n := bytes.IndexByte(text[end:], '<')
		if n < 0 {
			break
		}
		next := end + n
		blank := next
		for text[blank-1] <= ' ' {
			blank--
		}
		if blank < next && text[blank-1] == '>' && isLayout(text[tag:blank], text[next:]) {
			out, from = append(out, text[from:blank]...), next
		}
		tag = next
	}
	return append(out, text[from:]...)
}

// isLayout judges the blanks between two pieces of markup.
func isLayout(before, after []byte) bool {
	if hasPrefix(before, "<![") || hasPrefix(after, "<![") {
		return false
	}
	return !hasPrefix(after, "</") || before[1] == '/' || hasSuffix(before, "/>") || before[1] == '!' || hasPrefix(before, "<div")
}

// proseEnd passes over a CDATA section or the content of a note, if one begins at tag, and otherwise over the bracket.
func proseEnd(text []byte, tag int) int {
	rest := text[tag+1:]
	if hasPrefix(rest, "![") {
		return index(text, tag, cdataEnd)
	} else if hasPrefix(rest, "/") {
		return tag + 1
	}
	switch string(localName(rest)) {
	case "text", "originalText", "desc", "div":
		// FHIR's own text is no note: it has a value, or a status and then a div.
		end := tagEnd(text, tag)
		if end < 0 || text[end-2] == '/' || hasPrefix(text[skipBlanks(text, end):], "<status") {
			break
		}
		name := string(qualifiedName(rest))
		if name == "div" { // which may hold others
			return max(index(text, end, "</text")-1, tag+1)
		}
		return max(index(text, end, "</"+name)-1, tag+1)
	}
	return tag + 1
}
