// Package extract finds messages in text of any kind: a log, a table, JSON, XML or a capture of HTTP.
//
// It does not parse what surrounds them, so it knows no product's layout, and damage there does
// not spread. It decodes the text (decode.go), and looks for the start of a message in any spelling
// (start.go). That spelling shows how the message was escaped (spelling.go). With the escapes
// undone (escape.go), it walks the message to its end (xml.go and json.go).
//
// Three guards turn what it cannot read into a refusal: text between elements (xml.go), a line of
// the log inside a message (lines.go), and a sign of a message outside every message (sign.go).
package extract

import (
	"bytes"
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
	tooLarge    = finding.New(finding.Limit, "document", fmt.Sprintf("is over the limit of %d bytes", maxBytes))
	headless    = finding.New(finding.Malformed, "document", "is a message whose start is missing or damaged, or is written in a form that cannot be read")
	mixed       = finding.New(finding.Malformed, "document", "has text inside it from the log or export around it, or from another message")
	interrupted = finding.New(finding.Malformed, "document", "stops at a line of the log that does not continue it; it was cut short, or another thread wrote there")
	twoWays     = finding.New(finding.Ambiguous, "document", "has a backslash or a code such as #012, and nothing shows whether that is an escape or text")
	tangled     = finding.New(finding.Limit, "document", "has too many false starts of a message; the rest of this file or entry was not read")
)

// A Message is one that was found, whole or damaged.
type Message struct {
	Line int // on which it begins, from 1
	// Body is the message with no escapes. If it is damaged, reading it gives the reason.
	Body    []byte
	Refusal finding.Finding // has a Kind if there is no Body
	IDs     IDs

	root      int // where in Body the root begins
	escaped   bool
	hasLayout bool // it is whole, and may have blanks that mean nothing
}

// IDs are those by which a message may belong with others, as far as the walk could see them.
type IDs struct {
	Known                 bool   // if not, only reading the message will tell
	Own                   string // of the request or bundle
	Named                 string // of the one that it replaces or answers
	RequestURL, RequestID string // of a bundle's ServiceRequest
}

// A Finder reads the messages of one stream, in memory that does not grow with it.
// It needs Reset before use, and is for one goroutine.
type Finder struct {
	text    cursor
	around  surroundings
	layers  [deepestEscape][]byte // room for the text with each escape undone
	work    int64                 // bytes looked at
	owed    debts
	stopped bool
}

// Reset begins a new stream, and keeps the buffers.
func (f *Finder) Reset(in io.Reader) {
	f.text.reset(in)
	f.around, f.work, f.owed, f.stopped = surroundings{}, 0, nil, false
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
		if r.kind == other || r.sign == requestEnd && r.kind == remnant && f.around.namesRowsSo {
			f.pass(r)
			continue
		}
		owed := f.owed.settle(f.text.behind(), r.extent)
		switch {
		case owed.covers(r.extent) && r.kind == remnant:
			f.pass(r)
			continue
		case owed.covers(r.extent):
			f.take(r)
			continue
		case r.kind == remnant:
			m.Refusal = headless
		case r.end > maxBytes:
			m.Refusal = tooLarge
		case r.kind == whole && r.byLine && owed.byLine && bytes.IndexByte(r.text[:r.end], '\n') >= 0 && beginsWithSpareEnd(r.text[r.end:]):
			// Two messages were written at once, on lines that look the same. This one may have the other's end.
			m.Refusal = mixed
			f.owed.add(owed)
		case r.refusal.Kind != "":
			m.Refusal = r.refusal
		case r.kind == damaged && r.end == len(r.text) && r.stopsAtBackslash:
			m.Refusal = twoWays
		case r.kind == damaged && r.byLine && r.end == len(r.text) && bytes.IndexByte(r.text, '\n') >= 0:
			m.Refusal = interrupted
		default:
			m.Body = bytes.Clone(bytes.TrimRight(r.text[:r.end], blanks))
			if r.kind == whole {
				m.hasLayout = !r.isCompact
				m.Body = f.around.withNamespaces(m.Body, r.root)
			}
			m.IDs, m.root, m.escaped = r.ids, r.root, r.depth > 0
		}
		f.take(r)
		return m, r.kind != damaged || r.hasEnd || !f.text.failedHere()
	}
	return Message{}, false
}

// pass moves over a start that has led to no message.
func (f *Finder) pass(r reading) {
	f.around.namesRowsSo = f.around.namesRowsSo || r.namesake
	if !r.isComment {
		f.skip(max(r.rawLength(), 1))
		return
	}
	hadText := f.around.hasText
	// In a log, "<!--" and "-->" are only text, and hide nothing between them.
	before := bytes.TrimRight(f.text.behind(), blanks)
	isXML := !hadText || f.around.isXML && (len(before) == 0 || hasSuffix(before, ">"))
	if !isXML && (r.depth == 0 || r.byLine) {
		r.end = 0
	}
	f.skip(max(r.rawLength(), 1))
	f.around.hasText = hadText
}

func (f *Finder) take(r reading) {
	n := max(r.rawLength(), 1)
	text, _ := f.text.ahead(0)
	if r.sign == requestStart {
		f.owed.add(debt{sign: requestEnd})
	} else if r.kind == damaged && !r.hasEnd {
		owed := debt{sign: r.sign, layer: r.layer, byLine: r.byLine, prefix: r.prefix, isNext: !r.byLine || !hasPrefix(text[n:], "\n")}
		if r.prefix.text == nil {
			owed.prefix = newLinePrefix(bytes.Clone(lastLine(f.text.behind())))
		}
		if holds(r.text[:r.end], r.sign) {
			owed.sign = noSign
		}
		f.owed.add(owed)
	}
	f.around.chunked = false
	// A damaged message has run on through the text that leads up to the next.
	ranOn := r.kind == damaged && r.end < len(r.text)
	if r.kind == damaged {
		f.around.noteHeaders(text, n)
	}
	if f.text.take(n); ranOn {
		f.text.gap = n
	}
}

// seek moves to the next place where a message may begin, or may have left a sign.
func (f *Finder) seek() bool {
	for {
		text, last := f.text.ahead(2 * margin)
		sure := len(text)
		if !last {
			sure -= margin
		}
		at := nextStop(text, sure)
		if f.skip(at); at < sure || last {
			return at < sure
		}
	}
}

func (f *Finder) skip(n int) {
	text, _ := f.text.ahead(0)
	f.around.note(text, n)
	lines := f.text.textLines
	f.text.skip(n)
	f.around.hasText = f.around.hasText || f.text.textLines > lines
}
