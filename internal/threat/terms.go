package threat

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/mappings"
)

// This file decides which signs stand. A sign counts unless a rule sets it
// aside, and each such rule has a short reach, so what it cannot read rounds up.

const (
	maxItem     = 4 // words in one item of a list
	recentReach = 3 // terms from a sign to the "5 mins ago" that keeps it
	endedReach  = 9 // terms from a sign to the "now cleared" that ends it
)

type (
	term  = mappings.ThreatTerm
	terms []term
)

func newTerms(t *mappings.Tables, text string) terms { return t.ThreatTerms(text) }

// at gives a full stop beyond either end.
func (ts terms) at(i int) term {
	if i < 0 || i >= len(ts) {
		return term{Word: "."}
	}
	return ts[i]
}

func isSign(t term) bool {
	return t.Role == mappings.ThreatState || t.Role == mappings.ThreatCondition || t.Role == mappings.ThreatSieve ||
		t.Role == mappings.ThreatPair
}

// isIllness holds for a word that may be an item of a history that has no commas.
func isIllness(t term) bool { return t.Role == mappings.ThreatIllness || t.Role == mappings.ThreatPair }

func shareTopic(a, b term) bool {
	return slices.ContainsFunc(a.Topics, func(topic string) bool { return slices.Contains(b.Topics, topic) })
}

func isOther(t term, words ...string) bool {
	return t.Role == mappings.ThreatOther && slices.Contains(words, t.Word)
}

func endsClause(t term) bool { return isOther(t, ".", ",") }

// isNegative finds signs such as "not breathing", which a further "no" only repeats.
func isNegative(t term) bool { return t.Word == "not" || t.Word == "no" }

// A lead is a denial, a history or an "if", and what has come since.
type lead struct {
	role  mappings.ThreatRole // ThreatOther if there is none
	joint string              // the last ",", "and" or "or"
	words int                 // since the lead or the joint, less fillers
}

func (l lead) isPast() bool {
	return l.role == mappings.ThreatHistory || l.role == mappings.ThreatEarlier
}

// after returns the lead that is in force after a term.
func (l lead) after(t term) lead {
	switch t.Role {
	case mappings.ThreatHistory:
		if l.role == mappings.ThreatDenial && l.words == 0 && l.joint == "" {
			return l // "no PMH" opens no list
		}
		return lead{role: t.Role}
	case mappings.ThreatEarlier:
		if l.role == mappings.ThreatHistory {
			return l
		}
		return lead{role: t.Role}
	case mappings.ThreatDenial, mappings.ThreatListDenial, mappings.ThreatHypothetical:
		return lead{role: t.Role}
	case mappings.ThreatRecent, mappings.ThreatRelapse, mappings.ThreatDoubt, mappings.ThreatBreak, mappings.ThreatAnswerNo:
		return lead{}
	case mappings.ThreatFiller:
		return l
	case mappings.ThreatSubject:
		if l.role == mappings.ThreatHypothetical {
			return l
		}
	}
	switch {
	case isIllness(t) && l.role == mappings.ThreatHistory && l.words == 0:
		return lead{role: l.role, joint: ","}
	case isOther(t, "?") && (l.role != mappings.ThreatHistory || l.words > 0 || l.joint != ""):
		return lead{}
	case isOther(t, ":", "?") && l.role != mappings.ThreatDenial && l.role != mappings.ThreatHypothetical:
		return l
	case isOther(t, ",", "and", "or") && (l.words > 0 || l.joint != ""):
		return lead{role: l.role, joint: t.Word}
	case endsClause(t) || l.words == maxItem:
		return lead{}
	}
	l.words++
	return l
}

