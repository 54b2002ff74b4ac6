package config

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// Token returns the admin API's bearer token, or "" if no file is configured.
// A missing file is created with a random token, readable by its owner alone.
func (l *AdminListener) Token() (string, error) {
	if l.TokenFile == "" {
		return "", nil
	}
	data, err := os.ReadFile(l.TokenFile)
	if errors.Is(err, fs.ErrNotExist) {
		data = []byte(rand.Text() + "\n")
		err = os.WriteFile(l.TokenFile, data, 0o600)
	}
	if err != nil {
		return "", fmt.Errorf("listen.admin.token_file: %w", err)
	}
	text, _ := xmltree.Decode(data)
	token := strings.TrimSpace(text)
	if token == "" {
		return "", fmt.Errorf("listen.admin.token_file: %s is empty; delete it to get a new token", l.TokenFile)
	}
	return token, nil
}
