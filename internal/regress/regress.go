// Package regress runs regression cases: folders that hold a message and what
// its translation must be. docs/regression-tests.md gives their format.
package regress

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/mappings"
)

// Options apply to a whole run.
type Options struct {
	Tables *mappings.Tables // nil is the built-in tables
	Update bool             // write each golden output that differs or is missing
	// UpdateWording writes a golden output only if its case differs in nothing but wording.
	UpdateWording bool
	Skip          []string // files and folders that may lie among the cases
}

// A Report has the outcome of each case, in order of name.
type Report []Outcome

// An Outcome is what came of one case.
type Outcome struct {
	Name     string
	Err      error     // the case could not be run
	Failures []Failure // the gravest first
	Updated  bool
	Changes  []Failure       // what updating changed
	Result   *convert.Result // nil for a refusal
	Rules    []string        // that the ledger cites
}

// A Failure is one difference. It may hold patient data.
type Failure struct {
	Field, Expected, Actual string
	Weight                  Weight
}

// Passed reports whether the case ran, and all that it expects holds.
func (o *Outcome) Passed() bool { return o.Err == nil && len(o.Failures) == 0 }

// Run runs every case in and below dir. A folder with no case in it is a case
// that fails, so a report is never empty.
func Run(dir string, o Options) (report Report) {
	var skip []os.FileInfo
	for _, path := range o.Skip {
		if info, err := os.Stat(path); err == nil {
			skip = append(skip, info)
		}
	}
	for _, f := range findCases(dir, skip) {
		name, err := filepath.Rel(dir, f.dir)
		if err != nil || name == "." {
			name = filepath.Clean(f.dir)
		}
		outcome := Outcome{Name: filepath.ToSlash(name)}
		outcome.Err = outcome.run(f, o)
		outcome.Failures = gravestFirst(outcome.Failures)
		report = append(report, outcome)
	}
	return report
}

func (o *Outcome) run(f folder, run Options) error {
	s, err := f.readSpec()
	if err != nil {
		return err
	}
	expectsNothing := f.golden == "" && s.Refused == nil && s.Warnings == nil && len(s.Assert) == 0
	if expectsNothing && !run.Update {
		return errors.New("the case expects nothing: run with --update to record its output, or add assertions to " + specFile)
	}
	o.Result, err = f.translate(s.Options.conversion(run.Tables))
	refusal, refused := errors.AsType[finding.Finding](err)
	switch {
	case refused && s.Refused == nil:
		o.Failures = []Failure{{"refused", "a translation", describe(refusal), Changed}}
	case refused && !s.Refused.matches(refusal):
		o.Failures = []Failure{{"refused", s.Refused.String(), describe(refusal), Changed}}
	case refused:
	case err != nil:
		return err
	case s.Refused != nil:
		o.Failures = []Failure{{"refused", s.Refused.String(), "a translation", Changed}}
	default:
		if err := o.check(s); err != nil || f.golden == "" && !expectsNothing {
			return err
		}
		return o.checkGolden(f, run)
	}
	return nil
}

func (o *Outcome) check(s spec) error {
	document, err := parseTree(string(o.Result.Body))
	if err != nil {
		return fmt.Errorf("the output cannot be read: %w", err)
	}
	for _, a := range s.Assert {
		o.Failures = append(o.Failures, a.check(document, o.Result.Ledger.Entries())...)
	}
	if s.Warnings != nil {
		o.Failures = append(o.Failures, checkWarnings(*s.Warnings, o.Result.Ledger.Warnings)...)
	}
	for _, entry := range o.Result.Ledger.Entries() {
		if !slices.Contains(o.Rules, entry.Rule) {
			o.Rules = append(o.Rules, entry.Rule)
		}
	}
	return nil
}

func (o *Outcome) checkGolden(f folder, run Options) error {
	var differences []Failure
	if f.golden != "" {
		golden, err := os.ReadFile(f.golden)
		if err != nil {
			return err
		}
		if differences = compare(filepath.Base(f.golden), golden, o.Result.Body, o.Result.Ledger.Entries()); differences == nil {
			return nil
		}
	}
	reworded := onlyWording(differences) && onlyWording(o.Failures)
	if update := run.Update || run.UpdateWording && reworded; !update {
		o.Failures = append(o.Failures, differences...)
		return nil
	}
	err := f.writeGolden(o.Result.Body)
	o.Updated, o.Changes = err == nil, differences
	return err
}

// translate returns a refusal as a finding.Finding. Any other error is a fault in the case.
func (f *folder) translate(o convert.Options) (*convert.Result, error) {
	m, err := readMessage(f.input)
	if err != nil {
		return nil, err
	}
	if f.earlier != "" {
		if o.Mapping.History, err = historyAfter(f.earlier, o); err != nil {
			return nil, fmt.Errorf("%s: %v", filepath.Base(f.earlier), err) // not wrapped: it is no refusal of the input
		}
	}
	if f.original == "" {
		return m.Convert(o)
	}
	original, err := readMessage(f.original)
	if err != nil {
		return nil, fmt.Errorf("%s: %v", filepath.Base(f.original), err) // not wrapped: it is no refusal of the input
	}
	if original.Request == nil || m.Bundle == nil {
		return nil, errors.New("the original must be an Ambulance Request, and the input a final validation response")
	}
	request, ledger, err := fhirmap.ApplyOutcome(original.Request, m.Bundle, o.Mapping)
	if err != nil {
		return nil, err
	}
	if o.To == "" {
		o.To = convert.V3
	}
	applied := convert.Message{Format: convert.V3, Request: request, Warnings: slices.Concat(m.Warnings, ledger.Warnings)}
	result, err := applied.Convert(o)
	if err == nil {
		ledger.Warnings, result.Ledger = result.Ledger.Warnings, ledger
	}
	return result, err
}

// readMessage stops just past the size limit, which reading then reports.
func readMessage(path string) (*convert.Message, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, convert.DefaultMaxBytes+1))
	if err != nil {
		return nil, err
	}
	return convert.Read(data, convert.Limits{})
}

// historyAfter returns what is known of a case once its CAD has had the message in a file.
func historyAfter(file string, o convert.Options) (*fhirmap.History, error) {
	h := *cmp.Or(o.Mapping.History, &fhirmap.History{})
	o.Mapping.History = nil
	result, err := (&folder{input: file}).translate(o)
	if err != nil {
		return nil, err
	} else if result.Request == nil {
		return nil, errors.New("it must be a message that translates to HL7 v3")
	}
	if h = h.After(result.Request, result.Ledger); h.RequestIDs == nil {
		h.RequestIDs = []string{result.Request.ID}
	}
	return &h, nil
}
