package extract

import (
	"bytes"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// An encoding is UTF-16 or UTF-32 or, with a width of 1, any that extends ASCII.
type encoding struct {
	width     int
	bigEndian bool
}

var (
	narrow = encoding{width: 1}
	wide   = [...]encoding{{4, false}, {4, true}, {2, false}, {2, true}}
)

const (
	byteOrderMark = 0xFEFF
	// sample is how many bytes show an encoding.
	sample = 36
	// notText stands for an invalid character. Reading the message replaces it, with a warning.
	notText = 0x81
)

func (e encoding) unit(data []byte) (c uint32) {
	for i, b := range data[:e.width] {
		if e.bigEndian {
			i = e.width - 1 - i
		}
		c |= uint32(b) << (8 * i)
	}
	return c
}

func (e encoding) marks(data []byte) bool {
	return len(data) >= e.width && e.unit(data) == byteOrderMark
}

// fits reports that data begins with a run of Latin text in this wide encoding.
func (e encoding) fits(data []byte) bool {
	const run = 8
	for i := range run {
		if len(data) < (i+1)*e.width {
			return false
		} else if c := e.unit(data[i*e.width:]); c == 0 || c > 0xFF {
			return false
		}
	}
	return true
}

// isNarrow reports that data begins with what no text in a wide encoding does.
func isNarrow(data []byte) bool {
	data = bytes.TrimLeft(bytes.TrimPrefix(data[:min(len(data), sample)], []byte("\uFEFF")), "\r\n")
	for i, b := range data {
		if b == 0 || i < 4 && (b < ' ' || b > '~') || b < ' ' && b != '\t' && !isLineBreak(b) {
			return false
		}
	}
	// Wide text in another script has no zeros either, but is seldom UTF-8 for long.
	return len(data) >= 16 && len(bytes.ToValidUTF8(data, nil)) >= len(data)-3
}

// A decoder turns UTF-16 and UTF-32 into UTF-8, and passes other text as it is, since a message may
// name its own code page. The encoding may change on the way, as where files were joined end to end.
type decoder struct {
	in       io.Reader
	err      error
	storage  []byte
	data     []byte // read and not yet decoded
	offset   int64  // of data in the stream
	encoding encoding
}

func (d *decoder) reset(in io.Reader) {
	if d.storage == nil {
		d.storage = make([]byte, readSize/2) // as UTF-8 it is at most half as long again
	}
	*d = decoder{in: in, storage: d.storage, encoding: narrow}
}

// appendTo adds some more text. It returns the stream's error with the last of it.
func (d *decoder) appendTo(text []byte) ([]byte, error) {
	kept := copy(d.storage, d.data)
	n, err := d.in.Read(d.storage[kept:])
	d.data, d.err = d.storage[:kept+n], err
	for reserve := d.reserve(); len(d.data) > reserve; {
		var used int
		if d.encoding == narrow {
			text, used = d.passNarrow(text, len(d.data)-reserve)
		} else {
			text, used = d.decodeWide(text, len(d.data)-reserve)
		}
		d.data, d.offset = d.data[used:], d.offset+int64(used)
	}
	return text, d.err
}

// reserve is how much to leave until more has been read.
func (d *decoder) reserve() int {
	if d.err != nil {
		return 0
	}
	return 2 * sample
}

// passNarrow copies about n bytes, but stops where wide text begins, which its zeros give away.
func (d *decoder) passNarrow(text []byte, n int) ([]byte, int) {
	if e, ok := markedEncoding(d.data); ok && d.offset == 0 {
		d.encoding = e
		return text, e.width
	}
	const lead = 3 // bytes of wide text that may come before its first zero
	data := d.data[:min(n+lead, len(d.data))]
	for zero := index(data, 0, "\x00"); zero < len(data); zero = index(data, zero+1, "\x00") {
		for hasPrefix(data[zero:], "\x00\x00\x00\x00") { // padding
			zero++
		}
		if at, e, ok := d.wideAround(zero); ok {
			d.encoding = e
			return append(text, data[:at]...), at
		}
	}
	return append(text, data[:n]...), n
}

func markedEncoding(data []byte) (encoding, bool) {
	for _, e := range wide {
		if e.marks(data) {
			return e, true
		}
	}
	return narrow, false
}

// wideAround returns the start and encoding of the wide text that a zero byte belongs to.
func (d *decoder) wideAround(zero int) (int, encoding, bool) {
	for at := max(zero-3, 0); at <= zero; at++ {
		if e, ok := markedEncoding(d.data[at:]); ok && e.fits(d.data[at+e.width:]) {
			return at, e, true
		}
	}
	// With no mark, Latin text in one byte order reads the same in the other, a byte further on.
	little := zero > 0 && (d.offset+int64(zero))%2 == 1
	if zero > 0 && (d.data[zero-1] == '<' || d.data[zero-1] == '{') {
		little = true
	} else if zero > 0 && d.offset+int64(zero) > 1 && (isLineBreak(d.data[zero-1]) || d.data[zero-1] == '>' || d.data[zero-1] == '}') {
		little = false
	}
	at := zero
	if little {
		at--
	}
	for _, e := range wide {
		if e.bigEndian != little && e.fits(d.data[at:]) {
			return at, e, true
		}
	}
	return 0, narrow, false
}

// decodeWide decodes about n bytes, but stops where the encoding changes.
func (d *decoder) decodeWide(text []byte, n int) (_ []byte, at int) {
	for e := d.encoding; at < n; at += e.width {
		rest := d.data[at:]
		if len(rest) < e.width {
			return text, len(d.data)
		}
		c := e.unit(rest)
		if c > 0 && c < utf8.RuneSelf {
			text = append(text, byte(c))
			continue
		}
		if next, ok := markedEncoding(rest); ok && next.fits(rest[next.width:]) {
			d.encoding = next
			return text, at + next.width
		} else if isNarrow(rest) {
			d.encoding = narrow
			return text, at
		} else if n := e.strayBytes(rest); n > 0 {
			return append(text, bytes.Trim(rest[:n], "\x00")...), at + n
		}
		r := rune(c)
		if e.width == 2 && utf16.IsSurrogate(r) && len(rest) >= 4 {
			if pair := utf16.DecodeRune(r, rune(e.unit(rest[2:]))); pair != utf8.RuneError {
				r, at = pair, at+2
			}
		}
		if utf8.ValidRune(r) {
			text = utf8.AppendRune(text, r)
		} else {
			text = append(text, notText)
		}
	}
	return text, at
}

// strayBytes counts the bytes that put the text out of step: part of a character where a
// file was cut, or a line break from a tool that took the file for ASCII.
func (e encoding) strayBytes(data []byte) int {
	for n := 1; n < e.width; n++ {
		if e.fits(data[n:]) || e.marks(data[n:]) && e.fits(data[n+e.width:]) {
			return n
		}
	}
	return 0
}
