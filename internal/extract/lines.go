package extract

import (
	"bytes"
	"regexp"
	"slices"
)

var (
	// dateAndTime is the only part of a log's prefix that may change within a message. Any other number may name a thread.
	dateAndTime = regexp.MustCompile(`^(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?` +
		`(?:` + month + ` +\d\d?,? (?:\d{4} )?|\d{1,4}[-/. ](?:\d\d?|` + month + `)[-/. ]\d{1,4}[ T:])?\d\d?:\d\d:\d\d(?:[.,]\d+)?`)
	wordAfterTime = regexp.MustCompile(`:\d\d.*[A-Za-z]{3}`)
	numbers       = regexp.MustCompile(`[\d ]+`)
	looseMarkup   = regexp.MustCompile(`(?m)</|/>|":|^\s*[}"]|^[ \t]+[{<]`)
	firstChunk    = regexp.MustCompile(`\n\r?\n[[:xdigit:]]{1,6}\r?\n$`)
	chunkSize     = regexp.MustCompile(`^[[:xdigit:]]{1,6}\r?\n`)
)

// longestDate is how much of a date and time may come before the first colon.
const longestDate = 24

const month = `(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)`

// A linePrefix is the text that a log puts at the start of a line.
type linePrefix struct {
	text  []byte
	times []span
}

func newLinePrefix(text []byte) linePrefix {
	p := linePrefix{text: text}
	for at := 0; at < len(text); at++ {
		colon := index(text, at, ":")
		if colon == len(text) {
			break
		} else if colon+1 == len(text) || !isDigit(text[colon+1]) {
			at = colon
		} else if colon-at <= longestDate && isAlphanumeric(text[at]) && (at == 0 || !isAlphanumeric(text[at-1])) {
			if n := len(dateAndTime.Find(text[at:])); n > 0 {
				p.times, at = append(p.times, span{at, at + n}), at+n
			}
		}
	}
	return p
}

// match returns how much of the prefix a line repeats, at any time, and how much of the line that takes.
func (p linePrefix) match(line []byte) (ofPrefix, ofLine int) {
	for times := p.times; ofPrefix < len(p.text) && ofLine < len(line); {
		if len(times) > 0 && times[0].from == ofPrefix {
			n := timeLength(line[ofLine:], p.text[ofPrefix:times[0].to])
			if n == 0 {
				break
			}
			ofPrefix, ofLine, times = times[0].to, ofLine+n, times[1:]
		} else if p.text[ofPrefix] == line[ofLine] {
			ofPrefix, ofLine = ofPrefix+1, ofLine+1
		} else {
			break
		}
	}
	return ofPrefix, ofLine
}

// timeLength measures the time that text begins with. Most differ from the last only in their digits.
func timeLength(text, last []byte) (n int) {
	for n < len(last) && n < len(text) && (last[n] == text[n] || isDigit(last[n]) && isDigit(text[n])) {
		n++
	}
	if n == len(last) && n < len(text) && !isDigit(text[n]) && text[n] != '.' {
		return n
	} else if bytes.Count(text[:min(len(text), longestDate+len(":00:"))], []byte(":")) < 2 {
		return 0
	}
	return len(dateAndTime.Find(text[:min(len(text), margin)]))
}

func (p linePrefix) begins(line []byte) bool {
	n, _ := p.match(line)
	return n == len(p.text)
}

var lineFeed, endsPrefix = setOf("\n"), setOf(":|,;]")

// escape takes the prefix off each line. The value ends at a line that another writer has put in.
func (p linePrefix) escape() escape {
	bare := len(bytes.TrimRight(p.text, " "))
	return escape{lineFeed, func(out, text []byte) ([]byte, int) {
		ofPrefix, ofLine := p.match(text[1:])
		if isEmpty := ofPrefix >= bare && 1+ofLine < len(text) && isLineBreak(text[1+ofLine]); ofPrefix < len(p.text) && !isEmpty {
			return out, valueEnds
		}
		return append(out, '\n'), 1 + ofLine
	}}
}

