package extract

import (
	"bytes"

	"github.com/itkbars/itkbars/internal/finding"
)

// A reading is what the text at the cursor proved to be, with some escapes undone.
type reading struct {
	extent
	spelling
}

// examine trusts what the surroundings suggest, such as an open quote, unless the message is whole only without that.
func (f *Finder) examine() reading {
	text, _ := f.text.ahead(firstWindow)
	if isAlphanumeric(text[0]) {
		if s := signOf(f.text.behind(), text); s != noSign {
			return reading{extent: extent{kind: remnant, sign: s, end: len(qualifiedName(text[:min(len(text), len(request))]))}}
		}
		return reading{}
	}
	// Most starts in JSON are plain, and small objects of no interest.
	if hasPrefix(text, `{"`) && len(text) > 2 && isAlphanumeric(text[2]) && !f.around.chunked {
		if e := measureJSON(text[:min(len(text), firstWindow)], len(text) > firstWindow); e.kind == other && e.seen+margin <= firstWindow {
			return reading{extent: e}
		}
	}
	r := f.read(true)
	if r.kind == whole && !f.around.hasText && r.depth == 0 && isFollowedByText(r.text[r.end:]) {
		f.around.hasText = true
		r = f.read(true)
	}
	if r.kind == whole || !r.guessed {
		return r
	}
	if plain := f.read(false); plain.kind == whole || !r.byLine && plain.hasEnd && !r.hasEnd || r.kind == other {
		return plain
	}
	return f.read(true) // the second reading has used the buffers
}

func isFollowedByText(rest []byte) bool {
	rest = bytes.TrimLeft(rest[:min(len(rest), margin)], blanks+"\uFEFF")
	return len(rest) > 0 && rest[0] != '<' && rest[0] != '{'
}

func (f *Finder) read(guess bool) reading {
	for size := firstWindow; ; size = max(4*size, secondWindow) {
		raw, last := f.text.ahead(size)
		if len(raw) > size {
			raw, last = raw[:size], false
		}
		f.around.before = f.text.behind()
		r := reading{spelling: f.unescape(raw, last, guess)}
		r.extent = measure(r.text, f.around.hasText, size == firstWindow && !r.last)
		f.work += int64(r.seen + r.work)
		switch {
		case r.last || r.seen+margin <= len(r.text):
			if (r.kind == whole || r.hasEnd) && f.around.hasText {
				r.check()
			}
			return r
		case size >= lastWindow || len(r.text) > maxBytes+2*margin:
			if r.kind == damaged && r.end+margin > len(r.text) {
				r.end = max(len(r.text)-margin, r.root+1) // a start may lie across the window's edge
			}
			return r
		}
	}
}

// check refuses a message that the text around it may have changed.
func (r *reading) check() {
	message := r.text[:r.end]
	if at := foreignLine(message, r.lead); at < r.end {
		r.kind, r.end, r.hasEnd, r.refusal = damaged, at, false, mixed // a message may begin on that line
	} else if r.kind == whole && hasSpeltBreak(message, r.isLoose) {
		r.kind, r.hasEnd, r.refusal = damaged, true, twoWays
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
	hasEnd    bool            // it is damaged only on the way to its own end
	sign      sign            // that it is, or that it should have
	refusal   finding.Finding // for damage that reading would not notice
	layer     int             // of a damaged message's root
	isCompact bool            // it is JSON with no blanks between its tokens
	isComment bool
	namesake  bool // it is no message, but is named AmbulanceRequest
}

type kind int

const (
	other   kind = iota // not a message, though it may hold some
	whole               // it reaches its own end
	damaged             // it begins as a message, and does not
	remnant             // part of a message that has lost its start
)

func measure(text []byte, wary, glimpse bool) extent {
	switch {
	case hasPrefix(text, "{"):
		return measureJSON(text, glimpse)
	case hasPrefix(text, "<"):
		return measureXML(text, wary, glimpse)
	}
	return extent{}
}
