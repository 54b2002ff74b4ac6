package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/store"
)

func newAuditCommand() *cobra.Command {
	var configFile, format, from, until, caseID string
	cmd := &cobra.Command{
		Use:   "audit --config FILE",
		Short: "Export or verify the audit trail",
		Long: "Write the audit trail to standard output, oldest first. The gateway may go on serving.\n" +
			"Except with --case, the last row is the head of the chain, for 'audit verify --head'.\n" +
			"A TIME is a date, which means its start in UTC, or a time such as 2026-03-14T09:30:00Z.",
		Example: "  itkbars audit --config itkbars.yaml --from 2026-03-01 --until 2026-04-01 > march.csv",
		RunE: func(cmd *cobra.Command, args []string) error {
			if configFile == "" || len(args) > 0 {
				return usageError{errors.New("audit takes --config FILE and no arguments")}
			}
			q := store.EventQuery{CaseID: strings.ToLower(caseID)}
			out := bufio.NewWriter(cmd.OutOrStdout())
			write, err := eventWriter(format, out)
			if err = errors.Join(err, parseBound("from", from, &q.From), parseBound("until", until, &q.Until)); err != nil {
				return usageError{err}
			}
			location, access, err := locateStore(configFile)
			if err == nil {
				err = store.ExportEvents(cmd.Context(), location, access, q, write)
			}
			if err != nil {
				return err
			}
			return out.Flush()
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&configFile, "config", "", "the configuration `FILE`")
	flags.StringVar(&format, "format", "csv", "csv, or json for an object on each line")
	flags.StringVar(&from, "from", "", "only events at or after this `TIME`")
	flags.StringVar(&until, "until", "", "only events before this `TIME`")
	flags.StringVar(&caseID, "case", "", "only the events of the case with this `ID`")
	cmd.AddCommand(newVerifyCommand())
	return cmd
}

// recordEvent audits what a command has done. That stands even if the store is down or full, when a
// backup or the removal of an operator may be needed most.
func recordEvent(cmd *cobra.Command, configFile, action, detail string) {
	cfg, err := config.Load(configFile)
	if err == nil {
		err = cfg.Record(cmd.Context(), store.Event{Actor: commandActor(), Action: action, Detail: detail})
	}
	if err != nil && !errors.Is(err, store.ErrNoStore) {
		fmt.Fprintf(cmd.ErrOrStderr(), "itkbars: warning: this is done, but is not in the audit trail: %v\n", err)
	}
}

// commandActor names whoever is running the program, as the system knows them.
func commandActor() string {
	if u, err := user.Current(); err == nil {
		return "command:" + u.Username
	}
	return fmt.Sprint("command:", os.Getuid())
}

func parseBound(flag, text string, into *time.Time) (err error) {
	if text == "" {
		return nil
	}
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if *into, err = time.Parse(layout, text); err == nil {
			return nil
		}
	}
	return fmt.Errorf("--%s must be like 2026-03-14 or 2026-03-14T09:30:00Z", flag)
}

const eventTime = "2006-01-02T15:04:05.000000Z07:00"

func eventWriter(format string, out io.Writer) (func(store.Event) error, error) {
	switch format {
	case "json":
		encoder := json.NewEncoder(out)
		return func(e store.Event) error {
			return encoder.Encode(struct {
				At     string `json:"at"`
				Actor  string `json:"actor"`
				Action string `json:"action"`
				Case   string `json:"case"`
				Detail string `json:"detail"`
			}{e.At.Format(eventTime), e.Actor, e.Action, e.CaseID, e.Detail})
		}, nil
	case "csv":
		io.WriteString(out, "at,actor,action,case,detail\n")
		table := csv.NewWriter(struct{ io.Writer }{out}) // or each row would flush out too
		return func(e store.Event) error {
			return table.WriteAll([][]string{{e.At.Format(eventTime), asText(e.Actor), asText(e.Action), asText(e.CaseID), asText(e.Detail)}})
		}, nil
	}
	return nil, errors.New("--format must be csv or json")
}

// asText stops a spreadsheet from running a cell as a formula.
func asText(cell string) string {
	if trimmed := strings.TrimSpace(cell); trimmed != "" && strings.Contains("=+-@", trimmed[:1]) {
		return "'" + cell
	}
	return cell
}
