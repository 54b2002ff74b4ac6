package config

import (
	"encoding/base64"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestStoreKeys(t *testing.T) {
	const url = "postgres://itkbars@db.example/itkbars"
	c, dir, err := load(t, "service: {ods: RX9}\nstore: "+url+"\nstore_password_file: password\nretention_days: 2\n")
	if err != nil {
		t.Fatal(err)
	}
	os.WriteFile(filepath.Join(dir, "password"), []byte("s3cret\r\n"), 0o600)
	if o, err := c.StoreAccess(); err != nil || o.Password != "s3cret" || c.Store != url || c.Retention().Hours() != 48 {
		t.Errorf("%v, with the store %s and retention %s", err, c.Store, c.Retention())
	}
	for line, want := range map[string]string{
		"store: mysql://me:s3cret@db/x":  "store: must be the path",
		"store: host=db password=s3cret": "store: must be the path",
		"store_password_file: password":  "store_password_file: is only for",
		"store_key_file:":                "store_key_file: is empty",
		"retention_days: 0":              "retention_days: must be a positive",
		"retention_days: 999999":         "retention_days: must be at most",
	} {
		_, _, err := load(t, "service: {ods: RX9}\n"+line)
		if err == nil || !strings.Contains(err.Error(), "line 2: "+want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v", line, err)
		}
	}
}

func TestKeyFile(t *testing.T) {
	c, _, err := load(t, "service: {ods: RX9}\nstore_key_file: store.key\n")
	if err != nil {
		t.Fatal(err)
	}
	open := func(want string) {
		t.Helper()
		db, err := c.OpenStore(t.Context())
		if err == nil {
			db.Close()
		}
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	open("store_key_file: open ")
	for _, file := range []struct{ content, want string }{
		{"a passphrase", "must hold 32 random bytes"},
		{strings.Repeat("5a", 32) + "\n", ""},
		{"\uFEFF" + strings.Repeat("5A", 32) + "\r\n\r\n", ""},
		{"\xFF\xFE" + strings.Repeat("5\x00a\x00", 32), ""},
		{base64.StdEncoding.EncodeToString([]byte(strings.Repeat("\x5a", 32))), ""},
		{strings.Repeat("5b", 32), "it was encrypted with another key than that in " + c.StoreKeyFile},
	} {
		os.WriteFile(c.StoreKeyFile, []byte(file.content), 0o600)
		open(file.want)
	}
	c.StoreKeyFile = ""
	open("it is encrypted, and no key was given: set store_key_file")
}
