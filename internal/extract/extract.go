// Package extract finds messages in text of any kind: a log, a table, JSON, XML or a capture of HTTP.
//
// It does not parse what surrounds them, so it knows no product's layout, and damage there does
// not spread. It decodes the text (decode.go), and looks for the start of a message in any spelling
// (start.go). That spelling shows how the message was escaped (spelling.go). With the escapes
// undone (escape.go), it walks the message to its end (xml.go and json.go).
package extract

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
)

const (
	maxBytes = convert.DefaultMaxBytes

	// A message is looked at through a window, which widens until it shows the end. Most
	// starts prove to be something else within the first. The last allows for escapes.
	firstWindow, secondWindow, lastWindow = 1 << 10, 32 << 10, 8 * maxBytes
	// margin is enough to know a start or an escape by.
	margin = 256

	// False starts inside one another have the same text read again. This bounds how often.
	mostRereading, freeWork = 300, 16 * lastWindow
)

var (
	tooLarge = finding.New(finding.Limit, "document", fmt.Sprintf("is over the limit of %d bytes", maxBytes))
	headless = finding.New(finding.Malformed, "document", "is only a later part of a message; its start is missing or damaged")
	tangled  = finding.New(finding.Limit, "document", "has too many false starts of a message; the rest of this file or entry was not read")
)

// A Message is one that was found, whole or damaged.
type Message struct {
	Line int // on which it begins, from 1
	// Body is the message with no escapes. If it is damaged, reading it gives the reason.
	Body    []byte
	Refusal finding.Finding // has a Kind if there is no Body
	IDs     IDs

	root    int // where in Body the root begins
	escaped bool
}

// IDs are those by which a message may belong with others, as far as the walk could see them.
type IDs struct {
	Known                 bool   // if not, only reading the message will tell
	Own                   string // of the request or bundle
	Named                 string // of the one that it replaces or answers
	RequestURL, RequestID string // of a bundle's ServiceRequest
}

// Digest is the same for copies of a message, whatever their XML declarations and line ends.
func (m Message) Digest() [sha256.Size]byte {
	body := m.Body[m.root:]
	if bytes.IndexByte(body, '\r') >= 0 {
		body = bytes.ReplaceAll(body, []byte("\r\n"), []byte("\n"))
	}
	return sha256.Sum256(body)
}

// A Finder reads the messages of one stream, in memory that does not grow with it.
// It needs Reset before use, and is for one goroutine.
type Finder struct {
	text    cursor
	around  surroundings
	layers  [deepestEscape][]byte // room for the text with each escape undone
	work    int64                 // bytes looked at
	damaged bool                  // the last message broke off, so the next remnant is its own
	stopped bool
}

// Reset begins a new stream, and keeps the buffers.
func (f *Finder) Reset(in io.Reader) {
	f.text.reset(in)
	f.around, f.work, f.damaged, f.stopped = surroundings{}, 0, false, false
}

// TextLines counts the lines so far that hold anything besides messages.
func (f *Finder) TextLines() int { return f.text.textLines }

// Next returns the next message, or false at the end. A failure of the stream ends it too, and is
// for the caller to report, in place of the message that it cut short.
func (f *Finder) Next() (Message, bool) {
	for !f.stopped && f.seek() {
		m := Message{Line: f.text.line}
		if f.stopped = f.work > freeWork+mostRereading*f.text.offset; f.stopped {
			m.Refusal = tangled
			return m, true
		}
		r := f.examine()
		switch {
		case r.kind == other || r.kind == remnant && (f.damaged || f.around.namesRowsSo):
			f.around.namesRowsSo = f.around.namesRowsSo || r.namesake
			f.damaged = f.damaged && r.kind != remnant
			f.skip(max(r.end, 1))
			continue
		case r.kind == remnant:
			m.Refusal = headless
		case r.end > maxBytes:
			m.Refusal = tooLarge
		default:
			m.Body = bytes.Clone(bytes.TrimRight(r.text[:r.end], blanks))
			if r.kind == whole {
				m.Body = f.around.withNamespaces(m.Body, r.root)
			}
			m.IDs, m.root, m.escaped = r.ids, r.root, r.depth > 0
		}
		f.take(r)
		return m, !f.damaged || !f.text.failedHere()
	}
	return Message{}, false
}

