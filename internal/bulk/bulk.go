// Package bulk converts an archive of messages, and accounts for every one.
//
// A run has three stages. Reading unpacks the sources into a spool, and notes
// each message's digest and ids. Planning sorts those notes on disk to find
// duplicates, and the groups of messages that may share a case. Converting
// gives each group to one worker, which reads its messages in full, puts them
// in order and joins them. Results are taken in the order of the plan, so the
// output depends on neither the clock nor the number of workers.
package bulk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/mappings"
)

// Options describe a run.
type Options struct {
	Sources []string
	Out     string
	Convert convert.Options // its History, Now and OneLine are the run's to set
	NDJSON  bool
	DryRun  bool // convert, and leave nothing behind
	Shard   Shard
	Workers int    // zero is one for each processor
	Version string // of the program; a run is resumed only by the same one

	// These may be nil. They are never called from two goroutines at once.
	Progress func(Progress)
	Refused  func(source string, reason finding.Finding)

	checkpointEvery time.Duration
}

// A Shard is one of Count parts of the work, counted from zero. The zero value is all of it.
type Shard struct{ Index, Count int }

// ParseShard reads I/N.
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, errI := strconv.Atoi(i)
	count, errN := strconv.Atoi(n)
	if errI != nil || errN != nil || index < 0 || index >= count {
		return Shard{}, errors.New("must be I/N with I from 0 to N-1, such as 0/4")
	}
	return Shard{index, count}, nil
}

