package bulk

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
)

const (
	firstWindow = 64 << 10
	lastWindow  = convert.DefaultMaxBytes + firstWindow
	// After this much with no message in it, packed data is taken for a compression bomb.
	wasteLimit = 16 * convert.DefaultMaxBytes
	// A scrap is too short to be a message, and is charged as the work that refusing it makes.
	scrapSize, scrapCost = 200, 16 << 10
)

var (
	tooLarge = finding.New(finding.Limit, "document", fmt.Sprintf("is over the limit of %d bytes", convert.DefaultMaxBytes))
	bomb     = finding.New(finding.Limit, "document", fmt.Sprintf("unpacks to far more than the limit of %d bytes "+
		"with no message in it; the rest of this file or entry was not read", convert.DefaultMaxBytes))
)

// A splitter cuts a stream into documents, each in its own format and
// encoding. It does not judge them: a broken one ends where the next begins.
type splitter struct {
	in      io.Reader
	err     error
	storage []byte
	data    []byte // read and not yet cut; part of storage
	narrow  []byte
	units   codeUnits // of the last character that was looked at
	packed  bool
	inArray bool // the documents are the items of a JSON array
	waste   int
}

func (s *splitter) reset(in io.Reader, packed bool) {
	*s = splitter{in: in, packed: packed, storage: s.storage, narrow: s.narrow}
}

// window returns the next n bytes, or all that are left.
func (s *splitter) window(n int) []byte {
	if len(s.data) < n && s.err == nil {
		if len(s.storage) < n+4*firstWindow {
			s.storage = make([]byte, n+4*firstWindow)
		}
		filled := copy(s.storage, s.data)
		for filled < n && s.err == nil {
			var got int
			got, s.err = s.in.Read(s.storage[filled:])
			filled += got
		}
		s.data = s.storage[:filled]
	}
	return s.data[:min(n, len(s.data))]
}

func (s *splitter) isBomb() bool { return s.packed && s.waste > wasteLimit }

func (s *splitter) discard(n int) { s.data, s.waste = s.data[n:], s.waste+n }

func (s *splitter) giveUp() (item, bool) {
	s.data, s.err, s.waste = nil, io.EOF, 0
	return item{refusal: bomb}, true
}

// next returns the next document, with no place, or false at the end.
func (s *splitter) next() (item, bool) {
	for {
		units := s.skipSeparators()
		if s.isBomb() {
			return s.giveUp()
		} else if len(s.data) == 0 {
			return item{}, false
		}
		text, n, state := s.cut(units)
		switch size := n * units.width; {
		case state == onlyComments:
			s.discard(size)
		case size > convert.DefaultMaxBytes:
			if s.discard(size); state == unclosed {
				s.skipToStart(units)
			}
			if s.isBomb() {
				return s.giveUp()
			}
			return item{refusal: tooLarge}, true
		case state == unclosed && s.err != io.EOF:
			s.data = nil // the failure that cut it short is reported in its place
		default:
			body := bytes.Clone(s.data[:len(bytes.TrimRight(text[:n], blanks))*units.width])
			if s.data = s.data[size:]; size < scrapSize {
				s.waste += scrapCost
			} else {
				s.waste = 0
			}
			return item{body: unquote(body)}, true
		}
	}
}

// unquote reads a document that was written as a JSON string, as XML is in NDJSON.
func unquote(body []byte) []byte {
	var text string
	if bytes.HasPrefix(body, []byte(`"`)) && json.Unmarshal(body, &text) == nil {
		return bytes.TrimRight([]byte(text), blanks)
	}
	return body
}

// cut widens the window until it holds the document's end.
func (s *splitter) cut(units codeUnits) (text []byte, n int, state ending) {
	for size := firstWindow; ; size = min(4*size, lastWindow) {
		window := s.window(size)
		last := len(window) < size || size == lastWindow
		text = s.asBytes(window, units)
		if n, state = cutDocument(text, last); state == closed || last {
			return text, n, state
		}
	}
}

// skipToStart passes over the rest of a document that is too large.
func (s *splitter) skipToStart(units codeUnits) {
	const overlap = 256 // a start may lie across two windows
	for !s.isBomb() {
		window := s.window(firstWindow)
		text := s.asBytes(window, units)
		if n := nextStart(text); n < len(text) || len(window) < firstWindow {
			s.discard(n * units.width)
			return
		}
		s.discard(len(window) - overlap)
	}
}

// skipSeparators moves to the start of a document, and returns its encoding.
func (s *splitter) skipSeparators() codeUnits {
	for !s.isBomb() {
		head := s.window(256)
		if len(head) == 0 {
			break
		}
		// A line break is in the encoding of what it follows, whatever comes next.
		if u := s.units; u.width == 0 || len(head) < u.width || u.at(head, 0) == 0 || u.at(head, 0) > ' ' {
			s.units = detectUnits(head)
		}
		units := s.units
		switch c := units.at(head, 0); {
		case bytes.HasPrefix(head, []byte(byteOrderMark)):
			s.discard(len(byteOrderMark))
			continue
		case c == 0 && units.width == 1:
			// All but the last few, which may belong to a wide character.
			s.discard(max(len(head)-len(bytes.TrimLeft(head, "\x00"))-3, 1))
			continue
		case c == '[' && bytes.HasPrefix(bytes.TrimLeft(s.asBytes(head, units)[1:], blanks), []byte("{")):
			s.inArray = true
		case c == ']' && s.inArray:
			s.inArray = false
		case c > ' ' && c != 0xFEFF && (c != ',' || !s.inArray):
			return units
		}
		s.discard(units.width)
	}
	return codeUnits{width: 1}
}

// codeUnits describe UTF-16 and UTF-32, or with a width of 1 any encoding that extends ASCII.
type codeUnits struct {
	width     int
	bigEndian bool
}

// detectUnits looks for a byte-order mark, or for two ASCII characters.
func detectUnits(head []byte) codeUnits {
	if len(head) > 1 && head[0] != 0 && head[0] < 0xFE && head[1] != 0 {
		return codeUnits{width: 1}
	}
	isASCII := func(c uint32) bool { return c > 0 && c < 0x80 }
	for _, u := range [...]codeUnits{{4, false}, {4, true}, {2, false}, {2, true}} {
		if len(head) < u.width {
			continue
		}
		if first := u.at(head, 0); first == 0xFEFF || isASCII(first) && len(head) >= 2*u.width && isASCII(u.at(head, 1)) {
			return u
		}
	}
	return codeUnits{width: 1}
}

func (u codeUnits) at(data []byte, i int) (c uint32) {
	for j, b := range data[i*u.width : (i+1)*u.width] {
		if u.bigEndian {
			j = u.width - 1 - j
		}
		c |= uint32(b) << (8 * j)
	}
	return c
}

// asBytes gives a byte for each code unit, which is enough to see markup by.
func (s *splitter) asBytes(data []byte, units codeUnits) []byte {
	if units.width == 1 {
		return data
	}
	s.narrow = s.narrow[:0]
	for i := range len(data) / units.width {
		s.narrow = append(s.narrow, byte(min(units.at(data, i), 0x80)))
	}
	return s.narrow
}
