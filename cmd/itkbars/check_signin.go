package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console/openid"
)

// checkSignIn tests the ways into the console. A site that has set up neither gets no line.
func checkSignIn(ctx context.Context, admin *config.AdminListener, wait time.Duration) (verdicts []verdict) {
	if admin == nil {
		return nil
	}
	operators, err := config.ReadOperators(admin.OperatorsFile)
	if err != nil {
		verdicts = append(verdicts, verdict{what: "operators", err: err})
	} else if admin.OIDC != nil || len(operators.All) > 0 {
		verdicts = append(verdicts, checkOperators(admin, operators))
	}
	if admin.OIDC != nil {
		ctx, cancel := context.WithTimeout(ctx, wait)
		defer cancel()
		verdicts = append(verdicts, verdict{
			what: "sign-in provider", fine: "answers; only a sign-in can test the client's id and secret", err: openid.Check(ctx, admin.OIDC),
		})
	}
	return verdicts
}

func checkOperators(admin *config.AdminListener, operators *config.Operators) verdict {
	local := operators.Local()
	listed := len(operators.All) - len(local)
	v := verdict{what: "operators", fine: fmt.Sprintf("%d local and %d of the provider's; the idle limit is %s", len(local), listed, admin.IdleLimit)}
	canAct := slices.ContainsFunc(local, func(o config.Operator) bool { return o.Role == config.RoleOperator })
	switch {
	case admin.OIDC == nil && listed > 0:
		v.doubt = "some sign in at a provider, but listen.admin.oidc is not set"
	case admin.OIDC == nil && !canAct:
		v.doubt = "no account has the role operator, so nobody can act on a case in the console"
	case admin.OIDC != nil && !admin.OIDC.MapsRoles() && listed == 0:
		v.doubt = "none of the provider's people has a role: set listen.admin.oidc.operators, or run 'itkbars operator add --oidc'"
	case !canAct:
		v.doubt = "no local account has the role operator, so nobody can sign in to act while the provider is down"
	}
	return v
}
