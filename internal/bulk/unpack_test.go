package bulk

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
)

func TestEveryKindOfInputIsMirrored(t *testing.T) {
	line := func(n int) string { return as(convert.BaRS, true, v3(n)) + "\r\n" }
	d := runOn(t, folder(t,
		"a/one.xml", v3(1), "a/one.json", line(2), "a/.DS_Store", "x",
		"wide.xml", utf16(v3(3), unicode.BigEndian, unicode.UseBOM),
		"several.xml", v3(4)+as(convert.SOAP, false, v3(5)),
		"lines.ndjson.gz", gzipped("\uFEFF"+line(6)+"\n"+line(7)),
		"z.zip", zipped(zip.Deflate, "d/", "", "d/x.xml", v3(8), "y.xml.gz", gzipped(v3(9))),
		"t.tar.gz", gzipped(tarred("./x.xml", v3(10), "in.tar", tarred("y", v3(11)))),
		"two.tar", tarred("x.xml", v3(12))+tarred("x.xml", v3(13)),
		"stu3.json", as(convert.UEC, false, v3(14)),
	), Options{})
	want := strings.Fields(`a/one.xml a/one~2.json lines/000001.xml lines/000002.xml several/000001.json several/000002.json stu3.json
		t/in/y.json t/x.json two/x.json two/x~11.json wide.json z/d/x.json z/y.json`)
	if got := slices.Sorted(maps.Keys(d.messages())); !slices.Equal(got, want) || d.Refused != 0 {
		t.Errorf("got %q\n%s", got, d.file(rejectsFile))
	}
	if d.file("messages/wide.json") != as(convert.BaRS, false, v3(3)) {
		t.Error("the result is not that of convert")
	}
}

func TestEntriesStayInsideAndApart(t *testing.T) {
	var files []string
	for i, name := range []string{"../../../up.xml", "/etc/abs.xml", `..\..\back.xml`, "C:/drive.xml", "nul.xml", "a.xml", "A.xml", "a.json/b.xml",
		"a~7.xml", "..", "x. /y", "=cmd|' /C calc'!A0\n.xml", strings.Repeat("é", 200), strings.Repeat("long/", 900) + "z"} {
		files = append(files, name, v3(i+1))
	}
	root := t.TempDir()
	d := runOn(t, folder(t, "e.zip", zipped(zip.Store, files...)), Options{Out: filepath.Join(root, "a", "b", "out")})
	d.expect(t, int64(len(files)/2), 0, 0)
	for name := range tree(root) {
		if !strings.HasPrefix(name, "a/b/out/") || strings.ContainsAny(name, "\\:|\n") || strings.Contains(name, "/nul.") {
			t.Errorf("wrote %q", name)
		}
	}
}

