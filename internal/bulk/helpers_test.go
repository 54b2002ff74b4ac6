package bulk

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/corpus"
	"github.com/itkbars/itkbars/internal/sample"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func id(n int) string { return fmt.Sprintf("00000000-0000-4000-A000-%012d", n) }

// request n is sent n minutes past nine. It replaces another, unless that is 0.
func request(n, replaces int) *hl7v3.Request {
	r := sample.Request()
	r.ID, r.Time = id(n), fmt.Sprintf("2026031409%02d00+0000", n%60)
	if replaces != 0 {
		r.Replaces = id(replaces)
	}
	return r
}

func v3(n int) string { return string(request(n, 0).XML()) }

func as(to convert.Format, oneLine bool, message string) string {
	return string(must(must(read([]byte(message))).Convert(convert.Options{To: to, OneLine: oneLine})).Body)
}

func utf16(text string, order unicode.Endianness, bom unicode.BOMPolicy) string {
	return must(unicode.UTF16(order, bom).NewEncoder().String(text))
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := must(gzip.NewWriterLevel(&b, gzip.BestSpeed))
	w.Write([]byte(text))
	w.Close()
	return b.String()
}

// zipped, tarred and folder take names and contents in turn.
func zipped(method uint16, files ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for i := 0; i < len(files); i += 2 {
		must(w.CreateHeader(&zip.FileHeader{Name: files[i], Method: method})).Write([]byte(files[i+1]))
	}
	w.Close()
	return b.String()
}

func tarred(files ...string) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for i := 0; i < len(files); i += 2 {
		w.WriteHeader(&tar.Header{Name: files[i], Size: int64(len(files[i+1]))})
		w.Write([]byte(files[i+1]))
	}
	w.Close()
	return b.String()
}

func folder(t *testing.T, files ...string) string {
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(dir, files[i])
		must(0, os.MkdirAll(filepath.Dir(path), 0o700))
		must(0, os.WriteFile(path, []byte(files[i+1]), 0o600))
	}
	return dir
}

// archive has n messages of the corpus in both standards, with copies and junk among them.
func archive(t *testing.T, n int) string {
	var files []string
	for m := range corpus.Messages(7, n) {
		i, body := len(files), m.Request.XML()
		if m.Request.CaseReference()[11]%3 == 0 {
			body = must(m.BaRS())
		}
		files = append(files, fmt.Sprintf("%d/%d.xml", i%7, i), string(body))
		if i%20 == 0 {
			files = append(files, fmt.Sprintf("copies/%d.xml", i), string(body), fmt.Sprintf("junk/%d.xml", i), string(body[:500]))
		}
	}
	return folder(t, files...)
}

type done struct {
	*Summary
	dir string
}

// runOn checks the accounting of every run.
func runOn(t *testing.T, source string, o Options) done {
	t.Helper()
	if o.Sources = []string{source}; o.Out == "" {
		o.Out = filepath.Join(t.TempDir(), "out")
	}
	s, err := Run(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	d := done{s, o.Dir()}
	if s.Read != s.Converted+s.Duplicate+s.Refused || int(s.Read) != len(d.rows(manifestFile)) || int(s.Refused) != len(d.rows(rejectsFile)) ||
		int(s.Converted) != len(d.messages()) {
		t.Fatalf("the accounts do not balance, with %d messages written:\n%s", len(d.messages()), s.JSON())
	}
	return d
}

func (d done) file(name string) string { return string(must(os.ReadFile(filepath.Join(d.dir, name)))) }

func (d done) rows(name string) [][]string {
	return must(csv.NewReader(strings.NewReader(d.file(name))).ReadAll())[1:]
}

// messages returns the results by file name or line.
func (d done) messages() map[string]string {
	if _, err := os.Stat(filepath.Join(d.dir, messagesFile)); err != nil {
		return tree(filepath.Join(d.dir, messagesFolder))
	}
	all := map[string]string{}
	for line := range strings.Lines(d.file(messagesFile)) {
		all[fmt.Sprint(len(all)+1)] = line
	}
	return all
}

func (d done) message(name string) *convert.Message {
	return must(read([]byte(d.file(messagesFolder + "/" + name))))
}

func (d done) expect(t *testing.T, converted, duplicate, refused int64) {
	t.Helper()
	if d.Converted != converted || d.Duplicate != duplicate || d.Refused != refused {
		t.Errorf("converted, duplicate, refused: got %d, %d, %d, want %d, %d, %d\n%.2000s",
			d.Converted, d.Duplicate, d.Refused, converted, duplicate, refused, d.file(rejectsFile))
	}
}

func tree(dir string) map[string]string {
	files := map[string]string{}
	fs.WalkDir(os.DirFS(dir), ".", func(path string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			files[path] = string(must(os.ReadFile(filepath.Join(dir, path))))
		}
		return err
	})
	return files
}

func sameTree(t *testing.T, got, want string) {
	t.Helper()
	a, b := tree(got), tree(want)
	for name := range b {
		if a[name] != b[name] {
			t.Fatalf("%s differs", name)
		}
	}
	if len(a) != len(b) {
		t.Fatalf("got %d files, want %d", len(a), len(b))
	}
}
