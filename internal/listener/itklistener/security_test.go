package itklistener

import (
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/soap"
)

func TestWSSecurity(t *testing.T) {
	now := time.Date(2026, 3, 14, 9, 30, 0, 0, time.UTC)
	stamp := func(created, expires time.Duration) soap.Security {
		return soap.Security{Created: now.Add(created * time.Minute), Expires: now.Add(expires * time.Minute), Username: "CN=cad"}
	}
	timed, named := config.WSSecurity{Timestamp: true, ClockSkew: 5 * time.Minute}, config.WSSecurity{Usernames: []string{"CN=cad"}}
	for name, tc := range map[string]struct {
		header soap.Security
		rules  config.WSSecurity
		want   bool
	}{
		"nothing asked":       {soap.Security{}, config.WSSecurity{}, true},
		"current":             {stamp(0, 15), timed, true},
		"clock a little fast": {stamp(5, 20), timed, true},
		"clock a little slow": {stamp(-20, -5), timed, true},
		"future":              {stamp(6, 21), timed, false},
		"expired":             {stamp(-21, -6), timed, false},
		"backwards":           {stamp(1, 0), timed, false},
		"no expiry":           {soap.Security{Created: now}, timed, false},
		"no header":           {soap.Security{}, timed, false},
		"known name":          {stamp(-60, -45), named, true},
		"other name":          {soap.Security{Username: "CN=other"}, named, false},
		"no name":             {soap.Security{}, named, false},
	} {
		if err := checkSecurity(tc.header, tc.rules, now); (err == nil) != tc.want {
			t.Errorf("%s: %v", name, err)
		}
	}
}
