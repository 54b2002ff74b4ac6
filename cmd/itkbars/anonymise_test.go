package main

import (
	"os"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/sample"
)

func TestAnAnonymisedMessageBecomesACase(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string][]byte{"Thorne.xml": sample.Request().XML(), "short.key": []byte("abc\n")} {
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		args   string
		status int
	}{
		{"anonymise Thorne.xml", 0}, {"anonymise Thorne.xml Thorne.xml --out safe", 0}, {"test add cases/one safe/2.xml", 0}, {"test cases", 0},
		{"anonymise Thorne.xml --out safe", 1}, {"anonymise Thorne.xml Thorne.xml", 2},
		{"anonymise Thorne.xml --key-file short.key", 1}, {"anonymise short.key", 1},
	} {
		if status, stdout, stderr := itkbars("", strings.Fields(c.args)...); status != c.status || strings.Contains(stdout, "Thorne") {
			t.Errorf("%s: exit %d\n%s%s", c.args, status, stdout, stderr)
		}
	}
}
