// Command itkbars translates between the NHS 111 Ambulance Request and FHIR BaRS.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
)

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "itkbars",
		Short: "Translate ambulance requests between HL7 v3 (ITK) and FHIR (BaRS)",
		Long: "Translate ambulance requests between HL7 v3 (ITK) and FHIR (BaRS).\n\n" +
			"Exit status: 0 done, 1 input refused or a test failed, 2 wrong usage.",
		Example:       "  itkbars demo\n  itkbars convert request.xml",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newConvertCommand(),
		newExplainCommand(),
		newValidateCommand(),
		newTestCommand(),
		newBulkCommand(),
		newAnonymiseCommand(),
		newMappingsCommand(),
		newServeCommand(),
		newCheckCommand(),
		newDemoCommand(),
		newSimulateCommand(),
		newCaseCommand(),
		newReloadCommand(),
		newBackupCommand(),
		newRestoreCommand(),
		newAuditCommand(),
		newRekeyCommand(),
		newOperatorCommand(),
		newServiceCommand(),
		newInitCommand(),
		newVersionCommand(),
	)
	return root
}

// A usageError is a mistake in the command line.
type usageError struct{ error }

// errReported ends a command that has said for itself what went wrong.
var errReported = errors.New("failed")

// run returns the exit status.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return runContext(context.Background(), args, stdin, stdout, stderr)
}

func runContext(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// An error from before the command started is cobra's, about the command line.
	started := false
	watch(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	_, wrongUsage := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case wrongUsage || !started:
		fmt.Fprintf(stderr, "itkbars: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
		return 2
	case !errors.Is(err, errReported):
		fmt.Fprintf(stderr, "itkbars: %v\n", err)
	}
	return 1
}

// watch notes when a command starts. It also makes a mistyped subcommand an
// error, where cobra would print help and succeed.
func watch(cmd *cobra.Command, started *bool) {
	if runE := cmd.RunE; runE != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return runE(cmd, args)
		}
	} else if cmd.HasParent() && cmd.HasSubCommands() {
		cmd.Args = cobra.NoArgs
		cmd.RunE = func(*cobra.Command, []string) error { return errors.New("a subcommand is needed") }
	}
	for _, sub := range cmd.Commands() {
		watch(sub, started)
	}
}
