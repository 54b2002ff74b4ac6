// Simulate runs random histories of a call through package call, and checks its invariants.
//
// A history is a story: lines that a person can read (step.go). They move models of a CAD, a
// validator and neighbours, which keep their own records (farsides.go). A model of the gateway's
// loop joins those to the real deciding code (gateway.go). The judge goes by the models' records (judge.go).
package main

import (
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"text/tabwriter"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

func main() {
	histories := flag.Int("histories", 20_000, "how many to run")
	seed := flag.Uint64("seed", 1, "that of the first; each of the others has the next")
	flag.Parse()
	debug.SetGCPercent(1600) // a history leaves nothing behind, so the heap is tiny
	start := time.Now()
	result := simulate(*seed, *histories)
	if result.failure != "" {
		fmt.Print(result.failure)
		os.Exit(1)
	}
	result.reached.print(os.Stdout)
	fmt.Printf("\n%d histories of %d steps in all broke no invariant, in %s\n", *histories, result.steps, time.Since(start).Round(time.Second))
}

type result struct {
	steps   int
	reached tally
	failure string // the first that was found, as a short story
}

func simulate(firstSeed uint64, histories int) result {
	all := result{reached: tally{}}
	var (
		mu      sync.Mutex
		next    atomic.Int64
		failed  atomic.Bool
		workers sync.WaitGroup
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			own := result{reached: tally{}}
			for i := next.Add(1) - 1; i < int64(histories) && !failed.Load(); i = next.Add(1) - 1 {
				seed := firstSeed + uint64(i)
				steps, w := draw(seed, own.reached)
				own.steps += len(steps)
				if w.broken != nil && failed.CompareAndSwap(false, true) {
					own.failure = fmt.Sprintf("# Seed %d breaks %s: %s\n\n%s", seed, w.broken.invariant, w.broken.how, tell(shrink(steps, w.broken.invariant)))
				}
			}
			mu.Lock()
			defer mu.Unlock()
			all.steps, all.failure = all.steps+own.steps, all.failure+own.failure
			for what, n := range own.reached {
				all.reached[what] += n
			}
		})
	}
	workers.Wait()
	return all
}

// shrink takes out steps, and then details of steps, for as long as the same invariant breaks.
func shrink(steps []string, invariant string) []string {
	breaks := func(candidate []string) bool {
		w := replay(candidate, false)
		return w.broken != nil && w.broken.invariant == invariant
	}
	for shrunk := true; shrunk; {
		shrunk = false
		for i := len(steps) - 1; i >= 0; i-- {
			candidates := [][]string{slices.Delete(slices.Clone(steps), i, i+1)}
			if cut := strings.LastIndex(steps[i], ", "); cut >= 0 {
				candidates = append(candidates, slices.Replace(slices.Clone(steps), i, i+1, steps[i][:cut]))
			}
			if found := slices.IndexFunc(candidates, breaks); found >= 0 {
				steps, shrunk = candidates[found], true
			}
		}
	}
	return steps
}

func replay(steps []string, narrate bool) *world {
	w := newWorld(tally{}, narrate)
	for _, step := range steps {
		w.play(step)
	}
	w.finish()
	return w
}

// tell returns steps with what came of each beneath it.
func tell(steps []string) string { return replay(steps, true).story.String() }

// tally counts how often each transition, reason for attention and check was reached.
type tally map[string]int

func transitionName(t call.Transition) string {
	return "transition\t" + string(t.From) + " -> " + string(t.To) + " (" + string(t.Cause) + ")"
}

// unreached returns the transitions and reasons that no history came to.
func (t tally) unreached() (names []string) {
	for _, transition := range call.Transitions {
		names = append(names, transitionName(transition))
	}
	for _, reason := range call.Reasons() {
		if reason != call.Damaged { // the store raises it, and the model's rows cannot be damaged
			names = append(names, "attention\t"+string(reason))
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return t[name] > 0 })
}

func (t tally) print(out io.Writer) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, name := range slices.Sorted(slices.Values(slices.AppendSeq(t.unreached(), maps.Keys(t)))) {
		fmt.Fprintf(table, "%s\t%d\n", name, t[name])
	}
	table.Flush()
}
