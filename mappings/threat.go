package mappings

import (
	"regexp"
	"slices"
	"strings"
)

// A ThreatRole is the part that some words play in a text: the section of life-threat.yaml that holds them.
type ThreatRole string

// The roles. life-threat.yaml explains each one that is a section.
const (
	ThreatState        ThreatRole = "states"
	ThreatCondition    ThreatRole = "conditions"
	ThreatSieve        ThreatRole = "sieve"
	ThreatPair         ThreatRole = "pairs"
	ThreatIllness      ThreatRole = "illnesses"
	ThreatQuestion     ThreatRole = "questions"
	ThreatHarmless     ThreatRole = "harmless"
	ThreatReassuring   ThreatRole = "reassuring"
	ThreatAnswerNo     ThreatRole = "answers_no"
	ThreatDenial       ThreatRole = "denials"
	ThreatListDenial   ThreatRole = "list_denials"
	ThreatHistory      ThreatRole = "history"
	ThreatEarlier      ThreatRole = "earlier"
	ThreatHypothetical ThreatRole = "hypothetical"
	ThreatLongAgo      ThreatRole = "long_ago"
	ThreatEnded        ThreatRole = "ended"
	ThreatRelapse      ThreatRole = "relapse"
	ThreatRecent       ThreatRole = "recent"
	ThreatDoubt        ThreatRole = "doubt"
	ThreatBreak        ThreatRole = "breaks"
	ThreatFiller       ThreatRole = "fillers"
	ThreatSubject      ThreatRole = "subjects"
	ThreatOther        ThreatRole = "" // a word or a mark that is in no phrase
)

func (r ThreatRole) isSign() bool { return r == ThreatState || r == ThreatCondition }

// threatSections are optional. Of two phrases of one length, that of the earlier section wins.
var threatSections = []string{
	"states", "conditions", "sieve", "pairs", "questions", "harmless", "reassuring", "answers_no", "denials", "list_denials", "history",
	"earlier", "hypothetical", "long_ago", "ended", "relapse", "recent", "doubt", "breaks", "illnesses", "fillers", "subjects",
	"code_patterns", "classes", "spellings", "typos", "not_typos",
}

// A ThreatTerm is a phrase of life-threat.yaml, or one other word or mark, as found in a text.
type ThreatTerm struct {
	Role       ThreatRole
	Topics     []string // the name of the phrase's row, in capitals and split at commas; do not change it
	Word       string   // the first word, in its usual spelling, or one of the marks . , : ? (a query mark is "query")
	Start, End int      // byte offsets in the text
}

// threatWords is life-threat.yaml, compiled.
type threatWords struct {
	codes   []*regexp.Regexp
	entries map[string]*entry // by each spelling
	classes map[string][]*entry
	typos   map[byte][]*entry // by first letter
	sounds  map[string]*entry
	// signLengths has a bit for the length of each spelling that starts a sign, by its first and last letters.
	signLengths [32 * 32]uint32
}

// ThreatCode reports whether a code signals a threat to life, by a row or a pattern of life-threat.yaml.
func (t *Tables) ThreatCode(code string) bool {
	code = fold(code)
	return t.lifeThreats[code] != "" || t.threats != nil && t.threats.fitsCodePattern(code)
}

func (w *threatWords) fitsCodePattern(code string) bool {
	return slices.ContainsFunc(w.codes, func(p *regexp.Regexp) bool { return p.MatchString(code) })
}

// ThreatTerms splits a text into the phrases of life-threat.yaml and what lies
// between them, in time linear in its length. It does not judge what they mean together.
func (t *Tables) ThreatTerms(text string) []ThreatTerm {
	if t.threats == nil {
		return nil
	}
	words := t.threats.split(make([]word, 0, 48), text)
	terms := make([]ThreatTerm, 0, len(words))
	for i := 0; i < len(words); {
		w := words[i]
		term, length := ThreatTerm{Word: w.text, Start: w.start}, 1
		if p, n := t.threats.longest(words[i:]); p != nil && !t.threats.hidesSign(p, words[i:], n) {
			term.Role, term.Topics, length = p.role, p.topics, n
		} else if couldBeCode(words, i) && t.ThreatCode(w.text) {
			term.Role = ThreatCondition
		}
		i += length
		term.End = words[i-1].end
		terms = append(terms, term)
	}
	return terms
}

