package bulk

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
)

// stateFormat changes whenever the meaning of any file in the state folder does.
const stateFormat = 1

const (
	stateFolder = ".itkbars"
	stateFile   = "state.json"
	spoolFile   = "spool"
	planFile    = "plan"
)

type phase string

const (
	reading    phase = "reading"
	converting phase = "converting"
	finished   phase = "finished"
)

// state is a checkpoint. All that it counts was on disk before it was.
type state struct {
	Format   int               `json:"format"`
	Settings map[string]string `json:"settings"` // all that decides the output
	Phase    phase             `json:"phase"`
	Planned  uint64            `json:"planned"`
	Done     uint64            `json:"done"` // entries of the plan
	Sizes    map[string]int64  `json:"sizes"`
	Summary  Summary           `json:"summary"`
}

func (r *run) statePath(name string) string { return filepath.Join(r.dir, stateFolder, name) }

// settings are named as the user would name them, for the refusal of a resume.
func (o Options) settings(sources string) map[string]string {
	c, m := o.Convert, o.Convert.Mapping
	settings := map[string]string{
		"the version of itkbars": o.Version,
		"the sources":            sources,
		"the mappings":           m.Tables.Digest(),
		"the configuration":      fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %q %v", m.Sender, m.Receiver, m.Directory, m.Zone))),
		"--to":                   string(c.To),
		"--format":               strconv.FormatBool(c.XML),
		"--use-case":             strings.ToLower(m.UseCase),
		"--strict":               strconv.FormatBool(c.Strict),
		"--ndjson":               strconv.FormatBool(o.NDJSON),
		"--shard":                o.Shard.String(),
		"cad.notes":              "",
	}
	if m.NoteLimits != (fhirmap.NoteLimits{}) { // the last release stored no such setting
		settings["cad.notes"] = fmt.Sprint(m.NoteLimits)
	}
	return settings
}

// checkUnused refuses a folder that holds anything but an earlier run's work, which could be overwritten.
func checkUnused(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, stateFolder, stateFile)); err == nil {
		return nil
	}
	used := false
	err := list(dir, func(name string) { used = used || name != stateFolder && name != "lost+found" })
	if used {
		return fmt.Errorf("%s is not empty, and holds no run to resume; choose another folder", dir)
	} else if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// loadState takes up the folder's run, or begins one.
func (r *run) loadState(settings map[string]string) error {
	data, err := os.ReadFile(r.statePath(stateFile))
	if errors.Is(err, fs.ErrNotExist) {
		r.state = state{Format: stateFormat, Settings: settings, Phase: reading, Sizes: map[string]int64{}, Summary: newSummary(r.Options)}
		return r.saveState()
	} else if err != nil {
		return err
	}
	r.state = state{Sizes: map[string]int64{}, Summary: newSummary(r.Options)}
	if err := json.Unmarshal(data, &r.state); r.state.Format != stateFormat && r.state.Format != 0 {
		return fmt.Errorf("%s holds a run in state format %d, and this version reads %d; finish it with the version that began it", r.dir, r.state.Format, stateFormat)
	} else if err != nil || !slices.Contains([]phase{reading, converting, finished}, r.state.Phase) || r.state.Done > r.state.Planned {
		return fmt.Errorf("%s: %w", r.dir, errSpool)
	}
	changed := slices.DeleteFunc(slices.Sorted(maps.Keys(settings)), func(name string) bool { return settings[name] == r.state.Settings[name] })
	if len(changed) > 0 {
		return fmt.Errorf("%s holds a run that differs from this one in %s; repeat that run's command, or choose another folder", r.dir, strings.Join(changed, " and "))
	}
	return nil
}

func (r *run) saveState() error {
	data, err := json.Marshal(r.state)
	if err != nil {
		return err
	}
	return r.writeDurably(r.statePath(stateFile), data)
}

func (r *run) writeDurably(path string, data []byte) error {
	file, err := os.CreateTemp(r.scratch, "new")
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = cmp.Or(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// checkpoint saves in the background, since waiting for the disk would hold up every worker.
func (o *output) checkpoint() error {
	if err := o.saver.wait(); err != nil || o.DryRun {
		return err
	}
	var files []*os.File
	for _, g := range o.files() {
		err := g.Flush()
		if err == nil {
			o.state.Sizes[g.name], err = g.file.Seek(0, io.SeekCurrent)
		}
		if err != nil {
			return err
		}
		files = append(files, g.file)
	}
	if o.state.Phase != finished {
		files = append(files, o.spool, o.plan)
	}
	data, err := json.Marshal(o.state)
	if err != nil {
		return err
	}
	o.saver.start(func() error {
		for _, file := range files {
			if err := file.Sync(); err != nil {
				return err
			}
		}
		if !o.NDJSON {
			if err := syncFileSystem(o.manifest.file); err != nil {
				return err
			}
		}
		return o.writeDurably(o.statePath(stateFile), data)
	})
	return nil
}

// A saver does one save at a time.
type saver struct {
	began  time.Time
	result chan error // nil if none is outstanding
}

func (s *saver) start(save func() error) {
	result := make(chan error, 1)
	s.began, s.result = time.Now(), result
	go func() { result <- save() }()
}

func (s *saver) due(every time.Duration) bool {
	return (s.result == nil || len(s.result) > 0) && time.Since(s.began) >= every
}

func (s *saver) wait() (err error) {
	if s.result != nil {
		err, s.result = <-s.result, nil
	}
	return err
}
