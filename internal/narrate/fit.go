package narrate

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
)

// This file fits lines to a CAD that shows so many notes of so many characters.

const (
	more   = "MORE: see the gateway's console."
	goesOn = " ..."
	// ShortestNote is the least length that leaves room for any text beside those.
	ShortestNote = 60
)

// A packing says how hard lines are pressed together.
type packing int

const (
	byKind packing = iota // each kind of note is kept apart
	byLine                // a line is split only if it is too long for any note
	byWord                // every note is filled
)

// fit takes the loosest packing that loses nothing, or else nothing but the record, or else the tightest.
func fit(lines []*line, limits Limits) Screen {
	count, length := cmp.Or(limits.MaxCount, math.MaxInt), math.MaxInt
	if limits.MaxLength > 0 {
		length = max(limits.MaxLength, ShortestNote)
		lines = deferComplaint(lines, length)
	}
	var best Screen
	for how := byKind; how <= byWord; how++ {
		pages, cut := trim(flow(lines, how, count, length), count, length)
		if cut == nil && len(pages) <= count {
			return write(pages, nil)
		}
		onlyRecord := len(pages) <= count && cut[0].topic == Record
		if best.Notes == nil && (onlyRecord || how == byWord) {
			best = write(pages, cut)
		}
	}
	return best
}

// deferComplaint keeps a long complaint from pushing the dangers off the screen. What the first note
// cannot hold follows them.
func deferComplaint(lines []*line, length int) []*line {
	var head, rest []*line
	room := length + 1
	for len(lines) > 0 && lines[0].topic <= Complaint {
		l := *lines[0]
		lines = lines[1:]
		if l.topic == Complaint && size(l.text) >= room {
			tail := l
			if l.text, tail.text = split(l.text, room-1-len(goesOn)); l.text != "" {
				l.text += goesOn
			}
			tail.kind, tail.topic, tail.text = hl7v3.NoteOther, Caution, "Complaint, continued: "+tail.text
			rest, room = append(rest, &tail), 0
		}
		if room -= size(l.text) + 1; l.text != "" {
			head = append(head, &l)
		}
	}
	urgent := len(lines)
	if i := slices.IndexFunc(lines, func(l *line) bool { return l.topic > Threat }); i >= 0 {
		urgent = i
	}
	return slices.Concat(head, lines[:urgent], rest, lines[urgent:])
}

var sentence = regexp.MustCompile(`.*?([.!?] |\n|$)`)

// excerptDangers keeps whatever names a danger from being cut. Of a long text it takes only the
// sentences that do, and the text itself then waits its turn.
func excerptDangers(lines []*line, length int) (all []*line) {
	for _, l := range lines {
		var named []string
		if l.topic != Notice && l.topic != Record && (!l.vital || l.notes[0].Fate == Mapped && size(l.text) > length/2) {
			named = slices.DeleteFunc(sentence.FindAllString(l.text, -1), func(s string) bool { return !words.NameDanger(s) })
		}
		excerpt := words.OneLine(strings.Join(named, "... "))
		if excerpt == "" || size(excerpt) > size(l.text)/2 {
			if excerpt != "" && l.topic > Threat {
				l.topic, l.vital = Hazard, true
			}
			all = append(all, l)
			continue
		}
		whole := *l
		if l.topic == Hazard {
			whole.topic, whole.vital = Other, false
		}
		all = append(all, &whole, &line{kind: hl7v3.NoteOther, text: "From a longer note: " + excerpt, topic: Hazard, vital: true})
	}
	slices.SortStableFunc(all, func(a, b *line) int { return int(a.topic - b.topic) })
	return all
}

// split returns the whole words that fit the room, and the rest.
func split(text string, room int) (head, rest string) {
	end, count := 0, 0
	for i, r := range text {
		if count > room {
			return strings.TrimSpace(text[:end]), strings.TrimSpace(text[end:])
		}
		if count++; unicode.IsSpace(r) {
			end = i
		}
	}
	if count > room {
		return strings.TrimSpace(text[:end]), strings.TrimSpace(text[end:])
	}
	return text, ""
}

// flow puts every line on a page. It stops splitting once the pages are past saving.
func flow(lines []*line, how packing, count, length int) (pages []*page) {
	var last *line
	shown := count
	for _, l := range lines {
		fresh := last == nil || parts(last, l, how, count)
		for text := l.text; text != ""; fresh = true {
			if fresh {
				pages = append(pages, &page{kind: l.kind})
			}
			p := pages[len(pages)-1]
			room := length - p.size - len(p.separator())
			head, rest := text, ""
			if length < math.MaxInt && (len(pages) <= shown || l.vital) {
				head, rest = split(text, room)
			}
			switch {
			case rest != "" && !fresh && how != byWord && size(text) <= length:
				continue
			case head == "" && fresh: // one word is longer than a note
				runes := []rune(text[:min(len(text), 4*room)])[:room]
				head, rest = string(runes), text[len(string(runes)):]
			}
			if head != "" {
				p.add(l, head)
			}
			text = rest
		}
		if last = l; l.vital {
			shown = max(shown, len(pages))
		}
	}
	return pages
}

// parts reports whether a line begins a note of its own.
func parts(last, l *line, how packing, count int) bool {
	switch {
	case l.topic <= Complaint || count == 1:
		return false
	case how == byWord:
		return l.topic == Record && last.topic != Record
	case last.topic <= Complaint, l.topic == Record && last.topic != Record:
		return true
	}
	return how == byKind && (l.kind != last.kind || l.alone || last.alone || last.topic <= Change && l.topic != last.topic)
}

// trim drops what is past the last page, and says there that there is more. Only for dangers and
// notices does it go beyond the count.
func trim(pages []*page, count, length int) (kept []*page, cut []*line) {
	if len(pages) <= count {
		return pages, nil
	}
	for i, p := range pages {
		if slices.ContainsFunc(p.pieces, func(piece piece) bool { return piece.vital }) {
			count = max(count, i+1)
		}
	}
	var lost []piece
	for _, p := range pages[count:] {
		lost = append(lost, p.pieces...)
	}
	if kept = pages[:count:count]; lost == nil {
		return kept, nil
	}
	last := kept[count-1]
	for pieces := last.pieces; ; {
		*last = page{kind: last.kind}
		for _, piece := range pieces {
			last.add(piece.line, piece.part)
		}
		if len(pieces) == 0 {
			break
		}
		end := &pieces[len(pieces)-1]
		broken := end.line == lost[0].line && !strings.HasSuffix(end.part, goesOn)
		over := last.size + 1 + len(more) - length
		if over <= 0 && !broken {
			break
		}
		if end.vital {
			last = &page{kind: hl7v3.NoteOther}
			kept = append(kept, last)
			break
		}
		lost = append([]piece{*end}, lost...)
		if head, _ := split(end.part, min(size(end.part), size(end.part)-over-len(goesOn))); size(head) > len(more) {
			end.part = head + goesOn
		} else {
			pieces = pieces[:len(pieces)-1]
		}
	}
	last.add(&line{kind: last.kind, topic: Record}, more)
	for _, piece := range lost {
		cut = append(cut, piece.line)
	}
	return kept, slices.Compact(cut)
}
