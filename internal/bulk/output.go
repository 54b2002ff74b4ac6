package bulk

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/jsontext"
)

// What a run leaves in its folder.
const (
	messagesFolder = "messages"
	messagesFile   = "messages.ndjson"
	manifestFile   = "manifest.csv"
	rejectsFile    = "rejects.csv"
	reportFile     = "report.html"
	summaryFile    = "summary.json"
)

// deliver writes a result's file, or else adds its line to the chunk.
func (j *job) deliver(result *convert.Result, name string, e entry, o *outcome) error {
	extension := ".json"
	if bytes.HasPrefix(result.Body, []byte("<")) {
		extension = ".xml"
	}
	switch j.body = result.Body; {
	case j.DryRun:
	case j.NDJSON:
		o.isLine = true
		j.chunk.addLine(result.Body, extension == ".xml")
	default:
		if e.flags&nameTaken != 0 {
			name += "~" + strconv.FormatUint(e.number+1, 10)
		}
		o.file = messagesFolder + "/" + name + extension
		temporary := filepath.Join(j.scratch, strconv.FormatUint(e.number, 10))
		return writeWhole(filepath.Join(j.dir, filepath.FromSlash(o.file)), temporary, result.Body)
	}
	return nil
}

func (c *chunk) addLine(body []byte, quoted bool) {
	if c.lines == nil {
		c.lines = lineBuffers.Get().(*[]byte)
	}
	lines := *c.lines
	if quoted {
		lines = jsontext.AppendQuoted(lines, body)
	} else {
		lines = append(lines, body...)
	}
	*c.lines = append(lines, '\n')
}

// writeWhole never leaves part of a file at path.
func writeWhole(path, temporary string, data []byte) error {
	if err := os.WriteFile(temporary, data, 0o600); err != nil {
		return err
	}
	err := os.Rename(temporary, path)
	if errors.Is(err, fs.ErrNotExist) {
		if err = os.MkdirAll(filepath.Dir(path), 0o700); err == nil {
			err = os.Rename(temporary, path)
		}
	}
	return err
}

// A growing file stays in the state folder until it is complete.
type growing struct {
	*bufio.Writer
	name string
	file *os.File
}

// output takes the outcomes in the order of the plan, on one goroutine.
type output struct {
	*run
	lines, manifest, rejects growing
	midJob                   bool
	saver                    saver
}

func (o *output) files() []*growing { return []*growing{&o.lines, &o.manifest, &o.rejects} }

// openOutput cuts each file back to the last checkpoint.
func (r *run) openOutput() (*output, error) {
	o := &output{run: r, lines: growing{name: messagesFile}, manifest: growing{name: manifestFile}, rejects: growing{name: rejectsFile}}
	for _, g := range o.files() {
		var err error
		if g.file, err = openAt(r.statePath(g.name), r.state.Sizes[g.name]); err != nil {
			o.close()
			return nil, err
		}
		g.Writer = bufio.NewWriterSize(g.file, 256<<10)
	}
	if r.state.Sizes[manifestFile] == 0 {
		o.manifest.WriteString("source,outcome,output,duplicate_of\n")
		o.rejects.WriteString("source,kind,reason\n")
	}
	return o, nil
}

func openAt(path string, size int64) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if end, _ := file.Seek(0, io.SeekEnd); end < size {
		err = errSpool
	} else if err = file.Truncate(size); err == nil {
		_, err = file.Seek(size, io.SeekStart)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

func (o *output) close() (err error) {
	err = o.saver.wait()
	for _, g := range o.files() {
		if g.file != nil {
			err = cmp.Or(err, g.file.Close())
		}
	}
	return err
}

func (o *output) take(c chunk) error {
	o.midJob = true
	if c.lines != nil {
		if _, err := o.lines.Write(*c.lines); err != nil {
			return err
		}
		*c.lines = (*c.lines)[:0]
		lineBuffers.Put(c.lines)
	}
	for _, outcome := range c.outcomes {
		if err := o.write(outcome); err != nil {
			return err
		}
	}
	o.Progress(Progress{Stage: Converting, Messages: o.state.Summary.Read, Done: o.state.Summary.Read, Total: int64(o.state.Planned)})
	if c.end == 0 {
		return nil
	}
	o.state.Done, o.midJob = c.end, false
	if o.saver.due(o.checkpointEvery) {
		return o.checkpoint()
	}
	return nil
}

func (o *output) write(it outcome) error {
	summary := &o.state.Summary
	summary.count(it)
	switch {
	case it.refusal.Kind != "":
		o.Refused(printable(it.source), it.refusal)
		return cmp.Or(writeRow(o.rejects.Writer, it.source, it.refusal.Kind, it.refusal.Error()), writeRow(o.manifest.Writer, it.source, "refused", "", ""))
	case it.duplicateOf != "":
		return writeRow(o.manifest.Writer, it.source, "duplicate", "", it.duplicateOf)
	case it.isLine:
		it.file = fmt.Sprintf("%s:%d", messagesFile, summary.Converted)
	}
	return writeRow(o.manifest.Writer, it.source, "converted", it.file, "")
}

// writeRow quotes every cell, since some spreadsheets split at semicolons, and
// puts an apostrophe before one that could be run as a formula.
func writeRow(w *bufio.Writer, cells ...string) error {
	for i, cell := range cells {
		if i > 0 {
			w.WriteByte(',')
		}
		if cell = printable(cell); cell == "" {
			continue
		}
		w.WriteByte('"')
		if strings.IndexAny(strings.TrimSpace(cell), "=+-@＝＋－＠") == 0 {
			w.WriteByte('\'')
		}
		w.WriteString(strings.ReplaceAll(cell, `"`, `""`))
		w.WriteByte('"')
	}
	return w.WriteByte('\n')
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

// publish moves the finished files into place, the summary last. It may be repeated.
func (r *run) publish() error {
	if !r.NDJSON {
		if err := os.MkdirAll(filepath.Join(r.dir, messagesFolder), 0o700); err != nil {
			return err
		}
		os.Remove(r.statePath(messagesFile))
	}
	// Removing these first makes room on a disk that is nearly full.
	if err := cmp.Or(os.RemoveAll(r.statePath(spoolFile)), os.RemoveAll(r.statePath(planFile))); err != nil {
		return err
	}
	for _, name := range []string{messagesFile, manifestFile, rejectsFile} {
		if err := os.Rename(r.statePath(name), filepath.Join(r.dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	report, err := r.state.Summary.report(r.Convert.Mapping.Tables)
	if err != nil {
		return err
	}
	if err := r.writeDurably(filepath.Join(r.dir, reportFile), report); err != nil {
		return err
	}
	return r.writeDurably(filepath.Join(r.dir, summaryFile), r.state.Summary.JSON())
}
