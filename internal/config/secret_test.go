package config

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSecretsComeFromFilesOrTheEnvironment(t *testing.T) {
	private, err := rsa.GenerateKey(rand.Reader, 1024)
	if err != nil {
		t.Fatal(err)
	}
	keyPEM := string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(private)}))
	t.Setenv("TEST_API_KEY", "SECRET-api\n")
	t.Setenv("TEST_KEY", keyPEM)
	for keys, want := range map[string]string{
		"api_key_env: TEST_API_KEY, key_env: TEST_KEY":     "",
		"api_key_file: api, key_file: key":                 "",
		"api_key_env: SECRET_by_mistake, key_file: key":    "proxy.api_key_env: that environment variable is not set",
		"api_key_file: absent, key_file: key":              "proxy.api_key_file: open",
		"api_key_file: api, key_file: api":                 "must hold an RSA private key",
		"api_key_env: TEST_API_KEY, key_env: TEST_API_KEY": "must hold an RSA private key",
	} {
		c, dir, err := load(t, bare+`proxy: {url: "https://proxy.example", key_id: k, `+keys+"}")
		if err != nil {
			t.Fatal(err)
		}
		for name, content := range map[string]string{"api": "\uFEFFSECRET-api\r\n", "key": keyPEM} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		apiKey, key, err := c.Proxy.Credentials()
		if want == "" && (err != nil || apiKey != "SECRET-api" || !private.Equal(key)) ||
			want != "" && (err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET")) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}

	if token, err := (&AdminListener{TokenEnv: "TEST_API_KEY"}).Token(); token != "SECRET-api" {
		t.Errorf("the token is %q, %v", token, err)
	}
	if _, err := (&AdminListener{TokenEnv: "TEST_UNSET"}).Token(); err == nil {
		t.Error("a token's variable that is not set must stop the start")
	}
}