// couldBeCode wants a digit, or a clause of one word, since a code such as CHOP is also a word.
func couldBeCode(words []word, i int) bool {
	return hasDigit(words[i].text) || (i == 0 || endsClause(words[i-1:])) && endsClause(words[i+1:])
}

func (t *Tables) readLifeThreats(f *file) {
	w := &threatWords{entries: map[string]*entry{}, classes: map[string][]*entry{}, typos: map[byte][]*entry{}, sounds: map[string]*entry{}}
	t.threats, t.lifeThreats, t.threatRows = w, map[string]string{}, map[string]string{}
	for _, r := range f.sections["spellings"].rows {
		for _, other := range commaList(r.value) {
			w.entries[strings.ToLower(other)] = w.entry(strings.ToLower(r.written))
		}
	}
	for _, r := range f.sections["classes"].rows {
		w.readClass(f, r)
	}
	for _, name := range threatSections {
		for _, r := range f.sections[name].rows {
			t.threatRows[name+" "+r.key] = r.value
			w.readRow(f, name, r)
		}
		// A site's own findings outrank every phrase that is no sign.
		if ThreatRole(name) == ThreatCondition {
			t.readFindings(f)
		}
	}
	w.noteSignLengths()
}

func (t *Tables) readFindings(f *file) {
	for _, r := range slices.Concat(f.sections["nature_of_call"].rows, f.sections["findings"].rows) {
		t.lifeThreats[r.key], t.lifeThreats[fold(r.value)] = r.value, r.value
		t.threats.addLiteral(r.value)
		t.threats.entry(strings.ToLower(r.key)) // so that a code such as 16UP stays one word
	}
	for _, r := range f.sections["findings"].rows {
		t.threats.addLiteral(r.written)
	}
}

func (w *threatWords) readClass(f *file, r row) {
	var members []*entry
	for _, member := range commaList(r.value) {
		words, err := w.wordsFor(member)
		if err != nil {
			f.fault(r.line, "the class %s %v", r.written, err)
		}
		members = append(members, words...)
	}
	w.classes[r.key] = members
}

func (w *threatWords) readRow(f *file, section string, r row) {
	switch section {
	case "spellings", "classes": // read first, since phrases use them
	case "typos":
		for _, text := range commaList(strings.ToLower(r.value)) {
			w.addTypo(text)
		}
	case "not_typos":
		for _, text := range commaList(strings.ToLower(r.value)) {
			w.entry(text)
		}
	case "code_patterns":
		pattern, err := regexp.Compile("(?i)^(?:" + r.value + ")$")
		if err != nil {
			f.fault(r.line, "%s is not a regular expression", r.value)
			return
		}
		w.codes = append(w.codes, pattern)
	default:
		role, topics := ThreatRole(section), commaList(r.key)
		if (role == ThreatSieve || role == ThreatQuestion) && r.key != "UNCONSCIOUS" && r.key != otherRow[role] {
			f.fault(r.line, "the rows of %s are unconscious and %s", section, strings.ToLower(otherRow[role]))
		}
		if role == ThreatPair && slices.ContainsFunc(topics, func(half string) bool { return !strings.ContainsAny(half[len(half)-1:], "12") }) {
			f.fault(r.line, "each name of a row of pairs ends in 1 or 2")
		}
		for _, text := range commaList(r.value) {
			steps, err := w.parse(text, role)
			if err != nil {
				f.fault(r.line, "the phrase %q %v", text, err)
				continue
			}
			w.add(&phrase{role, topics, steps})
		}
	}
}

// otherRow names the second row of the two sections whose rows are read by name.
var otherRow = map[ThreatRole]string{ThreatSieve: "NOISY", ThreatQuestion: "BREATHING"}

func commaList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}
