package extract

import (
	"bytes"
	"math"
	"regexp"
)

// deepestEscape is how many escapes may lie over one another, as where a table holds JSON that holds XML.
const deepestEscape = 6

// A spelling is a text with its escapes undone.
type spelling struct {
	text  []byte
	last  bool // nothing more belongs to it
	steps [deepestEscape]struct {
		escape   escape
		from, to []byte
	}
	depth   int
	guessed bool // an escape was taken from the surroundings
	work    int
}

// unescape undoes one escape after another, outermost first, until the text begins as a message would alone.
func (f *Finder) unescape(raw []byte, last, guess bool) spelling {
	s, c := spelling{text: raw, last: last}, chooser{surroundings: &f.around, guess: guess, lead: f.around.before}
	for ; s.depth < deepestEscape && len(s.text) > 0; s.depth++ {
		e, ok := c.outermost(s.text)
		if !ok {
			break
		}
		out, used, ended := e.undo(f.layers[s.depth][:0], s.text, math.MaxInt)
		step := &s.steps[s.depth]
		step.escape, step.from, step.to, f.layers[s.depth] = e, s.text, out, out
		// At the window's edge, half of an escape may look like the end.
		s.text, s.last, s.work = out, s.last || ended && used+margin <= len(s.text), s.work+used
	}
	s.guessed = c.guessed
	return s
}

// A chooser names the escapes of one message. The message's own first bracket and quote are
// proof. It may also guess from the text before, which they do not always show.
type chooser struct {
	*surroundings
	lead           []byte // the text before, from the start of the innermost value
	guess, guessed bool
	spent          [clues]bool
}

// A clue stands for at most one escape.
type clue int

const (
	chunkedClue clue = iota
	prefixClue
	dumpClue
	cdataClue
	elementClue
	clues
)

func (c *chooser) may(k clue) bool { return c.guess && !c.spent[k] }

func (c *chooser) by(k clue, e escape) (escape, bool) {
	c.spent[k], c.guessed = true, true
	return e, true
}

func (c *chooser) outermost(text []byte) (escape, bool) {
	line, head := bytes.TrimPrefix(lastLine(c.lead), []byte("\uFEFF")), text[:min(len(text), firstWindow)]
	if c.may(chunkedClue) && c.chunked {
		return c.by(chunkedClue, chunks)
	} else if c.may(dumpClue) && c.isDump {
		return c.by(dumpClue, backslashedLines)
	} else if prefix := repeatedPrefix(line, text); c.may(prefixClue) && prefix != nil {
		return c.by(prefixClue, linePrefix(prefix))
	}
	if at := openQuote(line); c.guess && at >= 0 {
		if e, ok := c.quotedEscape(line, at, text); ok {
			c.lead, _, _ = e.undo(nil, line[at+1:], len(line))
			c.guessed = true
			return e, true
		}
	}
	switch quotes, apostrophes := firstQuote(head, '"'), firstQuote(head, '\''); {
	case quotes == twice:
		return doubled['"'], true
	case apostrophes == twice:
		return doubled['\''], true
	case quotes == afterBackslash, head[0] == '\\':
		return backslashed['"'], true
	case apostrophes == afterBackslash:
		return backslashed['\''], true
	case head[0] == '&', head[0] == '{' && hasPrefix(head[skipBlanks(head, 1):], "&"):
		c.spent[elementClue], c.lead = true, nil
		return entities, true
	case hasEscapedLayout(head):
		return backslashedLines, true
	case c.may(cdataClue) && hasSuffix(bytes.TrimRight(c.lead, blanks), cdataStart):
		return c.by(cdataClue, cdata)
	case c.may(elementClue) && head[0] == '{' && fillsElement(c.lead, text):
		return c.by(elementClue, entities)
	}
	return escape{}, false
}

// A quoting is how a message's first quote is spelt.
type quoting int

const (
	unseen quoting = iota
	bare
	twice
	afterBackslash
)

