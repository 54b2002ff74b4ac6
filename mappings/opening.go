package mappings

// A word such as "not" starts scores of phrases. This file passes over those that the next word rules out.

// An opening is a phrase that some word can start, with the words that may come next in it.
type opening struct {
	*phrase
	next wordFilter
}

// A wordFilter is a set of entries. It may seem to hold one that it does not, but never the reverse.
type wordFilter [4]uint64

func (f *wordFilter) add(e *entry) { f[e.number/64] |= 1 << (e.number % 64) }

func (f *wordFilter) meets(g *wordFilter) bool { return f[0]&g[0]|f[1]&g[1]|f[2]&g[2]|f[3]&g[3] != 0 }

// nextWords returns those that the rest of a phrase can take first. It is every word if the phrase may end or take any.
func nextWords(rest []step) (next wordFilter) {
	for _, s := range rest {
		if s.anyWord || s.number || s.year || s.clauseEnd || s.gap {
			break
		}
		for _, e := range s.words {
			next.add(e)
		}
		if !s.optional {
			return next
		}
	}
	const all = 1<<64 - 1
	return wordFilter{all, all, all, all}
}

// wordsInReach returns those that a step could take first, past any fillers. It is never empty.
func wordsInReach(words []word) (near wordFilter) {
	if len(words) == 0 {
		near.add(unknown)
	}
	for i := range words[:min(len(words), maxSkipped+1)] {
		e := words[i].entry
		if near.add(e); !e.filler && !e.subject {
			break
		}
	}
	return near
}