func TestBadInputIsRefusedAndTheRestConverted(t *testing.T) {
	huge := `<AmbulanceRequest xmlns="urn:hl7-org:v3">` + strings.Repeat("x", convert.DefaultMaxBytes+200_000) + "</AmbulanceRequest>\n"
	packed := gzipped(v3(1) + v3(2) + v3(3)[:5000] + "the end, which is lost")
	badSum := []byte(gzipped(v3(1) + v3(2)))
	badSum[len(badSum)-6]++
	for name, c := range map[string]struct {
		file               string
		converted, refused int64
		reason             string
	}{
		"empty":           {"", 0, 1, "holds no message"},
		"too large":       {gzipped(v3(1) + huge + v3(2)), 2, 1, "over the limit"},
		"cut gzip":        {packed[:len(packed)-20], 2, 1, "unexpected EOF"},
		"cut tar":         {tarred("a", v3(1), "b", v3(2))[:15_000], 1, 1, "unexpected EOF"},
		"tar with no end": {strings.TrimRight(tarred("a", v3(1)), "\x00"), 1, 1, "unexpected EOF"},
		"cut at an entry": {strings.TrimSuffix(tarred("a", v3(1)), string(make([]byte, 1024))), 1, 1, "unexpected EOF"},
		"cut zip":         {zipped(zip.Store, "a", v3(1))[:5000], 0, 1, "zip directory"},
		"bad gzip sum":    {string(badSum), 0, 2, "cannot be trusted"},
		"changed in zip":  {strings.Replace(zipped(zip.Store, "a", v3(1), "b", v3(2)), `"R2"`, `"G4"`, 1), 1, 1, "cannot be trusted"},
		"changed in tar":  {tarred("a.gz", string(badSum), "b", v3(3), "c.gz", packed[:100]), 1, 3, "cannot be trusted"},
		"zip in zip":      {zipped(zip.Store, "a.zip", zipped(zip.Store, "a", v3(1), "b", "text")), 1, 1, "a.zip!b"},
		"deep zip":        {zipped(zip.Store, "a", zipped(zip.Store, "a", gzipped(gzipped(zipped(zip.Store, "a", v3(1)))))), 0, 1, "nested too deeply"},
		"text after gzip": {gzipped(v3(1)) + "and something else", 1, 1, "invalid header"},
		"only text":       {"09:00 started\n09:01 stopped\n", 0, 1, "holds no message"},
		"other XML":       {"<a/>", 0, 1, "neither"},
		"deep":            {gzipped(gzipped(gzipped(gzipped(gzipped(v3(1)))))), 0, 1, "nested too deeply"},
		"deep tar":        {tarred("a", tarred("a", tarred("a", tarred("a", tarred("a", v3(1)))))), 0, 1, "nested too deeply"},
		"copies of a dud": {"<AmbulanceRequest/><AmbulanceRequest/>", 0, 2, "AmbulanceRequest"},
	} {
		t.Run(name, func(t *testing.T) {
			d := runOn(t, folder(t, "bad", c.file, "good.xml", v3(50)), Options{NDJSON: true})
			if d.expect(t, c.converted+1, 0, c.refused); !strings.Contains(d.file(rejectsFile), c.reason) {
				t.Error(d.file(rejectsFile))
			}
		})
	}
}

func TestABombIsGivenUp(t *testing.T) {
	// Members of a gzip file are read as one stream, so a small one can be repeated.
	bombOf := func(pattern string) string {
		return strings.Repeat(gzipped(strings.Repeat(pattern, 1<<20/len(pattern))), 8)
	}
	zeros := bombOf("\x00")
	for name, file := range map[string]string{
		"zeros":        zeros,
		"scraps":       bombOf("<AmbulanceRequest/>"),
		"an inner zip": gzipped(zipLocal) + zeros,
		"text":         bombOf("x"),
		"many":         zipped(zip.Store, "a", zeros, "b", v3(1)),
	} {
		var last item
		unpackAll(t, file, func(it item) { last = it })
		if last.Refusal != bomb || name == "many" && last.source != "f" {
			t.Errorf("%s: got %v", name, last.Refusal)
		}
	}
}

func TestALongQuietLogIsNoBomb(t *testing.T) {
	var a allowance
	text := &rationed{in: bytes.NewReader(make([]byte, 100)), allowance: &a}
	a.waste = 2 * wasteLimit
	a.earn(2 * wasteLimit / 20)
	if _, err := io.ReadAll(text); err != nil {
		t.Error(err)
	}
}

// unpackAll begins with most of the allowance spent, so that a bomb need not be large.
func unpackAll(t *testing.T, data string, visit func(item)) {
	u := unpacker{ctx: t.Context(), scratch: t.TempDir(), bytesRead: new(atomic.Int64), emit: func(b batch) error {
		for _, it := range b.items {
			visit(it)
		}
		return nil
	}}
	u.allowance = allowance{waste: wasteLimit - 1<<20, bombs: mostBombs - 1}
	must(0, u.stream(io.NewSectionReader(meter{strings.NewReader(data), &u}, 0, int64(len(data))), place{"f", "f"}, 0))
	must(0, u.flush())
}

