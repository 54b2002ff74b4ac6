package extract

import "bytes"

// prologEnd passes over a declaration, a DOCTYPE, comments and instructions.
func prologEnd(text []byte, from int) int {
	for at := from; ; {
		end, rest := -1, text[at:]
		switch {
		case hasPrefix(rest, "<?xml ") && at > from: // the start of another
		case hasPrefix(rest, "<!--"):
			if n, ok := commentEnd(text, at); ok || n == len(text) {
				end = n
			}
		case hasPrefix(rest, "<!DOCTYPE") && bytes.IndexByte(rest[:index(rest, 0, ">")], '[') >= 0:
			end = min(index(text, at, "]>")+2, len(text))
		case hasPrefix(rest, "<?"), hasPrefix(rest, "<!DOCTYPE"):
			end = tagEnd(text, at)
		}
		if end < 0 {
			return at
		}
		at = skipBlanks(text, end)
	}
}

// commentEnd relies on the rule that a comment holds no "--". So one that was cut short cannot take the end of a later one.
func commentEnd(text []byte, at int) (end int, ok bool) {
	end = index(text, at+len("<!--"), "--")
	if hasPrefix(text[end:], "-->") {
		return end + len("-->"), true
	}
	return end, false
}

// cdataSectionEnd likewise refuses a section in which a message, and then another section, begins.
func cdataSectionEnd(text []byte, at int) (end int, ok bool) {
	from := at + len(cdataStart)
	if end = index(text, from, cdataEnd); end == len(text) {
		return end, false
	}
	inside := text[from:end]
	another := bytes.LastIndex(inside, []byte(cdataStart))
	if hasPrefix(text[end:], cdataEnd+cdataStart) && another >= 0 {
		another = bytes.LastIndex(inside[:another], []byte(cdataStart)) // the last is escaped in the proper way
	}
	return end + len(cdataEnd), another < 0 || nextStart(inside, 0, len(inside)) == len(inside)
}

var inTag = setOf(`"'<>`)

// tagEnd returns the place after the tag at an index, or -1 if it is cut short.
func tagEnd(text []byte, at int) int {
	var quote byte
	for at++; at < len(text); at++ {
		switch c := text[at]; {
		case !inTag[c]:
		case c == '<':
			return -1
		case c == quote:
			quote = 0
		case quote == 0 && c == '>':
			return at + 1
		case quote == 0:
			quote = c
		}
	}
	return -1
}

func isFollowedByTag(text []byte, at int) bool {
	end := tagEnd(text, at)
	return end > 0 && (text[end-2] == '/' || hasPrefix(text[skipBlanks(text, end):], "<"))
}

// attribute returns the value of a tag's only attribute, if that has the name and is plainly spelt.
func attribute(tag []byte, name string) []byte {
	_, rest, _ := bytes.Cut(tag, []byte(" "+name+"="))
	if len(rest) == 0 || bytes.Count(tag, []byte("=")) != 1 {
		return nil
	}
	value, _, _ := bytes.Cut(rest[1:], rest[:1])
	return value
}
