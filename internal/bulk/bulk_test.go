package bulk

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/mappings"
)

func TestWorkersAndInterruptionsChangeNothing(t *testing.T) {
	source := archive(t, 150)
	for _, ndjson := range []bool{false, true} {
		want := runOn(t, source, Options{NDJSON: ndjson, Workers: 1})
		want.expect(t, 150, 19, 19)
		sameTree(t, runOn(t, source, Options{NDJSON: ndjson, Workers: 7}).dir, want.dir)

		o := Options{Sources: []string{source}, Out: t.TempDir(), NDJSON: ndjson, Workers: 1}
		for _, stage := range []Stage{Reading, Converting, Converting} {
			ctx, cancel := context.WithCancel(t.Context())
			o.Progress = func(p Progress) {
				if p.Stage == stage {
					cancel()
				}
			}
			if _, err := Run(ctx, o); !errors.Is(err, context.Canceled) {
				t.Fatalf("while %s: got %v", stage, err)
			}
			if _, err := os.Stat(filepath.Join(o.Out, summaryFile)); err == nil {
				t.Fatal("an unfinished run has a summary")
			}
		}
		var resumed []Progress
		o.Progress = func(p Progress) { resumed = append(resumed, p) }
		sameTree(t, runOn(t, source, o).dir, want.dir)
		if resumed[0].Stage != Converting || resumed[0].Done < 3*batchItems {
			t.Errorf("the run began again at %+v", resumed[0])
		}
		sameTree(t, runOn(t, source, o).dir, want.dir)
	}
}

func TestShardsShareOutWholeCases(t *testing.T) {
	source, out := archive(t, 100), t.TempDir()
	whole, union := runOn(t, source, Options{}), map[string]string{}
	var read int64
	for i := range 3 {
		d := runOn(t, source, Options{Out: out, Shard: Shard{i, 3}})
		maps.Copy(union, d.messages())
		if read += d.Read; d.Converted < 15 || d.InputDigest != whole.InputDigest {
			t.Errorf("shard %d has %d messages", i, d.Converted)
		}
	}
	if read != whole.Read || !maps.Equal(union, whole.messages()) {
		t.Error("the shards together are not the whole")
	}
}

func TestAFolderIsOnlyForItsOwnRun(t *testing.T) {
	source, out, site := folder(t, "a.xml", v3(1)), t.TempDir(), t.TempDir()
	runOn(t, source, Options{Out: out})
	refused := func(want string, o Options) {
		t.Helper()
		o.Sources, o.Out = []string{source}, out
		before := tree(out)
		if _, err := Run(t.Context(), o); err == nil || !strings.Contains(err.Error(), want) || !maps.Equal(before, tree(out)) {
			t.Errorf("want %q and no change, got %v", want, err)
		}
	}
	refused("--ndjson", Options{NDJSON: true})
	refused("--strict and --to", Options{Convert: convert.Options{To: convert.SOAP, Strict: true}})
	refused("version", Options{Version: "2"})

	must(mappings.Export(site))
	table := filepath.Join(site, "priority.yaml")
	must(0, os.WriteFile(table, []byte(strings.Replace(string(must(os.ReadFile(table))), "G3: C3", "G3: C2", 1)), 0o600))
	var remapped Options
	remapped.Convert.Mapping.Tables = must(mappings.Load(site))
	refused("the mappings", remapped)

	release := must((&run{dir: out}).claimFolder(t.Context()))
	refused("another run", Options{lockWait: time.Millisecond})
	// A killed run may hold the lock a little longer than its shell waits.
	time.AfterFunc(50*time.Millisecond, release)
	runOn(t, source, Options{Out: out})

	must(0, os.Chtimes(filepath.Join(source, "a.xml"), time.Time{}, time.Unix(1e9, 0)))
	refused("the sources", Options{})
	must(0, os.WriteFile(filepath.Join(out, stateFolder, stateFile), []byte(`{"format":2}`), 0o600))
	refused("state format 2", Options{})
	out = folder(t, "mine.txt", "x")
	refused("not empty", Options{})
}

