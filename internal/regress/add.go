package regress

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
)

// Add makes a case in the new folder dir. It expects what the message gives
// today: its output and kinds of warning, or else the refusal, which is returned.
func Add(dir string, message []byte, o convert.Options) (refusal *finding.Finding, err error) {
	dir = filepath.Clean(dir)
	if err := os.MkdirAll(filepath.Dir(dir), 0o700); err != nil {
		return nil, err
	}
	if err := os.Mkdir(dir, 0o700); errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s exists already; name a new folder for the case", dir)
	} else if err != nil {
		return nil, err
	}
	if refusal, err = record(dir, message, o); err != nil {
		os.RemoveAll(dir)
	}
	return refusal, err
}

func record(dir string, message []byte, o convert.Options) (refusal *finding.Finding, err error) {
	f := folder{dir: dir, input: filepath.Join(dir, "input"+extension(message))}
	if err := os.WriteFile(f.input, message, 0o600); err != nil {
		return nil, err
	}
	s := spec{Format: 1, Options: optionsOf(o)}
	result, err := f.translate(s.Options.conversion(o.Mapping.Tables))
	if found, refused := errors.AsType[finding.Finding](err); refused {
		refusal, s.Refused = &found, &expectedFinding{Kind: found.Kind}
	} else if err != nil {
		return nil, err
	} else {
		s.Warnings = kindsOf(result.Ledger.Warnings)
		if err := f.writeGolden(result.Body); err != nil {
			return nil, err
		}
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(s), encoder.Close()); err != nil {
		return nil, err
	}
	return refusal, os.WriteFile(filepath.Join(dir, specFile), text.Bytes(), 0o600)
}

func optionsOf(o convert.Options) options {
	stored := options{
		To: o.To, UseCase: o.Mapping.UseCase, Strict: o.Strict,
		Sender: service(o.Mapping.Sender), Receiver: service(o.Mapping.Receiver), Notes: noteLimits(o.Mapping.NoteLimits),
	}
	if o.XML {
		stored.Format = "xml"
	}
	for _, s := range o.Mapping.Directory {
		stored.Services = append(stored.Services, service(s))
	}
	return stored
}

func kindsOf(warnings []finding.Finding) *[]expectedFinding {
	kinds := []expectedFinding{}
	for _, w := range warnings {
		if kind := (expectedFinding{Kind: w.Kind}); !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return &kinds
}
