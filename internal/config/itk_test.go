package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSlipsInAFarSidesSettings(t *testing.T) {
	for keys, want := range map[string]string{
		`reference_pattern: "L("`:                                          "reference_pattern: regexp: missing closing )",
		`basic_auth: {username: a}`:                                        "basic_auth: needs password_file",
		`basic_auth: {username: "a:b", password_file: p}`:                  "basic_auth.username: cannot have a colon",
		`basic_auth: {username: a, password: secret}`:                      "basic_auth.password: unknown key",
		`username_token: {password_file: p}`:                               "username_token.username: is required",
		`username_token: {username: a, password_file: p, password_env: P}`: "username_token.password_env: cannot be used together",
		`forward_proxy: {url: "http://a:secret@proxy.example"}`:            "forward_proxy.url: must not hold a user name",
		`tls: {cert: own.pem}`:                                             "tls: needs both cert and key",
	} {
		for section, text := range map[string]string{
			"cad":          `cad: {url: "https://cad.example", ` + keys + `}`,
			"peers[0].itk": `peers: [{ods: RYD, itk: {url: "https://cad.example", ` + keys + `}}]`,
		} {
			_, _, err := load(t, bare+text)
			if err == nil || !strings.Contains(err.Error(), "line 2: "+section+"."+want) || strings.Contains(err.Error(), "secret") {
				t.Errorf("%s: got %v", text, err)
			}
		}
	}
}

func TestAPasswordFileIsBesideTheConfiguration(t *testing.T) {
	c, dir, err := load(t, bare+`cad: {url: "https://cad.example", basic_auth: {username: gateway, password_file: cad.password}}`)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := c.FarSides()[0].Credentials(); err == nil || !strings.HasPrefix(err.Error(), "cad.basic_auth.password_file: ") {
		t.Errorf("with no file: %v", err)
	}
	if err := os.WriteFile(filepath.Join(dir, "cad.password"), []byte("\uFEFFsecret\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := c.FarSides()[0].Credentials(); err != nil || got.BasicAuth.String() != "gateway:secret" {
		t.Errorf("got %v, %v", got.BasicAuth, err)
	}
}
