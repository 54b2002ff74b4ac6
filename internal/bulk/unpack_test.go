package bulk

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/internal/convert"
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
	huge := "<AmbulanceRequest>" + strings.Repeat("x", convert.DefaultMaxBytes+200_000) + "</AmbulanceRequest>\n"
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
		"zip in zip":      {zipped(zip.Store, "a.zip", zipped(zip.Store, "a", v3(1))), 0, 1, "unpack it first"},
		"deep":            {gzipped(gzipped(gzipped(gzipped(gzipped(v3(1)))))), 0, 1, "nested too deeply"},
		"deep tar":        {tarred("a", tarred("a", tarred("a", tarred("a", tarred("a", v3(1)))))), 0, 1, "nested too deeply"},
		"copies of a dud": {"<a/><a/>", 0, 2, "neither"},
	} {
		t.Run(name, func(t *testing.T) {
			d := runOn(t, folder(t, "bad", c.file, "good.xml", v3(50)), Options{NDJSON: true})
			if d.expect(t, c.converted+1, 0, c.refused); !strings.Contains(d.file(rejectsFile), c.reason) {
				t.Error(d.file(rejectsFile))
			}
		})
	}
}

type endless []byte

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestABombIsGivenUp(t *testing.T) {
	for _, pattern := range []string{"\x00", "x", "{}"} {
		var s splitter
		s.reset(endless(bytes.Repeat([]byte(pattern), 1<<16)), true)
		var last item
		for it, ok := s.next(); ok; it, ok = s.next() {
			last = it
		}
		if last.refusal != bomb {
			t.Errorf("%q: got %v", pattern, last.refusal)
		}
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
	f.Fuzz(func(t *testing.T, data string) {
		u := unpacker{emit: func(b batch) error {
			for _, it := range b.items {
				if !filepath.IsLocal(it.name + ".xml") {
					t.Errorf("%q leads outside", it.name)
				}
			}
			return nil
		}}
		must(0, u.stream(io.NewSectionReader(strings.NewReader(data), 0, int64(len(data))), place{"f", "f"}, 0))
		must(0, u.flush())
	})
}
