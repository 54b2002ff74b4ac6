package itklistener

import (
	"slices"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/soap"
)

func checkSecurity(s soap.Security, rules config.WSSecurity, now time.Time) error {
	switch {
	case rules.Usernames != nil && !slices.Contains(rules.Usernames, s.Username):
		return call.Fail(call.Denied, "not taken: the WS-Security user name is missing, or is not known here")
	case !rules.Timestamp:
	case s.Created.IsZero() || s.Expires.IsZero():
		return call.Fail(call.Denied, "not taken: a WS-Security timestamp with Created and Expires is required")
	case s.Created.After(s.Expires):
		return call.Fail(call.Denied, "not taken: the WS-Security timestamp expires before it was created")
	case s.Created.After(now.Add(rules.ClockSkew)):
		return call.Fail(call.Denied, "not taken: the WS-Security timestamp is in the future; check the clocks")
	case s.Expires.Before(now.Add(-rules.ClockSkew)):
		return call.Fail(call.Denied, "not taken: the WS-Security timestamp has expired; check the clocks")
	}
	return nil
}
