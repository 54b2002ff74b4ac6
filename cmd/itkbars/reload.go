package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/gateway"
)

func newReloadCommand() *cobra.Command {
	admin := &adminClient{}
	cmd := &cobra.Command{
		Use:   "reload --config FILE",
		Short: "Have a running gateway read its configuration again",
		Long: "Have a running gateway read its configuration and code tables again, through its admin API, as SIGHUP does.\n" +
			"No request is dropped, and a bad file changes nothing.",
		Example: "  itkbars reload --config itkbars.yaml",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError{errors.New("reload takes no arguments")}
			}
			return callAdmin(cmd, admin, http.MethodPost, "/api/reload", nil, func(out io.Writer, done gateway.Reloaded) error {
				fmt.Fprintln(out, "Reloaded. The code tables are", printable(done.TablesDigest))
				if len(done.NeedRestart) > 0 {
					fmt.Fprintln(out, "These need a restart:", printable(strings.Join(done.NeedRestart, ", ")))
				}
				return nil
			})
		},
	}
	admin.register(cmd)
	return cmd
}
