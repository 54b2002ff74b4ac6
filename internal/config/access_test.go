package config

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/itkbars/itkbars/internal/certs"
)

const bare = "service: {ods: RX9, name: Example, service_id: \"1\"}\n"

const withCAD = bare + "cad: {url: \"https://cad.example/itk\"}\n"

func TestOffLoopbackNeedsClientAuthentication(t *testing.T) {
	const serverOnly, mutual = ", tls: {cert: c, key: k}", ", tls: {cert: c, key: k, client_ca: ca}"
	for _, tc := range []struct {
		listener, address, rest string
		starts                  bool
	}{
		{"itk", "127.0.0.1:1", "", true},
		{"itk", "127.8.0.1:1", "", true},
		{"itk", "[::1]:1", "", true},
		{"itk", "LocalHost:1", "", true},
		{"itk", ":1", "", false},
		{"itk", "0.0.0.0:1", "", false},
		{"itk", "[::]:1", "", false},
		{"itk", "localhost.example:1", "", false},
		{"itk", "192.0.2.1:1", serverOnly, false},
		{"itk", ":1", mutual, true},
		{"itk", ":1", ", behind_tls_proxy: true", true},
		{"itk", ":1", ", behind_tls_proxy: false", false},
		{"bars", ":1", serverOnly, false},
		{"bars", ":1", mutual, true},
		{"admin", ":1", ", token_file: t", false},
		{"admin", ":1", serverOnly, false},
		{"admin", ":1", serverOnly + ", token_env: T", true},
		{"admin", ":1", mutual, true},
	} {
		_, _, err := load(t, withCAD+"listen: {"+tc.listener+": {address: \""+tc.address+"\""+tc.rest+"}}")
		if tc.starts != (err == nil) || err != nil && !strings.Contains(err.Error(), "line 3: listen."+tc.listener+".address: is not on loopback") {
			t.Errorf("%+v: %v", tc, err)
		}
	}
}

func TestSlipsInAccessAndLimitsAreErrors(t *testing.T) {
	itk := func(rest string) string { return `listen: {itk: {address: "127.0.0.1:1", ` + rest + "}}" }
	for text, want := range map[string]string{
		itk("senders: []"):                       "listen.itk.senders: is empty",
		itk("senders: "):                         "listen.itk.senders: is empty",
		itk("senders: [a b]"):                    "listen.itk.senders[0]: must be an ODS code",
		itk("ws_security: {usernames: [\"\"]}"):  "listen.itk.ws_security.usernames: is empty",
		itk("ws_security: {timestamp: maybe}"):   "listen.itk.ws_security.timestamp: must be true or false",
		itk("tls: {cert: c, key: k, crls: [r]}"): "listen.itk.tls.crls: needs client_ca",

		itk("tls: {cert: c, key: k, client_ca: }"):                          "listen.itk.tls.client_ca: is empty",
		itk("tls: {cert: c, key: k, client_ca: a, client_names: }"):         "listen.itk.tls.client_names: is empty",
		itk("tls: {cert: c, key: k, client_ca: a, client_names: [a.*.uk]}"): "listen.itk.tls.client_names[0]: must be a name",

		`listen: {admin: {address: "127.0.0.1:1", token_env: $T}}`:                  "listen.admin.token_env: must be the name",
		`listen: {admin: {address: "127.0.0.1:1", token_env: T, token_file: t}}`:    "listen.admin.token_env: cannot be used together",
		`cad: {url: "http://cad.example", tls: {ca: a}}`:                            "cad.tls: needs an https URL",
		`cad: {url: "https://cad.example", tls: {cert: c}}`:                         "cad.tls: needs both",
		`cad: {url: "https://cad.example", tls: {server_names: [a]}}`:               "cad.tls.server_names: needs ca",
		`cad: {url: "https://cad.example", tls: {crls: [r]}}`:                       "cad.tls.crls: needs ca",
		`peers: [{ods: RYD, itk: {url: "https://ryd.example"}, client_names: [a]}]`: "peers[0].client_names: needs a listener with client_ca",

		"limits: {message_size: 4MB}":                          "limits.message_size: must be a size",
		"limits: {message_size: 4}":                            "limits.message_size: must be a size",
		"limits: {rate: 0}":                                    "limits.rate: must be a positive whole number",
		"limits: {depth: 100000}":                              "limits.depth: must be from",
		"limits: {in_flight: 4, in_flight_per_destination: 5}": "limits.in_flight_per_destination: must not be more",
		"log_level: debug":                                     "log_level: must be one of",
	} {
		if _, _, err := load(t, bare+text); err == nil || !strings.Contains(err.Error(), "line 2: "+want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestSharedTLSSectionIsResolvedOnce(t *testing.T) {
	c, dir, err := load(t, bare+`cad: {url: "https://cad.example", tls: &own {cert: c, key: k, ca: a, crls: [r], server_names: [n]}}
peers: [{ods: RYD, itk: {url: "https://ryd.example", tls: *own}}]
limits: {message_size: 8 MiB}`)
	if err != nil {
		t.Fatal(err)
	}
	in := func(name string) string { return filepath.Join(dir, name) }
	var want []certs.Files
	for _, section := range []string{"cad.tls", "peers[0].itk.tls"} {
		want = append(want, certs.Files{Section: section, Cert: in("c"), Key: in("k"), CA: in("a"), CRLs: []string{in("r")}, Names: []string{"n"}})
	}
	if diff := cmp.Diff(want, c.Certificates()); diff != "" || c.Limits.MessageSize != 8388608 {
		t.Error(diff, c.Limits.MessageSize)
	}
}
