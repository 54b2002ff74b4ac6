package main

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/config"
)

func TestCheckWarnsWhenNobodyCouldAct(t *testing.T) {
	local, viewer := config.Operator{Role: config.RoleOperator, Hash: "hash"}, config.Operator{Role: config.RoleViewer, Hash: "hash"}
	listed, mapped := config.Operator{Role: config.RoleOperator, Hash: "oidc"}, &config.OIDC{Operators: []string{"dispatchers"}}
	for _, c := range []struct {
		provider *config.OIDC
		accounts []config.Operator
		want     string
	}{
		{nil, []config.Operator{local}, ""},
		{mapped, []config.Operator{local}, ""},
		{nil, []config.Operator{viewer}, "nobody can act"},
		{nil, []config.Operator{local, listed}, "oidc is not set"},
		{&config.OIDC{}, []config.Operator{local}, "none of the provider's people"},
		{mapped, []config.Operator{viewer, listed}, "while the provider is down"},
	} {
		admin := &config.AdminListener{SignIn: config.SignIn{OIDC: c.provider}}
		if got := checkOperators(admin, &config.Operators{All: c.accounts}).doubt; !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
