package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

func load(t *testing.T, text string) (*Config, string, error) {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, "site.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := Load(path)
	return c, dir, err
}

const full = `service: {ods: RX9, name: Example Ambulance Service, service_id: 011111111, phone: "01632 960000"}
listen:
  itk:   {address: "127.0.0.1:1879"}
  bars:  {address: "127.0.0.1:8443", tls: {cert: tls/cert.pem, key: tls/key.pem}}
  admin: {address: "127.0.0.1:8080", token_file: admin.token}
store: itkbars.db
cad: {url: "http://127.0.0.1:9001/itk", cancel: note}
peers:
  - {ods: amb123, name: East Ambulance, service_id: "2222222222", bars: {url: "http://127.0.0.1:9002"}}
  - {ods: CAS01, name: County CAS, service_id: "3333333333", bars: {url: "http://127.0.0.1:9003", use_case: a4t1, breach: 20m}}
  - {ods: RYD, name: South Ambulance, itk: {url: "http://127.0.0.1:9004/itk"}}
mappings: tables
`

func TestLoad(t *testing.T) {
	asUTF16 := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(full)) {
		asUTF16 = append(asUTF16, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{
		"plain":        full,
		"BOM and CRLF": "\xEF\xBB\xBF" + strings.ReplaceAll(full, "\n", "\r\n"),
		"UTF-16":       string(asUTF16),
	} {
		c, dir, err := load(t, text)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, pair := range [][2]string{
			{c.Service.ServiceID, "011111111"},
			{c.Store, filepath.Join(dir, "itkbars.db")},
			{c.Mappings, filepath.Join(dir, "tables")},
			{c.Listen.Admin.TokenFile, filepath.Join(dir, "admin.token")},
			{c.Listen.BaRS.TLS.Key, filepath.Join(dir, "tls", "key.pem")},
			{c.Peer("Amb123").BaRS.UseCase, "a6t1"},
			{c.Peer("AMB123").BaRS.Format, "json"},
			{c.Peer("CAS01").BaRS.Breach.String(), (20 * time.Minute).String()},
		} {
			if pair[0] != pair[1] {
				t.Errorf("%s: got %q, want %q", name, pair[0], pair[1])
			}
		}
	}
}

func TestFaultsNameFileLineAndKey(t *testing.T) {
	for _, tc := range []struct{ old, new, want string }{
		{"token_file", "tokenfile", "line 5: listen.admin.tokenfile: unknown key"},
		{"mappings: tables", "store: other.db", "line 12: store: already given on line 6"},
		{"cancel: note", "cancel: drop", "line 7: cad.cancel: must be one of note, refuse"},
		{"cancel: note", "notes: {max_length: 59}", "line 7: cad.notes.max_length: must be"},
		{"cancel: note", "notes: {max_count: -1}", "line 7: cad.notes.max_count: must be"},
		{"breach: 20m", "breach: 20", "line 10: peers[1].bars.breach: must be a positive duration"},
		{"use_case: a4t1", "use_case: a6t1", "line 10: peers[1].bars.breach: is only for"},
		{", breach: 20m", "", "line 10: peers[1].bars.breach: is required"},
		{"breach: 20m", "breach_by_priority: {C3: 20m}", "line 10: peers[1].bars.breach: is required"},
		{"breach: 20m", "breach: 20m, priorities: [c3, c1]", "line 10: peers[1].bars.priorities[1]: must be one of C2, C3, C4"},
		{"  bars:  {address", "  #", "line 10: peers[1].bars.use_case: needs listen.bars"},
		{`{url: "http://127.0.0.1:9002"}`, "{}", "line 9: peers[0].bars.url: must be an http"},
		{"mappings: tables", `proxy: {url: "http://127.0.0.1:9005"}`, "line 12: proxy: needs api_key"},
		{"ods: RYD", "ods: AMB123", "line 11: peers[2].ods: is already in use"},
		{`service_id: "2222222222", `, "", "line 9: peers[0].service_id"},
		{"http://127.0.0.1:9004/itk", "127.0.0.1:9004", "line 11: peers[2].itk.url: must be an http"},
		{"127.0.0.1:1879", "1879", "line 3: listen.itk.address"},
		{"{cert: tls/cert.pem, key: tls/key.pem}", "", "line 4: listen.bars.tls: needs both"},
		{"key: tls/key.pem", "key: k, client_names: [a.example]", "line 4: listen.bars.tls.client_names: needs client_ca"},
		{`url: "http://127.0.0.1:9001/itk", `, "", "line 7: cad.url: is required"},
		{"mappings: tables", "timeouts: {bars: 5s}", "line 12: timeouts.bars"},
		{"mappings: tables", "mappings: [a]", "line 12: mappings: must be a single value"},
		{"mappings: tables", "---\nmappings: a", "line 12: the file must hold one"},
		{"store: itkbars.db", "store: a: b", "line 6"},
		{full, "", "line 1: the file is empty"},
	} {
		_, _, err := load(t, strings.Replace(full, tc.old, tc.new, 1))
		if err == nil || !strings.Contains(err.Error(), "site.yaml: "+tc.want) {
			t.Errorf("%q: got %v, want %q", tc.new, err, tc.want)
		}
	}
}

// A YAML block in the manual is taken for a configuration if it has any of that file's main keys.
func TestDocumentedExamplesLoad(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	block := regexp.MustCompile("(?s)```ya?ml\r?\n(.*?)```")
	mainKey := regexp.MustCompile(`(?m)^(service|listen|store\w*|cad|peers|proxy|limits|timeouts):`)
	loaded := 0
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			t.Fatal(err)
		}
		for _, example := range block.FindAllStringSubmatch(string(text), -1) {
			config := example[1]
			if !mainKey.MatchString(config) {
				continue
			}
			if !strings.Contains("\n"+config, "\nservice:") { // an excerpt
				config += "\n" + bare
			}
			if _, _, err := load(t, config); err != nil {
				t.Errorf("%s: %v, in:\n%s", page, err, config)
			}
			loaded++
		}
	}
	if loaded < 3 {
		t.Errorf("only %d examples were found", loaded)
	}
}

func TestReloadNamesAChangedAdminToken(t *testing.T) {
	path := filepath.Join(t.TempDir(), "itkbars.yaml")
	os.WriteFile(path, []byte("service: {ods: RX9}\ncad: {url: 'http://127.0.0.1:1'}\n"+
		"listen: {itk: {address: '127.0.0.1:0'}, admin: {address: '127.0.0.1:0', token_file: admin.token}}"), 0o600)
	c, err := Load(path)
	if err == nil {
		_, err = c.Listen.Admin.Token()
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"", "listen.admin.token_file", "listen.admin.token_file"} {
		next, needRestart, err := c.Reload()
		if err != nil || strings.Join(needRestart, " ") != want {
			t.Fatalf("got %q, %v; want %q", needRestart, err, want)
		}
		c = next
		os.WriteFile(c.Listen.Admin.TokenFile, []byte("another-token-that-is-long-enough"), 0o600)
	}
}
