package extract

import "slices"

// A debt is what may still come of a message that was refused before its end. That is no second refusal.
type debt struct {
	sign   sign       // unless it has come already
	layer  int        // of the message's root
	prefix linePrefix // by which its writer's lines are known
	isNext bool       // whatever comes next may be its rest, even on a line without the prefix
	byLine bool       // the log has a record for each line
}

// covers reports that a remnant is the refused message's own sign, or a damaged request is the content of the refused envelope.
func (d debt) covers(e extent) bool {
	return e.kind == remnant && e.sign == d.sign || e.kind == damaged && d.sign == requestEnd && d.layer > 0 && e.layer > d.layer
}

// debts are those outstanding: one for each writer of a log.
type debts []debt

const mostDebts = 64

func (d *debts) add(owed debt) {
	*d = append((*d)[max(len(*d)+1-mostDebts, 0):], owed)
}

// settle removes and returns the debt, if any, of whoever wrote a message or remnant. Before is the text before that.
func (d *debts) settle(before []byte, e extent) debt {
	line := lastLine(before)
	isUnknown := len(line) == lookBehind // it began out of sight
	at := slices.IndexFunc(*d, func(owed debt) bool { return owed.prefix.begins(line) })
	if last := len(*d) - 1; at < 0 && last >= 0 && (isUnknown || (*d)[last].isNext && (*d)[last].covers(e)) {
		at = last
	}
	for i := range *d {
		(*d)[i].isNext = false
	}
	if at < 0 {
		return debt{}
	}
	owed := (*d)[at]
	*d = slices.Delete(*d, at, at+1)
	return owed
}
