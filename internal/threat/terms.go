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
	return t.Role == mappings.ThreatState || t.Role == mappings.ThreatCondition || t.Role == mappings.ThreatSieve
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
	case isOther(t, ":") && l.role != mappings.ThreatDenial && l.role != mappings.ThreatHypothetical:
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
	var over []int     // signs that are long ago or have ended
	var relapsed []int // those that came back, which nothing ends again
	for i, t := range ts {
		switch {
		case isSign(t) && (ts.ledAside(l, i) || ts.answeredNo(i)):
		case isSign(t) && ts.longAgo(i):
			over = append(over, i)
		case isSign(t):
			found, l = append(found, i), lead{}
		case t.Role == mappings.ThreatEnded && ts.stated(l, i):
			for n := len(found) - 1; n >= 0 && i-found[n] <= endedReach; n-- {
				if slices.ContainsFunc(ts[found[n]].Topics, func(topic string) bool { return slices.Contains(t.Topics, topic) }) {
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
	return ts[i].Word == "now" && !endsClause(ts.at(i-2)) || isSign(before) || isOther(before, ".", ",", ":", "and") ||
		before.Role == mappings.ThreatBreak || before.Role == mappings.ThreatSubject || before.Word == "has"
}

// ledAside reports whether a lead denies sign i, puts it in the past or only supposes it.
func (ts terms) ledAside(l lead, i int) bool {
	sign, next := ts[i], ts.at(i+1)
	if l.words > 0 || next.Role == mappings.ThreatRecent && (next.Word == ":" || next.Word == "?") {
		return false
	}
	direct := l.joint == "" || l.joint == "or"
	condition := sign.Role != mappings.ThreatState
	wholeItem := isOther(ts.at(i-1), ",", "and", "or") && isOther(next, ".", ",", "and", "or")
	switch l.role {
	case mappings.ThreatHypothetical:
		return direct || wholeItem && next.Word == "or"
	case mappings.ThreatDenial:
		return !isNegative(sign) && (direct || condition && wholeItem && next.Word == "or")
	case mappings.ThreatListDenial:
		return !isNegative(sign) && (direct || condition && wholeItem)
	case mappings.ThreatEarlier:
		return condition && l.joint == "" && !ts.recent(i)
	case mappings.ThreatHistory:
		// In "PMH dementia, choking" the last word says what is happening.
		return condition && !ts.recent(i) && (l.joint == "" || wholeItem && !strings.HasSuffix(sign.Word, "ing"))
	}
	return false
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
	for i++; ts.at(i).Role == mappings.ThreatFiller || isOther(ts.at(i), ":") || ts.at(i).Word == "?" && ts[i].Role == mappings.ThreatDoubt; {
		i++
	}
	return i
}

func (ts terms) answeredNo(i int) bool {
	return !isNegative(ts[i]) && ts.at(ts.following(i)).Role == mappings.ThreatAnswerNo
}

// longAgo reports whether a distant time directly follows sign i.
func (ts terms) longAgo(i int) bool {
	n := ts.following(i)
	// "Cardiac arrest, 2015." has its time as a clause of its own.
	if isOther(ts.at(n), ",") && ts[i].Role != mappings.ThreatState && endsClause(ts.at(n+2)) {
		n++
	}
	when := ts.at(n)
	if when.Role != mappings.ThreatLongAgo {
		return false
	}
	// A bare 2015 may be a quarter past eight.
	bare := len(when.Word) == 4 && when.End-when.Start == 4
	return !bare || ts[i].Role != mappings.ThreatState && ts[n-1].Word != "at"
}

// asked returns the topics of a question that asks outright whether the patient is breathing or awake.
func (ts terms) asked() []string {
	for _, t := range ts {
		switch t.Role {
		case mappings.ThreatQuestion:
			return t.Topics
		case mappings.ThreatFiller, mappings.ThreatSubject, mappings.ThreatBreak:
		default:
			return nil
		}
	}
	return nil
}

func (ts terms) endsWithHistory() bool {
	if isOther(ts.at(len(ts)-1), ":") {
		ts = ts[:len(ts)-1]
	}
	return ts.at(len(ts)-1).Role == mappings.ThreatHistory
}
