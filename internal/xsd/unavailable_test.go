//go:build !libxml2 || !cgo

package xsd

import (
	"errors"
	"strings"
	"testing"
)

func TestLoadSaysHowToGetLibxml2(t *testing.T) {
	_, err := Load("any.xsd")
	if !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), "-tags libxml2") {
		t.Errorf("got %v", err)
	}
}
