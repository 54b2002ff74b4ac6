package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/bulk"
	"github.com/itkbars/itkbars/internal/finding"
)

func newBulkCommand() *cobra.Command {
	var flags conversionFlags
	var shard string
	o := bulk.Options{Version: buildVersion()}
	cmd := &cobra.Command{
		Use:   "bulk SRC... --out DIR",
		Short: "Convert an archive of messages",
		Long: "Convert every message in files and folders: alone, or in logs, tables, JSON or XML.\n" +
			"It unpacks zip, 7z, tar, gzip, bzip2, xz and zstd.\n" +
			"Updates are joined to their cases, and exact duplicates are written once.\n" +
			"DIR gets the messages, manifest.csv, rejects.csv, summary.json and report.html.\n" +
			"If a run is stopped, the same command resumes it. Exit status is 1 if any message is refused.",
		Example: "  itkbars bulk calls-2025.tar.gz --out converted --ndjson\n" +
			"  itkbars bulk archive/ --dry-run --mappings site/\n" +
			"  itkbars bulk archive/ --out converted --shard 0/4",
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if o.Out == "" && !o.DryRun {
				return usageError{errors.New("--out is needed, unless it is a --dry-run")}
			}
			if cmd.Flags().Changed("workers") && (o.Workers < 1 || o.Workers > 1024) {
				return usageError{errors.New("--workers must be from 1 to 1024")}
			}
			if cmd.Flags().Changed("shard") {
				if o.Shard, err = bulk.ParseShard(shard); err != nil {
					return usageError{fmt.Errorf("--shard %w", err)}
				}
			}
			if o.Convert, err = flags.options(); err != nil {
				return err
			}
			o.Sources = args
			return runBulk(cmd, o)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&o.Out, "out", "", "the `DIR` to write, which must be new, empty, or hold the run to resume")
	cmd.Flags().BoolVar(&o.NDJSON, "ndjson", false, "write one messages.ndjson, not a file for each message")
	cmd.Flags().BoolVar(&o.DryRun, "dry-run", false, "convert and print the summary, but keep nothing")
	cmd.Flags().IntVar(&o.Workers, "workers", 0, "convert `N` messages at once (default one for each processor)")
	cmd.Flags().StringVar(&shard, "shard", "", "convert only part `I/N` of the cases, with I from 0, into DIR/shard-I-of-N")
	cmd.MarkFlagDirname("out")
	return cmd
}

func runBulk(cmd *cobra.Command, o bulk.Options) error {
	// So little is live that the collector would run every few messages. This is never touched, so it
	// takes no real memory, and unlike a higher GOGC it does not multiply the peak of a large message.
	ballast := make([]byte, min(28*runtime.GOMAXPROCS(0), 256)<<20)
	defer runtime.KeepAlive(ballast)

	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once

	stderr := cmd.ErrOrStderr()
	meter := newProgressMeter(stderr)
	o.Progress = meter.show
	if o.DryRun {
		o.Refused = func(source string, reason finding.Finding) {
			meter.clear()
			fmt.Fprintf(stderr, "refused: %s: %v\n", source, reason)
		}
	}
	s, err := bulk.Run(ctx, o)
	if meter.clear(); err != nil {
		return err
	}
	fmt.Fprintf(stderr, "read %d = converted %d + duplicate %d + refused %d\n", s.Read, s.Converted, s.Duplicate, s.Refused)
	switch {
	case o.DryRun:
		_, err = cmd.OutOrStdout().Write(s.JSON())
	case s.Refused > 0:
		fmt.Fprintf(stderr, "See report.html and rejects.csv in %s\n", o.Dir())
	default:
		fmt.Fprintf(stderr, "See report.html in %s\n", o.Dir())
	}
	if err == nil && s.Refused > 0 {
		return errReported
	}
	return err
}
