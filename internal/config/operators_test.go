package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Made by crypt(3) from the password "three plain words".
const knownHash = "$2y$04$abcdefghijklmnopqrstuuXR0Mma7zIknSNdWMG1j5EV.Kpay4lmy"

func TestOperatorsFileAsPeopleSaveIt(t *testing.T) {
	o, err := parseOperators("f", []byte("\ufeff# Night shift\r\nAsha:"+knownHash+"\r\n\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	if !o.Check("ASHA", "three plain words") || o.Check("asha", "three plain word") || o.Check("asha", "") || o.Check("ben", "three plain words") {
		t.Error("only Asha's own password may pass, and only for Asha")
	}
}

func TestBadOperatorsFileNamesTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"# x\nasha:hunter2":                         "f:2: a line must be",
		"a b:" + knownHash:                          "f:1: a line must be",
		"asha:" + knownHash + "\nASHA:" + knownHash: "f:2: ASHA is listed twice",
	} {
		if _, err := parseOperators("f", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestRemovingAnOperatorKeepsTheRest(t *testing.T) {
	file := filepath.Join(t.TempDir(), "operators.txt")
	os.WriteFile(file, []byte("# Night shift\nAsha:"+knownHash+"\nashaf:"+knownHash), 0o600)
	o, err := ReadOperators(file)
	if err == nil {
		err = o.Remove("asha")
	}
	if got, _ := os.ReadFile(file); err != nil || string(got) != "# Night shift\nashaf:"+knownHash+"\n" {
		t.Errorf("%v: %s", err, got)
	}
}

func FuzzOperators(f *testing.F) {
	f.Add([]byte("# x\nasha:" + knownHash + "\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		o, err := parseOperators("f", data)
		if err != nil {
			return
		}
		for _, operator := range o.All {
			if found, _ := o.Find(operator.Name); found != operator || CheckOperatorName(operator.Name) != nil {
				t.Errorf("%q was read, but cannot sign in", operator.Name)
			}
		}
	})
}