// standing returns the index of each sign that nothing sets aside.
func (ts terms) standing() (found []int) {
	var l lead
	var over []int     // signs that are in the past or have ended
	var relapsed []int // those that came back, which nothing ends again
	for i, t := range ts {
		switch {
		case isSign(t) && (ts.answeredNo(i) || !l.isPast() && ts.ledAside(l, i)):
		case isSign(t) && (ts.ledAside(l, i) || ts.longAgo(i)):
			over = append(over, i)
		case t.Role == mappings.ThreatPair:
			found = append(found, i)
		case isSign(t):
			found, l = append(found, i), lead{}
		case t.Role == mappings.ThreatEnded && ts.stated(l, i):
			for n := len(found) - 1; n >= 0 && i-found[n] <= endedReach; n-- {
				if shareTopic(ts[found[n]], t) {
					over = append(over, found[n])
					found = slices.Delete(found, n, n+1)
				}
			}
		case t.Role == mappings.ThreatRelapse:
			relapsed, over = append(relapsed, over...), nil
		}
		l = l.after(t)
	}
	found = append(found, relapsed...)
	slices.Sort(found)
	return found
}

// stated reports whether ending i is a plain fact, unlike "not fully cleared" or "trying to get it cleared".
func (ts terms) stated(l lead, i int) bool {
	if (l.role == mappings.ThreatDenial || l.role == mappings.ThreatHypothetical) && (l.joint == "" || l.joint == "or") {
		return false
	}
	before := ts.at(i - 1)
	// A clause that opens with another word may be about someone else, as in "unconscious, wife now awake".
	// So may half of a pair, as in "fitting, bleeding now stopped".
	return ts[i].Word == "now" && !endsClause(ts.at(i-2)) || isSign(before) && before.Role != mappings.ThreatPair ||
		isOther(before, ".", ",", ":", "and") || before.Role == mappings.ThreatBreak || before.Role == mappings.ThreatSubject || before.Word == "has"
}

// ledAside reports whether a lead denies sign i, puts it in the past or only supposes it.
func (ts terms) ledAside(l lead, i int) bool {
	sign, next := ts[i], ts.at(i+1)
	if l.words > 0 || next.Role == mappings.ThreatRecent && (next.Word == ":" || next.Word == "?") {
		return false
	}
	direct := l.joint == "" || l.joint == "or"
	condition := sign.Role != mappings.ThreatState
	wholeItem := ts.wholeItem(i)
	switch l.role {
	case mappings.ThreatHypothetical:
		return direct || wholeItem && ts.runsToOr(i)
	case mappings.ThreatDenial:
		return !isNegative(sign) && (direct || condition && wholeItem && ts.runsToOr(i))
	case mappings.ThreatListDenial:
		return !isNegative(sign) && (direct || condition && wholeItem)
	case mappings.ThreatEarlier:
		return condition && l.joint == "" && !ts.recent(i)
	case mappings.ThreatHistory:
		// In "PMH dementia, choking" the last word says what is happening.
		return condition && sign.Role != mappings.ThreatPair && !ts.recent(i) &&
			(l.joint == "" || wholeItem && (!strings.HasSuffix(sign.Word, "ing") || ts.at(i+2).Role == mappings.ThreatIllness && isOther(next, ",")))
	}
	return false
}

// wholeItem reports whether term i is an item of a list: between commas, or between two illnesses.
func (ts terms) wholeItem(i int) bool {
	before, next := ts.at(i-1), ts.at(i+1)
	return isOther(before, ",", "and", "or") && isOther(next, ".", ",", "and", "or") ||
		isIllness(before) && next.Role == mappings.ThreatIllness
}

// runsToOr reports whether the list goes on from item i to an "or", in items of one term.
func (ts terms) runsToOr(i int) bool {
	n := i + 1
	for n < i+2*maxItem && isOther(ts.at(n), ",") && !isOther(ts.at(n+1), "or") && !isNegative(ts.at(n+1)) {
		n += 2
	}
	return isOther(ts.at(n), "or") || isOther(ts.at(n), ",") && isOther(ts.at(n+1), "or")
}

// recent reports whether words such as "5 mins ago" follow sign i in its clause.
func (ts terms) recent(i int) bool {
	for n := i + 1; n <= i+recentReach && !endsClause(ts.at(n)); n++ {
		if ts[n].Role == mappings.ThreatRecent {
			return true
		}
	}
	return false
}

