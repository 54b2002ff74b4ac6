package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/bulk"
	"github.com/itkbars/itkbars/internal/sample"
)

func TestBulkCommand(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string][]byte{"good.xml": sample.Request().XML(), "bad.xml": []byte("<")} {
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		args   string
		status int
		want   string
	}{
		{"good.xml good.xml --out a", 0, "read 2 = converted 1 + duplicate 1 + refused 0"},
		{"good.xml bad.xml --out b", 1, "rejects.csv"},
		{"good.xml bad.xml --out b", 1, "converted 1 + duplicate 0 + refused 1"},
		{"good.xml bad.xml --out b --ndjson", 1, "differs from this one in --ndjson"},
		{"bad.xml --dry-run", 1, "refused: bad.xml: line 1"},
		{"good.xml --dry-run --strict", 1, `"endpoint": 1`},
		{"good.xml --out c --shard 0/1", 0, filepath.Join("c", "shard-0-of-1")},
		{"absent.xml --out d", 1, "absent.xml"},
		{"good.xml", 2, "--out"},
		{"good.xml --out d --shard 4/4", 2, "from 0 to N-1"},
		{"good.xml --out d --workers 0", 2, "--workers"},
	} {
		if status, stdout, stderr := itkbars("", strings.Fields("bulk "+c.args)...); status != c.status || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%s: exit %d\n%s%s", c.args, status, stdout, stderr)
		}
	}
	if _, err := os.Stat("d"); err == nil {
		t.Error("a mistaken command made its folder")
	}
}

func TestProgressLinesCountOnlyThisRun(t *testing.T) {
	var out strings.Builder
	m := newProgressMeter(&out)
	for i, seconds := range []int64{0, 5, 10} {
		m.now = func() time.Time { return time.Unix(seconds, 0) }
		done := int64(5000 + 500*i)
		m.show(bulk.Progress{Stage: bulk.Converting, Messages: done, Done: done, Total: 15000})
	}
	if want := " 33% converting: 5,000 messages\n 40% converting: 6,000 messages, 100/s, 1m30s left\n"; out.String() != want {
		t.Errorf("got %q", out.String())
	}
}
