package extract

import (
	"bytes"
	"io"
)

const (
	blanks = " \t\r\n\x00\x1a"
	// lookBehind is how much of the text before a message is kept, as a clue to its escapes.
	lookBehind = 1 << 10
	readSize   = 256 << 10
)

// A cursor is a place in decoded text. It counts lines.
type cursor struct {
	in     decoder
	err    error
	buffer []byte
	at     int
	gap    int   // bytes skipped since the last message
	offset int64 // of the cursor in the text

	line                    int
	afterCR                 bool
	textLines, lastTextLine int
}

func (c *cursor) reset(in io.Reader) {
	c.in.reset(in)
	*c = cursor{in: c.in, buffer: c.buffer[:0], line: 1}
}

// ahead returns at least n bytes, unless fewer are left. Last says that they reach the end.
func (c *cursor) ahead(n int) (text []byte, last bool) {
	if len(c.buffer)-c.at < n && c.err == nil {
		from := c.at - len(c.behind())
		kept := c.buffer[from:]
		if size := lookBehind + n + readSize; cap(c.buffer) < size {
			c.buffer = make([]byte, 0, size+readSize)
		}
		c.buffer, c.at = append(c.buffer[:0], kept...), c.at-from
		for len(c.buffer)-c.at < n && c.err == nil {
			c.buffer, c.err = c.in.appendTo(c.buffer)
		}
	}
	return c.buffer[c.at:], c.err != nil
}

// behind returns the end of the text since the last message.
func (c *cursor) behind() []byte { return c.buffer[c.at-min(c.gap, lookBehind) : c.at] }

// failedHere reports that the stream broke off at the cursor.
func (c *cursor) failedHere() bool {
	rest, last := c.ahead(1)
	return last && len(rest) == 0 && c.err != io.EOF
}

// skip moves over text that is no message.
func (c *cursor) skip(n int) {
	for _, b := range c.buffer[c.at : c.at+n] {
		if b == '\r' || b == '\n' && !c.afterCR {
			c.line++
		} else if b > ' ' && c.lastTextLine != c.line && !inByteOrderMark(b) {
			c.textLines, c.lastTextLine = c.textLines+1, c.line
		}
		c.afterCR = b == '\r'
	}
	c.at, c.gap, c.offset = c.at+n, min(c.gap+n, lookBehind), c.offset+int64(n)
}

func inByteOrderMark(b byte) bool { return b == 0xEF || b == 0xBB || b == 0xBF }

// take moves over a message.
func (c *cursor) take(n int) {
	text := c.buffer[c.at : c.at+n]
	c.line += bytes.Count(text, []byte("\n"))
	if returns := bytes.Count(text, []byte("\r")); returns > 0 {
		c.line += returns - bytes.Count(text, []byte("\r\n"))
	}
	c.at, c.gap, c.offset, c.afterCR = c.at+n, 0, c.offset+int64(n), text[n-1] == '\r'
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func hasSuffix(text []byte, suffix string) bool {
	return len(text) >= len(suffix) && string(text[len(text)-len(suffix):]) == suffix
}

// index returns the first place of part in text at or after from, or else the length of text.
func index(text []byte, from int, part string) int {
	if n := bytes.Index(text[from:], []byte(part)); n >= 0 {
		return from + n
	}
	return len(text)
}

// skipBlanks returns the first place at or after from that is not blank.
func skipBlanks(text []byte, from int) int {
	for from < len(text) && text[from] <= ' ' {
		from++
	}
	return from
}

func isLineBreak(c byte) bool { return c == '\n' || c == '\r' }

// lastLine returns what follows the last line break.
func lastLine(text []byte) []byte {
	text = text[bytes.LastIndexByte(text, '\n')+1:]
	return text[bytes.LastIndexByte(text, '\r')+1:]
}
