package main

import (
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/console"
)

func newCaseCommand() *cobra.Command {
	admin := &adminClient{}
	cmd := &cobra.Command{
		Use:   "case list|show|status|cancel",
		Short: "See and act on the cases of a running gateway",
		Long: "See and act on the cases of a running gateway, through its admin API.\n" +
			"REF is either side's case reference, a request id, a ServiceRequest id or the case's own id.",
		Example: "  itkbars case list --config itkbars.yaml\n  itkbars case status CAD-0001 in-progress --config itkbars.yaml",
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("case takes one of list, show, status and cancel")}
		},
	}
	admin.register(cmd)
	cmd.AddCommand(newCaseListCommand(admin), newCaseShowCommand(admin), newCaseStatusCommand(admin), newCaseCancelCommand(admin))
	return cmd
}

// caseArguments requires as many arguments as there are names.
func caseArguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != len(names) || len(args) > 0 && args[0] == "" {
			return usageError{errors.New("case " + cmd.Name() + " takes " + strings.Join(names, " and "))}
		}
		return nil
	}
}

func casePath(ref string) string { return "/api/cases/" + url.PathEscape(ref) }

func newCaseListCommand(admin *adminClient) *cobra.Command {
	var attention bool
	var offset, limit int
	cmd := &cobra.Command{
		Use:     "list [TEXT]",
		Short:   "List cases, those that need attention first",
		Long:    "List cases, those that need attention first. TEXT is a whole reference, id, ODS code, NHS number or postcode.",
		Example: "  itkbars case list --config itkbars.yaml --attention\n  itkbars case list --config itkbars.yaml LS99 1ZZ",
		RunE: func(cmd *cobra.Command, args []string) error {
			query := url.Values{
				"q": {strings.Join(args, " ")}, "attention": {strconv.FormatBool(attention)},
				"offset": {strconv.Itoa(offset)}, "limit": {strconv.Itoa(limit)},
			}
			return callAdmin(cmd, admin, http.MethodGet, "/api/cases?"+query.Encode(), nil, printCases)
		},
	}
	cmd.Flags().BoolVar(&attention, "attention", false, "only those that need attention")
	cmd.Flags().IntVar(&offset, "offset", 0, "skip the first `N`")
	cmd.Flags().IntVar(&limit, "limit", 50, "show at most `N`")
	return cmd
}

func newCaseShowCommand(admin *adminClient) *cobra.Command {
	return &cobra.Command{
		Use:     "show REF",
		Short:   "Show a case and its messages",
		Example: "  itkbars case show CAD-0001 --config itkbars.yaml",
		Args:    caseArguments("REF"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return callAdmin(cmd, admin, http.MethodGet, casePath(args[0]), nil, printCase)
		},
	}
}

func newCaseStatusCommand(admin *adminClient) *cobra.Command {
	var s call.Status
	cmd := &cobra.Command{
		Use:   "status REF planned|in-progress|arrived|finished|cancelled",
		Short: "Queue a status, rejection or validation outcome for a case's sender",
		Example: `  itkbars case status CAD-0001 in-progress --config itkbars.yaml
  itkbars case status CAD-0002 cancelled --reason RRNA --text "No crew for an hour" --config itkbars.yaml
  itkbars case status CAD-0003 finished --priority C2 --summary "Now short of breath" --config itkbars.yaml`,
		Args: caseArguments("REF", "a status"),
		RunE: func(cmd *cobra.Command, args []string) error {
			s.Status = args[1]
			return callAdmin(cmd, admin, http.MethodPost, casePath(args[0])+"/status", jsonBody(s), printCase)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&s.Reason, "reason", "", "the `CODE` of a rejection: RRNA, FC or OTH")
	flags.StringVar(&s.Text, "text", "", "the `WORDS` of a rejection")
	flags.StringVar(&s.Priority, "priority", "", "a validation's outcome: the `CODE` C1 to C4, or C5 for no ambulance")
	flags.StringVar(&s.Disposition, "disposition", "", "a validation's Dx `CODE`")
	flags.StringVar(&s.Summary, "summary", "", "a validation's summary, in `WORDS`")
	flags.StringVar(&s.ITKRequestID, "itk-request-id", "", "the `ID` of a separate ambulance request that the validator has sent")
	return cmd
}

func newCaseCancelCommand(admin *adminClient) *cobra.Command {
	var c console.Cancellation
	cmd := &cobra.Command{
		Use:     "cancel REF --reason WORDS",
		Short:   "Cancel a request that was sent to a BaRS peer",
		Example: `  itkbars case cancel BARS-0001 --reason "The patient has made their own way" --config itkbars.yaml`,
		Args:    caseArguments("REF"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if c.Reason == "" {
				return usageError{errors.New("case cancel needs --reason")}
			}
			return callAdmin(cmd, admin, http.MethodPost, casePath(args[0])+"/cancel", jsonBody(c), printCase)
		},
	}
	cmd.Flags().StringVar(&c.Reason, "reason", "", "why, in `WORDS` for the other service")
	return cmd
}
