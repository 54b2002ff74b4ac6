package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/xmltree"
)

func newOperatorCommand() *cobra.Command {
	var configFile string
	cmd := &cobra.Command{
		Use:   "operator add|password|remove|list",
		Short: "Say who may sign in to the console",
		Long: "Say who may sign in to the console. A running gateway sees each change at once.\n" +
			"A password is asked for, or read from standard input. Run this as the gateway's user.",
		Example: "  itkbars operator add asha.patel --config itkbars.yaml",
	}
	cmd.PersistentFlags().StringVar(&configFile, "config", "", "the gateway's configuration `FILE`")
	add := func(use, short string, run func(cmd *cobra.Command, o *config.Operators, name string) error) {
		cmd.AddCommand(&cobra.Command{
			Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, "NAME")),
			Example: "  itkbars operator " + strings.Replace(use, "NAME", "asha.patel", 1) + " --config itkbars.yaml",
			RunE: func(cmd *cobra.Command, args []string) error {
				operators, err := readOperators(configFile)
				if err != nil {
					return err
				}
				name := strings.ToLower(strings.Join(args, ""))
				if err = run(cmd, operators, name); err == nil && name != "" {
					recordEvent(cmd, configFile, "operator "+cmd.Name(), name)
				}
				return err
			},
		})
	}
	add("add NAME", "Add an operator", addOperator)
	add("password NAME", "Change an operator's password, and end their sessions", changePassword)
	add("remove NAME", "Remove an operator, and end their sessions", removeOperator)
	add("list", "List the operators", func(cmd *cobra.Command, o *config.Operators, _ string) error {
		for _, operator := range o.All {
			fmt.Fprintln(cmd.OutOrStdout(), operator.Name)
		}
		return nil
	})
	return cmd
}

func readOperators(configFile string) (*config.Operators, error) {
	if configFile == "" {
		return nil, usageError{errors.New("operator needs --config FILE")}
	}
	cfg, err := config.Load(configFile)
	if err != nil {
		return nil, err
	}
	if cfg.Listen.Admin == nil {
		return nil, fmt.Errorf("%s: there is no console: set listen.admin", configFile)
	}
	return config.ReadOperators(cfg.Listen.Admin.OperatorsFile)
}

func addOperator(cmd *cobra.Command, o *config.Operators, name string) error {
	if err := config.CheckOperatorName(name); err != nil {
		return usageError{err}
	}
	if _, known := o.Find(name); known {
		return fmt.Errorf("%s is an operator already; 'itkbars operator password' changes a password", name)
	}
	return setPassword(cmd, o, name)
}

func changePassword(cmd *cobra.Command, o *config.Operators, name string) error {
	if _, known := o.Find(name); !known {
		return fmt.Errorf("there is no operator %q", name)
	}
	return setPassword(cmd, o, name)
}

func removeOperator(cmd *cobra.Command, o *config.Operators, name string) error {
	if _, known := o.Find(name); !known {
		return fmt.Errorf("there is no operator %q", name)
	}
	if err := o.Remove(name); err != nil {
		return err
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s can no longer sign in.\n", name)
	return err
}

func setPassword(cmd *cobra.Command, o *config.Operators, name string) error {
	password, err := readPassword(cmd)
	if err == nil {
		err = o.SetPassword(name, password)
	}
	if err == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s can now sign in with that password.\n", name)
	}
	return err
}

// readPassword asks twice at a terminal, and otherwise takes the first line of the input.
func readPassword(cmd *cobra.Command) (string, error) {
	in, isFile := cmd.InOrStdin().(*os.File)
	if !isFile || !term.IsTerminal(int(in.Fd())) {
		data, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), 1<<10))
		text, _ := xmltree.Decode(data)
		line, _, _ := strings.Cut(text, "\n")
		return strings.TrimSuffix(line, "\r"), err
	}
	var typed [2]string
	for i, prompt := range []string{"Password: ", "Again: "} {
		fmt.Fprint(cmd.ErrOrStderr(), prompt)
		line, err := term.ReadPassword(int(in.Fd()))
		fmt.Fprintln(cmd.ErrOrStderr())
		if err != nil {
			return "", err
		}
		typed[i] = string(line)
	}
	if typed[0] != typed[1] {
		return "", errors.New("the two passwords differ")
	}
	return typed[0], nil
}
