package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/bulk"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/extract"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/mappings"
)

// conversionFlags are shared by the commands that convert messages.
type conversionFlags struct {
	to, format, useCase, config, mappings string
	strict                                bool
}

func targetNames() (names []string) {
	for _, target := range convert.Targets {
		names = append(names, string(target))
	}
	return names
}

func (f *conversionFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.to, "to", "", "the `FORMAT` to write: "+strings.Join(targetNames(), ", ")+" (default bars, or v3 for BaRS input)")
	flags.StringVar(&f.format, "format", "", "write FHIR as json (the default) or xml")
	flags.StringVar(&f.useCase, "use-case", "", "the BaRS use `CASE` to write (default a6t1)")
	flags.StringVar(&f.config, "config", "", "a configuration `FILE`, for service ids and mappings")
	flags.StringVar(&f.mappings, "mappings", "", "a `DIR` of tables that replace the built-in ones")
	flags.BoolVar(&f.strict, "strict", false, "refuse a message that has any warning")
	cmd.RegisterFlagCompletionFunc("to", cobra.FixedCompletions(targetNames(), cobra.ShellCompDirectiveNoFileComp))
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"json", "xml"}, cobra.ShellCompDirectiveNoFileComp))
}

func (f *conversionFlags) options() (o convert.Options, err error) {
	to, format := convert.Format(strings.ToLower(f.to)), strings.ToLower(f.format)
	switch {
	case to != "" && !slices.Contains(convert.Targets, to):
		return o, usageError{fmt.Errorf("--to must be one of %s", strings.Join(targetNames(), ", "))}
	case format != "" && format != "json" && format != "xml":
		return o, usageError{errors.New("--format must be json or xml")}
	case format == "json" && (to == convert.V3 || to == convert.ITK || to == convert.SOAP):
		return o, usageError{fmt.Errorf("%s is always XML", to)}
	case f.useCase != "" && bars.UseCaseDisplay(f.useCase) == "":
		return o, usageError{errors.New("--use-case must be one of a6t1 to a6t3 or a4t1 to a4t4")}
	}
	if f.config != "" {
		cfg, err := config.Load(f.config)
		if err != nil {
			return o, err
		}
		if o.Mapping, err = cfg.Mapping(); err != nil {
			return o, err
		}
	}
	if f.mappings != "" {
		if o.Mapping.Tables, err = mappings.Load(f.mappings); err != nil {
			return o, err
		}
	}
	o.To, o.XML, o.Strict, o.Mapping.UseCase = to, format == "xml", f.strict, f.useCase
	return o, nil
}

// withInput gives do the options and the file that args names, or standard input.
// It names the file in an error, and prints the warnings of a strict refusal.
func (f *conversionFlags) withInput(cmd *cobra.Command, args []string, do func([]byte, convert.Options) error) error {
	o, err := f.options()
	if err != nil {
		return err
	}
	name, data, err := readMessage(cmd, append(args, "-")[0])
	if err != nil {
		return err
	}
	err = do(data, o)
	if strict, ok := errors.AsType[*convert.StrictError](err); ok {
		printFindings(cmd.ErrOrStderr(), "warning", strict.Warnings)
		return fmt.Errorf("%s: refused, since --strict allows no warnings", name)
	} else if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// readInput reads a file, or standard input for "-". It stops just past the size limit, which reading then reports.
func readInput(cmd *cobra.Command, path string) (name string, data []byte, err error) {
	return readUpTo(cmd, path, convert.DefaultMaxBytes+1)
}

// largestWrapping is the most that is searched for one message.
const largestWrapping = 64 << 20

// readMessage is readInput for a message that may lie in a log, a table, JSON or XML.
func readMessage(cmd *cobra.Command, path string) (name string, data []byte, err error) {
	if name, data, err = readUpTo(cmd, path, largestWrapping+1); err != nil {
		return "", nil, err
	}
	switch {
	case bulk.IsPacked(data):
		return "", nil, fmt.Errorf("%s: is compressed or an archive; 'itkbars bulk' reads those", name)
	case len(data) > largestWrapping:
		return "", nil, fmt.Errorf("%s: is over the limit of %d bytes for one message; 'itkbars bulk' reads archives of any size", name, convert.DefaultMaxBytes)
	}
	if data, err = extract.One(data); errors.Is(err, extract.ErrSeveral) {
		return "", nil, fmt.Errorf("%s: %w; 'itkbars bulk' converts them all", name, err)
	} else if err != nil {
		return "", nil, fmt.Errorf("%s: %w", name, err)
	}
	return name, data, nil
}

func readUpTo(cmd *cobra.Command, path string, limit int64) (name string, data []byte, err error) {
	name, in := "standard input", cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", nil, err
		}
		defer file.Close()
		name, in = path, file
	}
	data, err = io.ReadAll(io.LimitReader(in, limit))
	return name, data, err
}

func printFindings(w io.Writer, prefix string, findings []finding.Finding) {
	for _, f := range findings {
		fmt.Fprintf(w, "%s: %v\n", prefix, f)
	}
}
