package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/testkit"
)

var update = flag.Bool("update", false, "write the stories' effects, and the tables of docs/call.md, afresh")

// The race detector makes a history ten times as slow, and finds nothing in code with no goroutines.
// So .ci/run also runs the full number without it.
func TestRandomHistoriesBreakNoInvariant(t *testing.T) {
	histories := 20_000
	if raceDetector {
		histories = 1000
	}
	result := simulate(1, histories)
	if result.failure != "" {
		t.Fatal("\n" + result.failure)
	}
	if unreached := result.reached.unreached(); !raceDetector && len(unreached) > 0 {
		t.Errorf("no history reached %q", unreached)
	}
	for _, invariant := range []string{"Urgency", "Stand-down", "Silence", "Outcomes", "Honest OK", "No bounce", "Ownership", "Timers", "Attention"} {
		if result.reached["check\t"+invariant] == 0 {
			t.Errorf("no history put %s to the test", invariant)
		}
	}
}

func TestASeedGivesOneHistory(t *testing.T) {
	for seed := range uint64(100) {
		first, _ := draw(seed, tally{})
		again, _ := draw(seed, tally{})
		if diff := cmp.Diff(tell(first), tell(again)); diff != "" {
			t.Fatalf("seed %d:\n%s", seed, diff)
		}
	}
}

func TestStories(t *testing.T) {
	files, _ := filepath.Glob("stories/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no stories")
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(t *testing.T) {
			want := strings.ReplaceAll(string(testkit.Read(t, file)), "\r", "")
			var told []string
			for script := range strings.SplitSeq(want, storyBreak) {
				told = append(told, retell(t, script))
			}
			got := strings.Join(told, storyBreak)
			if strings.Contains(got, "nothing happens") {
				t.Errorf("a step could not be taken:\n%s", got)
			}
			wantFile(t, file, want, got)
		})
	}
}

// storyBreak begins another call, with everything as new.
const storyBreak = "\n----\n"

// retell plays the steps of a script, and returns it with the effects that they really have.
func retell(t *testing.T, script string) string {
	w := newWorld(tally{}, true)
	for line := range strings.Lines(script) {
		switch {
		case line == "\n" || strings.HasPrefix(line, "#"):
			w.story.WriteString(line)
		case !strings.HasPrefix(line, " "):
			w.play(strings.TrimSpace(line))
		}
	}
	story := w.story.String()
	if w.finish(); w.broken != nil {
		t.Errorf("it breaks %s: %s", w.broken.invariant, w.broken.how)
	}
	return story
}

func wantFile(t *testing.T, file, want, got string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-file +code):\n%s", file, diff)
		// The run still fails, so that someone reads what has changed.
		if *update {
			os.WriteFile(file, []byte(got), 0o644)
		}
	}
}

func TestManualShowsTheCodesStatesAndReasons(t *testing.T) {
	const page = "../../docs/call.md"
	id := func(s call.State) string { return strings.ReplaceAll(string(s), "-", "_") }
	diagram := "```mermaid\nstateDiagram-v2\n  [*] --> " + id(call.NotDelivered) + "\n"
	var arrows []string
	causes := map[string][]string{}
	for _, transition := range call.Transitions {
		arrow := id(transition.From) + " --> " + id(transition.To)
		if causes[arrow] == nil {
			arrows = append(arrows, arrow)
		}
		causes[arrow] = append(causes[arrow], string(transition.Cause))
	}
	for _, arrow := range arrows {
		diagram += "  " + arrow + ": " + strings.Join(causes[arrow], ", ") + "\n"
	}
	want := strings.ReplaceAll(string(testkit.Read(t, page)), "\r", "")
	wantFile(t, page, want, regexp.MustCompile("(?s)```mermaid.*?```").ReplaceAllLiteralString(want, diagram+"```"))
	for _, reason := range call.Reasons() {
		if !strings.Contains(want, "| `"+string(reason)+"` |") {
			t.Errorf("%s does not explain %s", page, reason)
		}
	}
}