// The files in testdata were made by bzip2, xz, zstd, 7z and zip. Each holds day.log, with three messages.
func TestOtherProgramsArchives(t *testing.T) {
	for _, name := range []string{"day.log.bz2", "day.log.xz", "day.log.zst", "day.tar.xz", "day.7z", "ppmd.7z", "bzip2.zip"} {
		file := string(testkit.Read(t, filepath.Join("testdata", name)))
		changed := []byte(file)
		changed[len(changed)/2] ^= 0x10
		for how, c := range map[string]struct {
			file string
			good bool
		}{
			"whole": {file, true}, "in a zip": {zipped(zip.Deflate, `march\`, "", `march\`+name, file), true}, "in a tar": {gzipped(tarred(name, file)), true},
			"cut": {file[:len(file)/2], false}, "changed": {string(changed), false},
		} {
			d := runOn(t, folder(t, name, c.file), Options{NDJSON: true})
			if c.good && (d.Converted != 3 || d.Refused != 0) || !c.good && (d.Refused == 0 || how == "changed" && d.Converted != 0) {
				t.Errorf("%s %s: converted %d\n%s", name, how, d.Converted, d.file(rejectsFile))
			}
		}
	}
	for _, name := range []string{"secret.7z", "secret-names.7z"} {
		if d := runOn(t, filepath.Join("testdata", name), Options{}); d.Read != 1 || !strings.Contains(d.file(rejectsFile), "encrypted") {
			t.Errorf("%s: %s", name, d.file(rejectsFile))
		}
	}
}

func TestALogsMessagesAreNamedByLineAndItsTextCounted(t *testing.T) {
	one := func(n int) string { return as(convert.BaRS, true, v3(n)) }
	t.Chdir(folder(t, "in/day.log", "started\n\n09:00 got "+one(1)+"\n09:01 got "+one(2)[:900]+"\n09:02 sent "+one(1)+"\n"+one(3), "in/one.csv", "id;body\n1;"+one(4)))
	d := runOn(t, "in", Options{})
	var got []string
	for _, row := range d.rows(manifestFile) {
		got = append(got, strings.Join(row[:3], " "))
	}
	slices.Sort(got)
	want := []string{"in/day.log#1 line 3 converted messages/day.log/000001.xml", "in/day.log#2 line 4 refused ", "in/day.log#3 line 5 duplicate ",
		"in/day.log#4 line 6 converted messages/day.log/000004.xml", "in/one.csv line 2 converted messages/one.csv.xml"}
	if !slices.Equal(got, want) || d.file("messages/one.csv.xml") != as(convert.V3, false, one(4)) {
		t.Errorf("got %q", got)
	}
	if first, second := runOn(t, "in", Options{Shard: Shard{0, 2}}), runOn(t, "in", Options{Shard: Shard{1, 2}}); d.TextLines != 6 || first.TextLines+second.TextLines != 6 {
		t.Errorf("got %d lines of text, and in shards %d and %d", d.TextLines, first.TextLines, second.TextLines)
	}
}

func TestZip64(t *testing.T) {
	const entries = 1<<16 + 5
	data := zipped(zip.Store, slices.Repeat([]string{"a", "b"}, entries)...)
	z, n := must(openZip(strings.NewReader(data), int64(len(data)))), 0
	var last zipEntry
	for e, err := z.next(); err != io.EOF; e, err = z.next() {
		last, n = must(e, err), n+1
	}
	if content := must(io.ReadAll(must(z.open(last)))); n != entries || string(content) != "b" {
		t.Errorf("got %d entries, the last with %q", n, content)
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(zipped(zip.Deflate, "../a", "<a/>", "b.gz", gzipped("{}{}")))
	f.Add(gzipped(tarred("/a/..", "<a/>")))
	f.Add(tarred("a", "{}"))
	for _, path := range must(filepath.Glob("testdata/*.*")) {
		f.Add(string(must(os.ReadFile(path))))
	}
	f.Fuzz(func(t *testing.T, data string) {
		unpackAll(t, data, func(it item) {
			if !filepath.IsLocal(it.name + ".xml") {
				t.Errorf("%q leads outside", it.name)
			}
		})
	})
}
