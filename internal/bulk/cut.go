package bulk

import "bytes"

const (
	blanks        = " \t\r\n\x00\x1a"
	byteOrderMark = "\uFEFF"
)

// An ending says how a document stops.
type ending int

const (
	closed       ending = iota // at its own end, or at the start of the next
	unclosed                   // at the end of the text
	onlyComments               // the text has no document
)

// cutDocument returns the length of the document that text begins with. Last
// says that no more text can be had.
func cutDocument(text []byte, last bool) (int, ending) {
	switch text[0] {
	case '<':
		return cutXML(text, last)
	case '{':
		return cutJSON(text, last)
	case '"':
		if end := bytes.IndexByte(text, '\n'); end > 0 {
			return end, closed
		}
	}
	return cutAtNextStart(text)
}

func cutAtNextStart(text []byte) (int, ending) {
	if n := nextStart(text); n < len(text) {
		return n, closed
	}
	return len(text), unclosed
}

// nextStart finds the first later line that begins a message, or else the end.
func nextStart(text []byte) int {
	for at := 0; ; {
		n := bytes.IndexByte(text[at:], '\n')
		if at += n + 1; n < 0 {
			return len(text)
		}
		line := bytes.TrimPrefix(text[at:], []byte(byteOrderMark))
		if hasPrefix(line, "{") || hasPrefix(line, `"<`) || isDeclaration(line) || hasPrefix(line, "<") && isRoot(tagName(line[1:])) {
			return at
		}
	}
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func isDeclaration(text []byte) bool {
	return len(text) > 5 && hasPrefix(text, "<?xml") && text[5] <= ' '
}

// tagName returns the name that text begins with, without its prefix.
func tagName(text []byte) []byte {
	start := 0
	for i, c := range text {
		if c > '>' {
			continue
		} else if c == ':' {
			start = i + 1
		} else if c <= ' ' || c == '>' || c == '/' || c == '<' {
			return text[start:i]
		}
	}
	return text[start:]
}

func isRoot(name []byte) bool {
	switch string(name) {
	case "AmbulanceRequest", "DistributionEnvelope", "Envelope", "Bundle":
		return true
	}
	return false
}

// holdsRoot knows the elements that may have a whole message inside.
func holdsRoot(name []byte) bool {
	switch string(name) {
	case "Body", "payload", "resource", "contained":
		return true
	}
	return false
}

// sectionLength returns the length of the comment or CDATA section that text
// begins with, 0 if it begins with neither, and -1 if that is not closed.
func sectionLength(text []byte) int {
	end := "-->"
	if hasPrefix(text, "<![CDATA[") {
		end = "]]>"
	} else if !hasPrefix(text, "<!--") {
		return 0
	}
	if n := bytes.Index(text[4:], []byte(end)); n >= 0 {
		return 4 + n + len(end)
	}
	return -1
}

// endsInAnotherMessage holds for a comment or CDATA section in which a message begins and does
// not end. Its own end was lost, and reading through it would splice two patients' messages.
func endsInAnotherMessage(section []byte) bool {
	begun := map[string]bool{}
	for at := 1; at+1 < len(section); at++ {
		if section[at] != '<' {
			continue
		}
		before := bytes.TrimSuffix(section[:at], []byte(byteOrderMark))
		if section[at+1] == '/' {
			delete(begun, string(tagName(section[at+2:])))
		} else if name := tagName(section[at+1:]); isRoot(name) && (before[len(before)-1] == '\n' || bytes.HasSuffix(before, []byte("?>"))) {
			begun[string(name)] = true
		}
	}
	return len(begun) > 0
}

// cutXML counts only the tags that have the root's name, so that a fault inside a document does not spread.
func cutXML(text []byte, last bool) (int, ending) {
	var root, opened []byte // opened is the name of the tag before, if that was a start tag
	depth, broken := 0, false
	for at := 0; ; at++ {
		n := bytes.IndexByte(text[at:], '<')
		if n < 0 || at+n+1 == len(text) {
			if root == nil && !broken && hasPrefix(text, "<!--") && len(bytes.Trim(text[at:], blanks)) == 0 {
				return len(text), onlyComments
			}
			return cutBeforeJSON(text, len(text), last, unclosed)
		}
		if root == nil && at > 0 && text[at-1] == '>' && len(bytes.Trim(text[at:at+n], blanks)) > 0 {
			broken = true
		}
		at += n
		switch tag := text[at:]; tag[1] {
		case '!':
			n := sectionLength(tag)
			if n < 0 && !last {
				return len(text), unclosed
			} else if n > 0 && root != nil && endsInAnotherMessage(tag[:n]) {
				n = -1
			}
			at, broken = at+max(n-1, 0), broken || n <= 0
		case '?':
			if broken = true; at > 0 && isDeclaration(tag) && !holdsRoot(opened) && (root != nil || !hasPrefix(text, "<!--")) {
				return cutBeforeJSON(text, at, true, closed)
			}
		case '/':
			if opened = nil; root != nil && bytes.Equal(tagName(tag[2:]), root) {
				if end := tagEnd(tag); end > 0 && depth == 1 {
					return at + end + 1, closed
				}
				depth = max(depth-1, 1)
			}
		default:
			name := tagName(tag[1:])
			same := root == nil || bytes.Equal(name, root)
			if root != nil && isRoot(name) && !holdsRoot(opened) && (same || text[at-1] == '\n') {
				return cutBeforeJSON(text, at, true, closed)
			}
			if opened = name; holdsRoot(name) && tagEnd(tag) < 0 {
				opened = nil // a tag that was cut short holds nothing
			}
			if same {
				root = name
				if end := tagEnd(tag); end < 0 || tag[end-1] != '/' {
					depth++
				} else if depth == 0 {
					return at + end + 1, closed
				}
			}
		}
	}
}

// cutBeforeJSON ends a broken XML document at end, or sooner if a line begins a JSON one.
func cutBeforeJSON(text []byte, end int, last bool, state ending) (int, ending) {
	if n := bytes.Index(text[:end], []byte("\n{")); n > 0 && last {
		return n, closed
	}
	return end, state
}

// tagEnd returns the index of the bracket that closes a tag, or -1.
func tagEnd(tag []byte) int {
	var quote byte
	for i := 1; i < len(tag) && tag[i] != '<'; i++ {
		switch c := tag[i]; {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case c == '>':
			return i
		}
	}
	return -1
}

// cutJSON matches brackets. If they cannot match, the document ends before the next line that begins one.
func cutJSON(text []byte, last bool) (int, ending) {
	depth, before := 0, byte('[')
	for at := 0; at < len(text); at++ {
		c := text[at]
		if c <= ' ' {
			continue
		}
		switch c {
		case '"':
			if at = stringEnd(text, at); at == len(text) && !last {
				return len(text), unclosed
			} else if at == len(text) {
				return cutAtNextStart(text)
			}
		case '{', '[':
			if depth++; before != '[' && before != ',' && before != ':' {
				return cutAtNextStart(text)
			}
		case '}', ']':
			if depth--; depth == 0 {
				return cutClosedJSON(text, at+1)
			}
		case '<':
			return cutAtNextStart(text)
		}
		before = c
	}
	if last {
		return cutAtNextStart(text)
	}
	return len(text), unclosed
}

// cutClosedJSON keeps a document in one piece where a stray or lost bracket seems to close it early.
func cutClosedJSON(text []byte, end int) (int, ending) {
	rest := bytes.TrimLeft(text[end:], " \t\r\n")
	if hasPrefix(rest, "}") || hasPrefix(rest, ",") && hasPrefix(bytes.TrimLeft(rest[1:], " \t\r\n"), `"`) {
		return cutAtNextStart(text)
	}
	return end, closed
}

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
