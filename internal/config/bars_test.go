package config

import (
	"strings"
	"testing"
)

func TestFaultsInTheBaRSSettings(t *testing.T) {
	for _, tc := range []struct{ old, new, want string }{
		{"ods: RX9", "ods: RX9, other_ids: [4711]", "line 1: service.other_ids[0]: must be a directory's URI"},
		{"ods: RX9", `ods: RX9, other_ids: ["https://fhir.nhs.uk/Id/dos-service-id|1"]`, "line 1: service.other_ids[0]: is for other"},
		{`9002"`, `9002", version: 2.0.0`, "line 9: peers[0].bars.version: must be a version 1"},
		{`9002"`, `9002", statuses: tkw`, "line 9: peers[0].bars.statuses: must be"},
		{"breach: 20m", "breach: 20m, statuses: simulator", "line 10: peers[1].bars.statuses: simulator is only for"},
		{"breach: 20m", "breach: 20m, version: 3.0.0", "line 10: peers[1].bars.version"},
	} {
		_, _, err := load(t, strings.Replace(full, tc.old, tc.new, 1))
		if err == nil || !strings.Contains(err.Error(), "site.yaml: "+tc.want) {
			t.Errorf("%q: got %v, want %q", tc.new, err, tc.want)
		}
	}
}
