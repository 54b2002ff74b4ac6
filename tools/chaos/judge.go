package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A judge holds one call's record to one invariant.
type judge func(*record, *findings)

// The nine invariants of a call, then what no crash may do.
var judges = []struct {
	name string
	judge
}{
	{"Urgency", judgeUrgency}, {"Stand-down", judgeStandDown}, {"Silence", judgeSilence},
	{"Outcomes", judgeOutcomes}, {"Honest OK", judgeHonestOK}, {"No bounce", judgeNoBounce},
	{"Ownership", judgeOwnership}, {"Timers", judgeTimers}, {"Attention", judgeAttention},
	{"Delivery", judgeDelivery},
}

// findings are one judge's, of one call.
type findings struct {
	checks      int
	faults      []string
	outstanding bool // one of the faults may yet come right
}

func (f *findings) require(holds bool, fault string) {
	if f.checks++; !holds && !slices.Contains(f.faults, fault) {
		f.faults = append(f.faults, fault)
	}
}

// await is require, for what the outbox or a timer may still bring about.
func (f *findings) await(holds bool, fault string) {
	f.require(holds, fault)
	f.outstanding = f.outstanding || !holds
}

type verdict struct {
	trouble     string
	calls       int
	checks      map[string]int       // by judge
	broken      map[string]int       // calls, by judge
	faults      map[string][]*record // by judge and fault
	others      []string             // faults of no one call
	outstanding bool
	repeats     int // ids that a CAD was given again
}

func judgeAll(records []*record) *verdict {
	v := &verdict{calls: len(records), checks: map[string]int{}, broken: map[string]int{}, faults: map[string][]*record{}}
	for _, r := range records {
		for _, j := range judges {
			var f findings
			j.judge(r, &f)
			v.checks[j.name] += f.checks
			v.broken[j.name] += min(len(f.faults), 1)
			v.outstanding = v.outstanding || f.outstanding
			for _, fault := range f.faults {
				v.faults[j.name+": "+fault] = append(v.faults[j.name+": "+fault], r)
			}
		}
		v.repeats += r.repeats()
	}
	return v
}

func (v *verdict) count() int {
	n := len(v.others)
	for _, records := range v.faults {
		n += len(records)
	}
	return n
}

// String tells each kind of fault by its shortest story. The faults come last, where a cut log still has them.
func (v *verdict) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d calls, %s\nA CAD was given the same id again %d times\n", v.calls, v.trouble, v.repeats)
	for _, j := range judges {
		fmt.Fprintf(&text, "%-10s %6d checks, broken in %d calls\n", j.name, v.checks[j.name], v.broken[j.name])
	}
	for _, fault := range slices.Sorted(maps.Keys(v.faults)) {
		records := v.faults[fault]
		r := slices.MinFunc(records, func(a, b *record) int { return cmp.Compare(len(a.story()), len(b.story())) })
		fmt.Fprintf(&text, "\nA call %s:\n  %s\n%s. Calls: %d, of which that is the shortest.\n", r.flow, strings.Join(r.story(), "\n  "), fault, len(records))
	}
	for _, fault := range v.others {
		fmt.Fprintln(&text, fault)
	}
	fmt.Fprintf(&text, "Faults: %d\n", v.count())
	return text.String()
}
