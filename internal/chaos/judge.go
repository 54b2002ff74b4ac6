package main

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/simulate"
)

// arrival is a message that a far side took.
type arrival struct {
	place     string // whose record it is
	what      string // a version, a status, failSafe or outcome
	id        string // the HL7 v3 request id, or the X-Request-Id
	reference string // of the incident that a version went to
}

const (
	failSafe = "the fail-safe"
	outcome  = "the outcome"
)

func version(n int) string { return "version " + strconv.Itoa(n) }

// records are the arrivals of each call, each place's in order. The gateway has no say in them.
type records struct {
	byNumber   map[int][]arrival
	byBundleID map[string][]arrival // statuses, which carry no complaint
}

var tag = regexp.MustCompile(`^Chaos call (\d+) (version \d+)`)

func readRecords(f *farSides) records {
	all := records{map[int][]arrival{}, map[string][]arrival{}}
	for place, taken := range map[string][]simulate.Received{
		"our CAD": f.cad.Accepted(), "RYD": f.south.Accepted(), "AMB123": f.peer.Accepted(), "CAS01": f.cas.Accepted(),
	} {
		for _, got := range taken {
			all.add(place, got)
		}
	}
	return all
}

func (all records) add(place string, got simulate.Received) {
	a := arrival{place: place, id: got.Header.Get("X-Request-Id")}
	if m := got.Message; m == nil {
		a.id = got.Request.ID
	} else if m.Kind == bars.Response {
		a.what = m.Report().Status
		all.byBundleID[m.RespondsTo()] = append(all.byBundleID[m.RespondsTo()], a)
		return
	} else if m.Kind == bars.Cancellation {
		return
	}
	found := tag.FindSubmatch(got.Body[max(bytes.Index(got.Body, []byte("Chaos call")), 0):])
	if found == nil {
		return // its call will be missed
	}
	switch {
	case bytes.Contains(got.Body, []byte(outcomeWords)):
		a.what = outcome
	case bytes.Contains(got.Body, []byte("VALIDATION NOT COMPLETED")):
		a.what = failSafe
	default:
		a.what, a.reference = string(found[2]), got.Reference
	}
	number, _ := strconv.Atoi(string(found[1]))
	all.byNumber[number] = append(all.byNumber[number], a)
}

type verdict struct {
	trouble     string
	faults      []string
	outstanding bool // one of the faults may yet come right

	calls, requests, statuses, failSafes, outcomes int     // all but the calls were due
	repeats                                        int     // ids that a CAD was given again
	doubled                                        []*call // each must be put before an operator
}

var destinations = map[flow]string{toBaRS: "AMB123", forwarded: "RYD", fromBaRS: "our CAD", breached: "CAS01", validated: "CAS01"}

func judge(calls []*call, all records) *verdict {
	v := &verdict{calls: len(calls)}
	for _, c := range calls {
		if c.err != nil {
			v.fault(c, "its sender gave up: %v", c.err)
		}
		arrivals := slices.Concat(all.byNumber[c.number], all.byBundleID[c.id])
		v.judgeDelivery(c, arrivals)
		v.judgeIdentity(c, arrivals)
		v.judgeOrder(c, arrivals, []string{version(0), version(1), version(2)})
		v.judgeOrder(c, arrivals, statuses)
	}
	return v
}

func (v *verdict) fault(c *call, format string, args ...any) {
	v.faults = append(v.faults, fmt.Sprintf("call %d (%s, %s): ", c.number, c.flow, c.id)+fmt.Sprintf(format, args...))
}

func (v *verdict) judgeDelivery(c *call, arrivals []arrival) {
	arrived := func(place, what string) bool {
		return slices.ContainsFunc(arrivals, func(a arrival) bool { return a.place == place && a.what == what })
	}
	due := func(count *int, place, what string) (missing bool) {
		if *count++; arrived(place, what) {
			return false
		}
		v.fault(c, "%s did not reach %s", what, place)
		return true
	}
	for _, n := range c.acknowledged {
		due(&v.requests, destinations[c.flow], version(n))
	}
	for _, status := range c.statuses {
		v.outstanding = due(&v.statuses, "AMB123", status) || v.outstanding
	}
	// A validator that has the request may be sitting on it, whatever its sender was told.
	if c.outcome {
		due(&v.outcomes, "our CAD", outcome)
	} else if arrived("CAS01", version(0)) {
		v.outstanding = due(&v.failSafes, "our CAD", failSafe) || v.outstanding
	}
}

func (v *verdict) judgeIdentity(c *call, arrivals []arrival) {
	ids, incidents := map[string]string{}, map[string]bool{}
	for _, a := range arrivals {
		if id, seen := ids[a.what]; seen && id != a.id {
			v.fault(c, "%s reached %s under two ids", a.what, a.place)
		} else if seen {
			v.repeats++
		}
		ids[a.what] = a.id
		if a.reference != "" {
			incidents[a.reference] = true
		}
	}
	// If a peer may have an original but will not say, its update goes as a new referral by design.
	if len(incidents) == 2 && c.hurried && c.flow == toBaRS {
		v.doubled = append(v.doubled, c)
	} else if len(incidents) > 1 {
		v.fault(c, "it made %d incidents", len(incidents))
	}
}

// judgeOrder allows gaps and repeats, but no step back.
func (v *verdict) judgeOrder(c *call, arrivals []arrival, order []string) {
	furthest := 0
	for _, a := range arrivals {
		i := slices.Index(order, a.what)
		if i >= 0 && i < furthest {
			v.fault(c, "%s overtook %s", order[furthest], a.what)
		}
		furthest = max(furthest, i)
	}
}

func (v *verdict) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n%d calls. Due: %d acknowledged requests and updates, %d status updates, %d fail-safes, %d outcomes\n",
		v.trouble, v.calls, v.requests, v.statuses, v.failSafes, v.outcomes)
	fmt.Fprintf(&text, "A CAD was given the same id again %d times\n", v.repeats)
	fmt.Fprintf(&text, "An update to an unconfirmed referral went as a new one, for an operator to check, %d times\n", len(v.doubled))
	fmt.Fprintf(&text, "Faults: %d\n", len(v.faults))
	for _, fault := range v.faults[:min(len(v.faults), 30)] {
		fmt.Fprintf(&text, "  %.400s\n", fault)
	}
	return text.String()
}