// following returns the index of the first term after i that is no filler, colon or question mark.
func (ts terms) following(i int) int {
	for i++; ts.at(i).Role == mappings.ThreatFiller || isOther(ts.at(i), ":", "?") || ts.at(i).Word == "query"; {
		i++
	}
	return i
}

// answeredNo reports whether sign i is a question or a heading, and its answer denies it.
func (ts terms) answeredNo(i int) bool {
	if isNegative(ts[i]) {
		return false
	}
	// One answer serves for "fitting or choking?".
	last := i
	for last < i+2*maxItem && isOther(ts.at(last+1), "or") && !isNegative(ts.at(last+2)) {
		last += 2
	}
	if !isOther(ts.at(last+1), ":", "?") {
		return ts.at(ts.following(i)).Role == mappings.ThreatAnswerNo
	}
	n := ts.following(last)
	switch answer := ts.at(n); answer.Role {
	case mappings.ThreatDenial: // "Choking? Not choking"
		again := ts.at(ts.following(n))
		return isSign(again) && again.Word == ts[i].Word
	case mappings.ThreatQuestion: // "Unconscious? Awake"
		return ts[last+1].Word == "?" && shareTopic(ts[i], answer) && endsClause(ts.at(n+1))
	default:
		return answer.Role == mappings.ThreatAnswerNo
	}
}

// longAgo reports whether a distant time goes with sign i.
func (ts terms) longAgo(i int) bool {
	n := ts.following(i)
	if ts[i].Role != mappings.ThreatState && ts.at(n).Role != mappings.ThreatLongAgo {
		if ts.openedLongAgo(i) {
			return true
		}
		// A place or a cause may come between, as in "had a fit at work last week". "After" may not.
		if slices.Contains([]string{"at", "in", "on", "to", "while", "during"}, ts.at(i+1).Word) {
			if n = ts.following(i + 1); ts.at(n).Role == mappings.ThreatOther && !endsClause(ts.at(n)) {
				n = ts.following(n)
			}
		}
	}
	// "Cardiac arrest, 2015." has its time as a clause of its own.
	if isOther(ts.at(n), ",") && ts[i].Role != mappings.ThreatState && endsClause(ts.at(n+2)) {
		n++
	}
	when := ts.at(n)
	if when.Role != mappings.ThreatLongAgo {
		return false
	}
	return !mayBeClockTime(when) || ts[i].Role != mappings.ThreatState && ts[n-1].Word != "at"
}

// mayBeClockTime holds for a bare 2015, which may be a quarter past eight.
func mayBeClockTime(when term) bool { return len(when.Word) == 4 && when.End-when.Start == 4 }

// openedLongAgo reports whether the clause of sign i opens with its time, as in "last week she had a seizure".
func (ts terms) openedLongAgo(i int) bool {
	n := i - 1
	for n > i-maxItem && (ts.at(n).Role == mappings.ThreatFiller || ts.at(n).Role == mappings.ThreatSubject) {
		n--
	}
	when := ts.at(n)
	return when.Role == mappings.ThreatLongAgo && !mayBeClockTime(when) && endsClause(ts.at(n-1)) && !ts.recent(i)
}

// asked returns the topics of a question that asks outright whether the patient is breathing, awake or both.
// One that opens with a verb may name anyone, as in "can you see if your son is breathing?".
func (ts terms) asked() (topics []string) {
	outright, sentence := true, slices.Contains([]string{"is", "are", "can", "does", "do", "has"}, ts.at(0).Word)
	for i, t := range ts {
		switch {
		case t.Role == mappings.ThreatQuestion:
			if outright || sentence && isOther(ts.at(ts.following(i)), ".", "and", "or", "normally") {
				topics = append(topics, t.Topics...)
			}
		case t.Role != mappings.ThreatFiller && t.Role != mappings.ThreatSubject && t.Role != mappings.ThreatBreak && !isOther(t, "and", "or"):
			outright = false
		}
	}
	return topics
}

func (ts terms) endsWithHistory() bool {
	if isOther(ts.at(len(ts)-1), ":", "?") {
		ts = ts[:len(ts)-1]
	}
	return ts.at(len(ts)-1).Role == mappings.ThreatHistory
}
