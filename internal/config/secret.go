package config

import (
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

var variablePattern = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func (d *document) checkVariable(key, name string) {
	if name != "" && !variablePattern.MatchString(name) {
		d.fail(key, "must be the name of an environment variable, with no $")
	}
}

// readSecret reads what the keys key_file and key_env stand for. Its errors quote neither the
// secret nor the variable's name, where a secret may have been put by mistake.
func readSecret(key, file, variable string) (string, error) {
	if variable != "" {
		if secret := strings.TrimSpace(os.Getenv(variable)); secret != "" {
			return secret, nil
		}
		return "", fmt.Errorf("%s_env: that environment variable is not set", key)
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return "", fmt.Errorf("%s_file: %w", key, err)
	}
	text, _ := xmltree.Decode(data)
	if text = strings.TrimSpace(text); text == "" {
		return "", fmt.Errorf("%s_file: %s is empty", key, file)
	}
	return text, nil
}

// given counts the values that are set.
func given(values ...string) (count int) {
	for _, value := range values {
		if value != "" {
			count++
		}
	}
	return count
}
