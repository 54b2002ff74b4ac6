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
	var configFile, role string
	var byProvider bool
	cmd := &cobra.Command{
		Use:   "operator add|password|role|remove|list",
		Short: "Say who may sign in to the console",
		Long: "Say who may sign in to the console, and in which role. A running gateway sees each change at once.\n" +
			"A password is asked for, or read from standard input. Run this as the gateway's user.",
		Example: "  itkbars operator add asha.patel --config itkbars.yaml",
	}
	cmd.PersistentFlags().StringVar(&configFile, "config", "", "the gateway's configuration `FILE`")
	sub := func(use, short string, run func(a accounts, args []string) error) *cobra.Command {
		child := &cobra.Command{
			Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, " ")),
			Example: "  itkbars operator " + strings.NewReplacer("NAME", "asha.patel", "ROLE", "viewer").Replace(use) + " --config itkbars.yaml",
			RunE: func(cmd *cobra.Command, args []string) error {
				a, err := readAccounts(cmd, configFile)
				if err != nil {
					return err
				}
				if err = run(a, args); err == nil && len(args) > 0 {
					if cmd.Name() == "add" {
						args = append(args, role)
					}
					recordEvent(cmd, configFile, "operator "+cmd.Name(), strings.ToLower(strings.Join(args, " ")))
				}
				return err
			},
		}
		cmd.AddCommand(child)
		return child
	}
	add := sub("add NAME", "Add a local account, or give a role to one of the provider's people", func(a accounts, args []string) error {
		return a.add(strings.ToLower(args[0]), role, byProvider)
	})
	add.Flags().StringVar(&role, "role", string(config.RoleOperator), "the `ROLE`: operator, viewer, or none to keep them out")
	add.Flags().BoolVar(&byProvider, "oidc", false, "NAME signs in at the OpenID Connect provider, and has no password here")
	sub("password NAME", "Change an operator's password, and end their sessions", accounts.changePassword)
	sub("role NAME ROLE", "Change a role to operator, viewer or none", accounts.changeRole)
	sub("remove NAME", "Remove an operator, and end their sessions", accounts.remove)
	sub("list", "List the operators", accounts.list)
	return cmd
}

// accounts is a site's operators file, as one command sees it.
type accounts struct {
	cmd      *cobra.Command
	file     *config.Operators
	provider *config.OIDC
}

func readAccounts(cmd *cobra.Command, configFile string) (accounts, error) {
	if configFile == "" {
		return accounts{}, usageError{errors.New("operator needs --config FILE")}
	}
	cfg, err := config.Load(configFile)
	if err != nil {
		return accounts{}, err
	}
	if cfg.Listen.Admin == nil {
		return accounts{}, fmt.Errorf("%s: there is no console: set listen.admin", configFile)
	}
	file, err := config.ReadOperators(cfg.Listen.Admin.OperatorsFile)
	return accounts{cmd, file, cfg.Listen.Admin.OIDC}, err
}

func (a accounts) find(name string) (config.Operator, error) {
	operator, known := a.file.Find(name)
	if !known {
		return operator, fmt.Errorf("there is no operator %q", strings.ToLower(name))
	}
	return operator, nil
}

func (a accounts) say(name, words string) error {
	_, err := fmt.Fprintln(a.cmd.OutOrStdout(), name, words)
	return err
}

func parseRole(text string) (config.Role, error) {
	role, ok := config.ParseRole(text)
	if !ok {
		return role, usageError{errors.New("a role is operator, viewer or none")}
	}
	return role, nil
}

func (a accounts) add(name, roleName string, byProvider bool) error {
	role, err := parseRole(roleName)
	if err != nil {
		return err
	}
	checkName := config.CheckOperatorName
	if byProvider {
		checkName = config.CheckProviderName
	}
	if err := checkName(name); err != nil {
		return usageError{err}
	}
	switch _, known := a.file.Find(name); {
	case known:
		return fmt.Errorf("%s is listed already; 'itkbars operator password' changes a password, and 'itkbars operator role' a role", name)
	case !byProvider:
		return a.setPassword(name, role)
	case a.provider == nil:
		return errors.New("there is no provider: set listen.admin.oidc")
	}
	return a.setRole(name, role)
}

func (a accounts) changePassword(args []string) error {
	operator, err := a.find(args[0])
	if err != nil {
		return err
	}
	if !operator.IsLocal() {
		return fmt.Errorf("%s signs in at the provider, and has no password here", operator.Name)
	}
	return a.setPassword(operator.Name, operator.Role)
}

func (a accounts) changeRole(args []string) error {
	role, err := parseRole(args[1])
	if err != nil {
		return err
	}
	operator, err := a.find(args[0])
	if err != nil {
		return err
	}
	return a.setRole(operator.Name, role)
}

func (a accounts) remove(args []string) error {
	operator, err := a.find(args[0])
	if err == nil {
		err = a.file.Remove(operator.Name)
	}
	if err != nil {
		return err
	}
	if a.provider != nil && a.provider.MapsRoles() && !operator.IsLocal() {
		return a.say(operator.Name, "now has whatever role the provider gives. To keep them out, add them with --oidc --role none.")
	}
	return a.say(operator.Name, "can no longer sign in.")
}

// list prints a local operator's name alone, as scripts expect.
func (a accounts) list([]string) error {
	for _, operator := range a.file.All {
		line := operator.Name
		if !operator.IsLocal() {
			line += "\t" + string(operator.Role) + "\toidc"
		} else if operator.Role != config.RoleOperator {
			line += "\t" + string(operator.Role)
		}
		fmt.Fprintln(a.cmd.OutOrStdout(), line)
	}
	return nil
}

func (a accounts) setRole(name string, role config.Role) error {
	if err := a.file.SetRole(name, role); err != nil {
		return err
	}
	return a.say(name, "now has the role "+string(role)+".")
}

func (a accounts) setPassword(name string, role config.Role) error {
	password, err := readPassword(a.cmd)
	if err == nil {
		err = a.file.SetPassword(name, role, password)
	}
	if err != nil {
		return err
	}
	if role == config.RoleNone {
		return a.say(name, "has that password, but cannot sign in with the role none.")
	}
	return a.say(name, "can now sign in with that password.")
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