func (f *Finder) take(r reading) {
	n := max(r.rawLength(), 1)
	f.damaged, f.around.chunked = r.kind == damaged && !r.hasEnd, false
	// A damaged message has run on through the text that leads up to the next.
	ranOn := r.kind == damaged && r.end < len(r.text)
	if text, _ := f.text.ahead(0); r.kind == damaged {
		f.around.noteHeaders(text, n)
	}
	if f.text.take(n); ranOn {
		f.text.gap = n
	}
}

// seek moves to the next place where a message may begin.
func (f *Finder) seek() bool {
	for {
		text, last := f.text.ahead(2 * margin)
		sure := len(text)
		if !last {
			sure -= margin
		}
		at := nextStart(text, 0, sure)
		if f.skip(at); at < sure || last {
			return at < sure
		}
	}
}

func (f *Finder) skip(n int) {
	text, _ := f.text.ahead(0)
	f.around.note(text, n)
	f.text.skip(n)
}

// A reading is what the text at the cursor proved to be, with some escapes undone.
type reading struct {
	extent
	spelling
}

// examine trusts what the surroundings suggest, such as an open quote, unless the message is whole only without that.
func (f *Finder) examine() reading {
	// Most starts in JSON are plain, and small objects of no interest.
	if text, _ := f.text.ahead(firstWindow); hasPrefix(text, `{"`) && len(text) > 2 && isAlphanumeric(text[2]) && !f.around.chunked {
		if e := measureJSON(text[:min(len(text), firstWindow)], len(text) > firstWindow); e.kind == other && e.seen+margin <= firstWindow {
			return reading{extent: e}
		}
	}
	r := f.read(true)
	if r.kind == whole || !r.guessed {
		return r
	}
	if plain := f.read(false); plain.kind == whole || plain.hasEnd && !r.hasEnd || r.kind == other {
		return plain
	}
	return f.read(true) // the second reading has used the buffers
}

func (f *Finder) read(guess bool) reading {
	for size := firstWindow; ; size = max(4*size, secondWindow) {
		raw, last := f.text.ahead(size)
		if len(raw) > size {
			raw, last = raw[:size], false
		}
		f.around.before = f.text.behind()
		r := reading{spelling: f.unescape(raw, last, guess)}
		r.extent = measure(r.text, f.around.before, size == firstWindow && !r.last)
		f.work += int64(r.seen + r.work)
		switch {
		case r.last || r.seen+margin <= len(r.text):
			return r
		case size >= lastWindow || len(r.text) > maxBytes+2*margin:
			if r.kind == damaged && r.end+margin > len(r.text) {
				r.end = max(len(r.text)-margin, r.root+1) // a start may lie across the window's edge
			}
			return r
		}
	}
}

// rawLength returns how much of the text, as it was spelt, the message takes up.
func (r reading) rawLength() int {
	n := r.end
	for i := r.depth - 1; i >= 0; i-- {
		// Undoing an escape again writes the same bytes to the same place.
		_, n, _ = r.steps[i].escape.undo(r.steps[i].to[:0], r.steps[i].from, n)
	}
	return n
}

// An extent says what a text begins with, and where that ends.
type extent struct {
	kind      kind
	root, end int // the end of a damaged message is where the next may begin
	seen      int // how far the text had to be read
	ids       IDs
	hasEnd    bool // it is damaged only on the way to its own end
	namesake  bool // it is no message, but is named AmbulanceRequest
}

type kind int

const (
	other   kind = iota // not a message, though it may hold some
	whole               // it reaches its own end
	damaged             // it begins as a message, and does not
	remnant             // part of a message that has lost its start
)

func measure(text, before []byte, glimpse bool) extent {
	switch {
	case hasPrefix(text, "{"):
		return measureJSON(text, glimpse)
	case hasPrefix(text, "</"):
		return measureEndTag(text, before)
	case hasPrefix(text, "<"):
		return measureXML(text)
	}
	return extent{}
}