// firstQuote looks at the quote that opens the first attribute or key.
func firstQuote(head []byte, quote byte) quoting {
	at := bytes.IndexByte(head, quote)
	if at < 0 {
		return unseen
	}
	lead := bytes.TrimRight(head[:at], `\`)
	if head[0] == '{' && (quote != '"' || len(bytes.Trim(lead[1:], "\\nrt \t\r\n")) > 0 && !hasPrefix(lead[1:], "&#")) {
		return unseen
	} else if head[0] != '{' && (!hasSuffix(bytes.TrimRight(lead, " "), "=") || isAfterFirstTag(lead)) {
		return unseen
	}
	rest := head[at+1:]
	again := len(rest) > 1 && rest[0] == quote
	switch {
	case again && rest[1] > ' ' && rest[1] != '/' && rest[1] != '>' && rest[1] != ':': // and not an empty value
		return twice
	case len(lead) < at:
		return afterBackslash
	}
	return bare
}

// isAfterFirstTag reports that the text has gone on to content, where a quote proves nothing.
func isAfterFirstTag(lead []byte) bool {
	if lead[0] == '<' {
		return bytes.LastIndexByte(lead, '>') > bytes.LastIndexByte(lead, '<')
	}
	return lead[0] == '&' && bytes.IndexByte(lead, '<') >= 0
}

var followsValue = setOf(",;|\t:)]}>/")

// openQuote returns the place of a quote that a line has opened and not closed, or -1.
func openQuote(line []byte) (open int) {
	open = -1
	for at := 0; at < len(line); at++ {
		c, rest := line[at], line[at+1:]
		switch {
		case c == '\\':
			at++
		case c != '"' && c != '\'', open >= 0 && c != line[open]:
		case open >= 0 && len(rest) > 0 && rest[0] == c:
			at++
		case open >= 0:
			open = -1
		case len(rest) > 0 && (followsValue[rest[0]] || rest[0] == ' ' && skipBlanks(rest, 0) < len(rest)):
			// It ends a value that began out of sight.
		case at == 0 || !isAlphanumeric(line[at-1]) || hasTypeLetter(line[:at], "NEb"):
			if open = at; len(rest) > 1 && rest[0] == c && rest[1] != c && !isAlphanumeric(rest[1]) {
				open, at = -1, at+1 // an empty value
			}
		}
	}
	return open
}

// hasTypeLetter knows the letter before a string in SQL or Python, as in N'text'.
func hasTypeLetter(lead []byte, letters string) bool {
	n := len(lead)
	return n > 0 && bytes.ContainsAny(lead[n-1:], letters) && (n == 1 || !isAlphanumeric(lead[n-2]))
}

// quotedEscape tells a string from a table's cell, by how it spells a quote or else by where it stands.
func (c *chooser) quotedEscape(line []byte, open int, text []byte) (escape, bool) {
	quote, lead := line[open], bytes.TrimRight(line[:open], " ")
	if firstQuote(text[:min(len(text), firstWindow)], quote) == bare {
		return escape{}, false
	} else if hasSuffix(lead, "=") && text[0] != '<' && bytes.IndexByte(lead, '<') >= 0 {
		return escape{}, false // an XML attribute, which has only entities
	}
	for _, part := range [...][]byte{line[open+1:], text} {
		switch at := bytes.IndexByte(part, quote); {
		case at < 0:
		case at+1 < len(part) && part[at+1] == quote:
			return doubled[quote], true
		case at > 0 && part[at-1] == '\\':
			return backslashed[quote], true
		}
	}
	isKeyed := hasSuffix(lead, string(quote)+":")
	if isKeyed || hasTypeLetter(lead, "Eb") || quote == '"' && (c.isJSON || hasSuffix(lead, "=")) {
		return backslashed[quote], true
	}
	return doubled[quote], true
}

// hasEscapedLayout sees a line break spelt with a backslash, so early that it cannot be part of a value.
func hasEscapedLayout(head []byte) bool {
	at := bytes.IndexByte(head, '\\')
	if at < 1 || at+1 == len(head) {
		return false
	} else if head[0] == '{' {
		return skipBlanks(head, 1) == at
	}
	c := head[at+1]
	return (c == 'n' || c == 'r' || c == 't' || isLineBreak(c)) && bytes.Count(head[:at], []byte("<")) <= 2 && bytes.Count(head[:at], []byte(`"`))%2 == 0 &&
		(head[at-1] == '>' || head[at-1] == '"')
}

// fillsElement reports that the text lies between the two tags of one XML element.
func fillsElement(before, text []byte) bool {
	at := bytes.LastIndexByte(before, '<')
	if at < 0 {
		return false
	}
	name, end := qualifiedName(before[at+1:]), bytes.TrimLeft(text[index(text, 0, "<"):], `<\`)
	return len(name) > 0 && hasPrefix(end, "/") && bytes.Equal(qualifiedName(end[1:]), name)
}

// repeatedPrefix returns the start of a log's line, if the message's second line has it too and then goes on.
func repeatedPrefix(line, text []byte) []byte {
	const shortest = 8
	if len(line) < shortest {
		return nil
	}
	second := text[min(index(text, 0, "\n")+1, len(text)):]
	prefix := line[:sameShape(line, second)]
	// Two messages begin alike too.
	if len(prefix) < shortest || !bytes.ContainsAny(prefix, "0123456789") || nextStart(prefix, 0, len(prefix)) < len(prefix) {
		return nil
	}
	// A line of a note may begin with a time, but not with a level or a host after it.
	rest := second[skipBlanks(second, len(prefix)):]
	if !hasPrefix(rest, "<") && !hasPrefix(rest, `"`) && !hasWord.Match(prefix[bytes.IndexAny(prefix, "0123456789"):]) {
		return nil
	}
	return prefix
}

var hasWord = regexp.MustCompile(`:\d\d.*[A-Za-z]{3}`)