func TestTheOutputMayLieInTheSource(t *testing.T) {
	source := folder(t, "a.xml", v3(1))
	for range 2 {
		runOn(t, source, Options{Out: filepath.Join(source, "out")}).expect(t, 1, 0, 0)
	}
}

func TestADryRunCountsAlikeAndLeavesNothing(t *testing.T) {
	source, empty := archive(t, 30), t.TempDir()
	want := runOn(t, source, Options{})
	t.Setenv("TMPDIR", empty)
	got := must(Run(t.Context(), Options{Sources: []string{source}, Out: filepath.Join(empty, "out"), DryRun: true}))
	if left := must(os.ReadDir(empty)); string(got.JSON()) != want.file(summaryFile) || len(left) > 0 {
		t.Errorf("left %v, and got %s", left, got.JSON())
	}
}

func TestXMLInNDJSONCanBeReadAgain(t *testing.T) {
	d := runOn(t, folder(t, "a", as(convert.BaRS, true, v3(1)), "b", as(convert.BaRS, true, v3(2))), Options{NDJSON: true})
	runOn(t, filepath.Join(d.dir, messagesFile), Options{}).expect(t, 2, 0, 0)
}

func TestReports(t *testing.T) {
	odd := request(2, 0)
	odd.Priority.Code, odd.Time = "<script>", "20260316120000+0000"
	t.Chdir(folder(t, "=1+1/a.xml", v3(1), "=1+1/b.xml", v3(1), "=1+1/c.xml", string(odd.XML()), "=1+1/d.xml", "<Thorne",
		"=1+1/e.xml", strings.Replace(v3(3), "<author ", `<pet>Rex</pet><pet>Tib</pet><author `, 1)))
	d := runOn(t, "=1+1", Options{})
	for name, c := range map[string][2]any{
		"changes":  {d.PriorityChanges, Counts{"R2 → C2": 2, "<script> → C2": 1}},
		"days":     {d.Days, Counts{"2026-03-14": 2, "2026-03-16": 1}},
		"codes":    {d.UnknownCodes, Counts{"priority: <script>": 1}},
		"carried":  {d.CarriedAsText["pet"], 1},
		"warnings": {d.Warnings["endpoint"], 3},
		"copy":     {d.rows(manifestFile)[1], []string{"'=1+1/b.xml", "duplicate", "", "'=1+1/a.xml"}},
		"reject":   {d.rows(rejectsFile)[0][:2], []string{"'=1+1/d.xml", "malformed"}},
	} {
		if fmt.Sprint(c[0]) != fmt.Sprint(c[1]) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	report := d.file(reportFile)
	if !strings.Contains(report, "&lt;script&gt;") || !strings.Contains(report, "15 Mar 2026: 0") || strings.Contains(report, "ZgotmplZ") {
		t.Error(report)
	}
	for _, banned := range []string{"<script", "://", "Thorne", "Rex"} {
		if strings.Contains(report+d.file(rejectsFile), banned) {
			t.Errorf("the reports hold %q", banned)
		}
	}
	for name := range tree(d.dir) {
		if mode := must(os.Stat(filepath.Join(d.dir, name))).Mode(); mode != 0o600 && runtime.GOOS != "windows" {
			t.Errorf("%s is %v", name, mode)
		}
	}
}

func TestStrayDatesDoNotFlattenTheTimeline(t *testing.T) {
	got := newTimeline(Counts{"2001-01-01": 1, "2025-01-01": 100, "2025-12-31": 100, "2099-01-01": 2})
	if got.Unit != "month" || len(got.Columns) != 12 || got.Strays != 3 {
		t.Errorf("got %+v", got)
	}
}

func TestSortingOnDisk(t *testing.T) {
	for _, n := range []int{0, 5, runLength, 2*runLength + 9} {
		s, random := sorter{dir: t.TempDir()}, rand.New(rand.NewPCG(1, 2))
		var got, want []string
		for range n {
			want = append(want, fmt.Sprint(random.IntN(50_000)))
			s.add(want[len(want)-1])
		}
		must(0, s.each(func(record string) error {
			got = append(got, record)
			return nil
		}))
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("%d records are not in order", n)
		}
		s.close()
	}
}