func (s Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Dir returns the folder that the run writes. Each shard has its own below Out.
func (o Options) Dir() string {
	if o.Shard.Count == 0 {
		return o.Out
	}
	return filepath.Join(o.Out, fmt.Sprintf("shard-%d-of-%d", o.Shard.Index, o.Shard.Count))
}

// A Stage of a run.
type Stage string

// The stages that report progress.
const (
	Reading    Stage = "reading"
	Converting Stage = "converting"
)

// Progress says how far a stage has come. Done and Total are bytes while reading, and then messages.
type Progress struct {
	Stage                 Stage
	Messages, Done, Total int64
}

// A StoppedError ended a run that the same command can resume.
type StoppedError struct{ Cause error }

func (e *StoppedError) Error() string {
	cause := e.Cause.Error()
	if errors.Is(e.Cause, context.Canceled) {
		cause = "interrupted"
	}
	return cause + "; run the same command again to resume"
}

func (e *StoppedError) Unwrap() error { return e.Cause }

type run struct {
	Options
	dir, scratch string
	state        state
	spool, plan  *os.File
}

// Run converts the sources, or resumes doing so. Refused messages are no error.
func Run(ctx context.Context, o Options) (*Summary, error) {
	r := &run{Options: o.withDefaults(), dir: o.Dir()}
	if err := o.checkSources(); err != nil {
		return nil, err
	}
	var err error
	if o.DryRun {
		if r.dir, err = os.MkdirTemp("", "itkbars-bulk"); err != nil {
			return nil, err
		}
		defer os.RemoveAll(r.dir)
	}
	unlock, err := r.claimFolder()
	if err != nil {
		return nil, err
	}
	defer unlock()

	sources := walker{ctx: ctx, sources: o.Sources, scratch: r.scratch}
	for _, dir := range []string{o.Out, r.dir} {
		if info, err := os.Stat(dir); err == nil {
			sources.outputs = append(sources.outputs, info)
		}
	}
	size, digest, err := sources.survey()
	if err != nil {
		return nil, r.stopped(err)
	}
	if err := r.loadState(r.settings(digest)); err != nil {
		return nil, err
	}
	if r.state.Phase != finished {
		err = r.work(ctx, sources, size)
	}
	if err == nil && !o.DryRun {
		err = r.publish()
	}
	if err != nil {
		return nil, r.stopped(err)
	}
	return &r.state.Summary, nil
}

func (o Options) withDefaults() Options {
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	if o.NDJSON {
		// Flushing one file is cheap, and doing it often leaves little to wait for at the end.
		o.checkpointEvery = cmp.Or(o.checkpointEvery, time.Second/4)
	}
	o.checkpointEvery = cmp.Or(o.checkpointEvery, time.Second)
	o.Convert.OneLine, o.Convert.Mapping.Now, o.Convert.Mapping.History = o.NDJSON, time.Time{}, nil
	if o.Convert.Mapping.Tables == nil {
		o.Convert.Mapping.Tables = mappings.Default()
	}
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	if o.Refused == nil {
		o.Refused = func(string, finding.Finding) {}
	}
	return o
}

// checkSources comes first, so that a mistyped name leaves nothing behind.
func (o Options) checkSources() error {
	out, _ := os.Stat(o.Out)
	for _, source := range o.Sources {
		info, err := os.Stat(source)
		switch {
		case err != nil:
			return err
		case os.SameFile(info, out):
			return fmt.Errorf("%s is both a source and the output folder", source)
		case !info.IsDir() && !info.Mode().IsRegular():
			return fmt.Errorf("%s is neither a file nor a folder", source)
		}
	}
	return nil
}

// claimFolder takes a lock that ends with the process, however that ends.
func (r *run) claimFolder() (release func(), err error) {
	if err := checkUnused(r.dir); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(r.statePath(""), 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(r.statePath("lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("locking %s: %w", r.dir, err)
	} else if !locked {
		return nil, fmt.Errorf("another run is writing to %s", r.dir)
	}
	r.scratch = r.statePath("scratch")
	release = func() {
		os.RemoveAll(r.scratch)
		lock.Close()
	}
	if err := cmp.Or(os.RemoveAll(r.scratch), os.Mkdir(r.scratch, 0o700)); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

func (r *run) stopped(cause error) error {
	if r.DryRun || errors.Is(cause, errSpool) {
		return cause
	}
	return &StoppedError{cause}
}

func (r *run) work(ctx context.Context, sources walker, size int64) (err error) {
	mode := os.O_RDWR | os.O_CREATE
	if r.state.Phase == reading {
		mode |= os.O_TRUNC
	}
	if r.spool, err = os.OpenFile(r.statePath(spoolFile), mode, 0o600); err != nil {
		return err
	}
	defer r.spool.Close()
	if r.plan, err = os.OpenFile(r.statePath(planFile), mode, 0o600); err != nil {
		return err
	}
	defer r.plan.Close()
	if r.state.Phase == reading {
		if err := r.prepare(ctx, sources, size); err != nil {
			return err
		}
	} else if info, err := r.plan.Stat(); err != nil || info.Size() != int64(r.state.Planned)*entrySize {
		return cmp.Or(err, errSpool)
	}

	out, err := r.openOutput()
	if err != nil {
		return err
	}
	if err = out.checkpoint(); err == nil {
		err = r.convertAll(ctx, out)
	}
	if err == nil {
		r.state.Phase = finished
	}
	if err == nil || errors.Is(err, context.Canceled) && !out.midJob {
		err = cmp.Or(out.checkpoint(), err)
	}
	return cmp.Or(err, out.close())
}

func (r *run) prepare(ctx context.Context, sources walker, size int64) error {
	catalogue, err := os.CreateTemp(r.scratch, "catalogue")
	if err != nil {
		return err
	}
	defer os.Remove(catalogue.Name())
	defer catalogue.Close()
	p := planner{ctx: ctx, scratch: r.scratch, catalogue: catalogue}
	if p.scanned, err = r.scan(ctx, sources, size, catalogue); err != nil {
		return err
	}
	r.state.Phase, r.state.Summary.InputDigest = converting, p.digest
	if r.Shard.Index == 0 { // so that the shards' counts add up
		r.state.Summary.TextLines = p.textLines
	}
	r.state.Planned, err = p.plan(r.Shard, r.plan)
	return err
}
