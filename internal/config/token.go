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

// Token returns the admin API's bearer token, or "" if none is configured.
// A missing file is created with a random token, readable by its owner alone.
func (l *AdminListener) Token() (string, error) {
	if l.TokenEnv != "" {
		return readSecret("listen.admin.token", "", l.TokenEnv)
	}
	if l.TokenFile == "" {
		return "", nil
	}
	token, err := ReadToken(l.TokenFile)
	if errors.Is(err, fs.ErrNotExist) {
		token = rand.Text()
		err = os.WriteFile(l.TokenFile, []byte(token+"\n"), 0o600)
	}
	if err != nil {
		return "", fmt.Errorf("listen.admin.token_file: %w", err)
	}
	l.fileToken = token
	return token, nil
}

// ReadToken returns the token in a file.
func ReadToken(file string) (string, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return "", err
	}
	text, _ := xmltree.Decode(data)
	token := strings.TrimSpace(text)
	if token == "" {
		return "", fmt.Errorf("%s is empty; delete it to get a new token", file)
	}
	return token, nil
}