// repeatedPrefix returns the start of the line on which a message begins, if its second line has that too.
func repeatedPrefix(line, text []byte) (p linePrefix, ok bool) {
	second := text[min(index(text, 0, "\n")+1, len(text)):]
	if len(line) == 0 || len(second) == 0 || line[0] != second[0] && !(isAlphanumeric(line[0]) && isAlphanumeric(second[0])) {
		return p, false
	}
	n, used := newLinePrefix(line).match(second)
	prefix, rest := line[:n], second[skipBlanks(second, used):]
	// Two rows of JSON or XML begin alike too.
	if skipBlanks(prefix, 0) == n || prefix[n-1] > ' ' && (n < len(line) || !endsPrefix[prefix[n-1]]) || bytes.ContainsAny(prefix, "{") || nextStart(prefix, 0, n) < n {
		return p, false
	}
	// A line in quotes has something after it too.
	if openQuote(prefix) >= 0 {
		return p, false
	}
	// A note's line may begin like a short prefix, or like part of the first line. Then only markup after it is proof.
	const short = 8
	if (n < len(line) || n < short) && !hasPrefix(rest, "<") && !(text[0] == '{' && hasPrefix(rest, `"`)) {
		return p, false
	}
	return newLinePrefix(slices.Clone(prefix)), true
}

// foreignLine returns where a message has a line that belongs to the log or the capture around it, or else its length.
func foreignLine(message, before []byte) int {
	lead := lastLine(before)
	isChunked := len(lead) == 0 && followsChunkSize(before)
	if !isChunked && skipBlanks(lead, 0) == len(lead) {
		return len(message)
	}
	var p linePrefix
	bar := bytes.LastIndex(lead, []byte(" | ")) // of a table that is drawn in text
	for at := index(message, 0, "\n") + 1; at < len(message); at = index(message, at, "\n") + 1 {
		line := message[at:min(at+margin, len(message))]
		if isChunked && chunkSize.Match(line) || bar >= 0 && bar < len(line) && hasPrefix(line[bar:], " | ") {
			return at
		} else if isChunked || line[0] != lead[0] && !(isAlphanumeric(line[0]) && isAlphanumeric(lead[0])) {
			continue
		} else if p.text == nil {
			p = newLinePrefix(lead)
		}
		if p.isOfSameLog(line[:index(line, 0, "\n")]) || message[0] == '<' && lead[skipBlanks(lead, 0)] != '<' && p.begins(line) {
			return at
		}
	}
	return len(message)
}

// isOfSameLog knows that a line of a note may begin with a time, but not with a level or a host as well.
func (p linePrefix) isOfSameLog(line []byte) bool {
	n, _ := p.match(line)
	shared := p.text[:n]
	if len(p.times) > 0 && n >= p.times[0].to {
		return wordAfterTime.Match(shared) || levelAt(line) >= 0
	}
	theirs := levelAt(line)
	if theirs < 0 {
		return false
	}
	ours := levelAt(p.text)
	return ours >= 0 && bytes.Equal(numbers.ReplaceAll(p.text[:ours], nil), numbers.ReplaceAll(line[:theirs], nil))
}

// levelAt returns where a line names a level of logging, or -1.
func levelAt(line []byte) int {
	for at := 0; at < len(line); at++ {
		from := at
		for at < len(line) && line[at] >= 'A' && line[at] <= 'Z' {
			at++
		}
		switch string(line[from:at]) {
		case "TRACE", "DEBUG", "INFO", "WARN", "WARNING", "ERROR", "SEVERE", "FATAL":
			return from
		}
	}
	return -1
}

// beginsWithSpareEnd reports that the lines after a message hold the end of another, before any more begins.
func beginsWithSpareEnd(rest []byte) bool {
	rest = rest[index(rest, 0, "\n"):]
	return looseMarkup.Match(rest[:min(nextStart(rest, 0, len(rest))+1, len(rest))])
}

func followsChunkSize(before []byte) bool {
	const longest = 12
	return hasSuffix(before, "\n") && firstChunk.Match(before[max(len(before)-longest, 0):])
}

// dockerLines is Docker's JSON log, which has a record for each line. Lead is the start of a record.
func dockerLines(lead []byte) escape {
	quoted := backslashed['"']
	stream := func(record []byte) []byte {
		rest := record[index(record, 0, `"stream":`):]
		return rest[:index(rest, 0, ",")]
	}
	return escape{quoted.marks, func(out, text []byte) ([]byte, int) {
		if text[0] != '"' || !hasSuffix(out, "\n") {
			return quoted.step(out, text)
		}
		end := index(text, 0, "\n")
		next := text[min(end+1, len(text)):]
		n := index(next, 0, "\n")
		if bytes.HasPrefix(next, lead) && bytes.Equal(stream(text[:end]), stream(next[:n])) {
			return out, end + 1 + len(lead)
		} else if n == len(next) {
			return out, needsMore
		}
		return out, valueEnds
	}}
}

// dockerLead returns the start of a record of Docker's, if the line has one.
func dockerLead(line []byte) []byte {
	for _, lead := range [...]string{`{"log":"`, `{"log": "`} {
		if hasPrefix(line, lead) {
			return []byte(lead)
		}
	}
	return nil
}
