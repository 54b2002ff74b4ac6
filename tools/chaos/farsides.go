package main

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// dice are safe for concurrent use.
type dice struct {
	mu   sync.Mutex
	rand *rand.Rand
}

func (d *dice) roll(n int) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.rand.IntN(n)
}

func (d *dice) oneIn(n int) bool { return d.roll(n) == 0 }

func pick[T comparable](d *dice, choices ...T) T { return choices[d.roll(len(choices))] }

func (d *dice) upTo(longest time.Duration) time.Duration {
	return time.Duration(1+d.roll(int(longest.Milliseconds()))) * time.Millisecond
}

// farSides are all that the gateways call. Until told to behave, they mishandle one message in five.
type farSides struct {
	cad, south simulate.CAD // ours, and that of the ITK peer RYD
	peer, cas  simulate.Peer

	dice         *dice
	longestStall time.Duration
	behave       atomic.Bool
	mischief     atomic.Int64
	servers      []*httptest.Server
}

var misdeeds = []simulate.Action{
	simulate.Refuse, simulate.Refuse, simulate.Stall, simulate.Reset, simulate.Garbage,
	simulate.AnswerLate, simulate.AnswerLate, simulate.LoseAnswer, simulate.LoseAnswer, simulate.LoseAnswer,
}

func (f *farSides) nextStep() simulate.Step {
	if f.behave.Load() || !f.dice.oneIn(5) {
		// A moment's thought, so that many a kill lands in mid-call.
		return simulate.Step{Action: simulate.AnswerLate, Delay: f.dice.upTo(40 * time.Millisecond)}
	}
	f.mischief.Add(1)
	return simulate.Step{Action: pick(f.dice, misdeeds...), Delay: f.dice.upTo(f.longestStall), Code: itk.RetryableFailure}
}

func (f *farSides) serve(standIn http.Handler, scriptPost, scriptGet func(...simulate.Step)) (url string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			scriptPost(f.nextStep())
		} else if scriptGet != nil {
			scriptGet(f.nextStep())
		}
		standIn.ServeHTTP(w, r)
	}))
	f.servers = append(f.servers, server)
	return server.URL
}

// start returns the part of a gateway's configuration that names them.
func (f *farSides) start(breach time.Duration) (config string) {
	f.south.Prefix, f.peer.Prefix, f.cas.Prefix = neighbour, peer, validator
	return fmt.Sprintf(`cad: {url: "%s/itk"}
peers:
  - {ods: AMB123, name: East Ambulance, service_id: "2222222222", bars: {url: %q, use_case: a6t2, format: xml}}
  - {ods: CAS01, name: County CAS, service_id: "3333333333", bars: {url: %q, use_case: a4t1, breach: %s}}
  - {ods: RYD, name: South Ambulance, itk: {url: "%s/itk"}}
`, f.serve(&f.cad, f.cad.Script, nil), f.serve(&f.peer, f.peer.Script, f.peer.ScriptLookups),
		f.serve(&f.cas, f.cas.Script, f.cas.ScriptLookups), breach, f.serve(&f.south, f.south.Script, nil))
}

func (f *farSides) received() map[string][]simulate.Received {
	return map[string][]simulate.Received{ourCAD: f.cad.Received(), neighbour: f.south.Received(), peer: f.peer.Received(), validator: f.cas.Received()}
}

func (f *farSides) close() {
	for _, stop := range []func(){f.cad.Close, f.south.Close, f.peer.Close, f.cas.Close} {
		stop()
	}
	for _, server := range f.servers {
		server.Close()
	}
}
