package openid

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const longestName = 256 // bytes

// claims are what a provider says of someone.
type claims map[string]json.RawMessage

// find takes a name as it is, since some are URLs, and failing that as a path, such as realm_access.roles.
func (c claims) find(name string) json.RawMessage {
	if value, ok := c[name]; ok {
		return value
	}
	outer, rest, nested := strings.Cut(name, ".")
	var inner claims
	if !nested || json.Unmarshal(c[outer], &inner) != nil {
		return nil
	}
	return inner.find(rest)
}

// values reads one string, or a list of them. Any other claim has none.
func (c claims) values(name string) (values []string) {
	var one string
	if json.Unmarshal(c.find(name), &one) == nil {
		values = []string{one}
	} else if json.Unmarshal(c.find(name), &values) != nil {
		return nil
	}
	return slices.DeleteFunc(values, func(value string) bool { return value == "" })
}

func (c claims) has(name string) bool { return len(c.values(name)) > 0 }

// name returns a name that is fit for the audit trail.
func (c claims) name(claim string) (string, error) {
	names := c.values(claim)
	switch {
	case len(names) != 1:
		return "", fmt.Errorf("the provider gave no single %s claim; check name_claim and scopes", claim)
	case len(names[0]) > longestName || strings.ContainsFunc(names[0], func(r rune) bool { return !unicode.IsPrint(r) }):
		return "", fmt.Errorf("the %s claim is too long, or cannot be printed", claim)
	case claim == "email" && strings.Trim(string(c["email_verified"]), `"`) == "false":
		return "", errors.New("the provider has not verified the email address")
	}
	return names[0], nil
}

// claimSources are in the order in which they are believed.
type claimSources []claims

// with returns the first that has a claim, or nil.
func (s claimSources) with(name string) claims {
	if i := slices.IndexFunc(s, func(c claims) bool { return c.has(name) }); i >= 0 {
		return s[i]
	}
	return nil
}
