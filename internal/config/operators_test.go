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

// A line that is passed over may be the one that keeps someone out.
func TestOperatorsFileWithCarriageReturnsAlone(t *testing.T) {
	o, err := parseOperators("f", []byte("asha:"+knownHash+"\rolu:none:oidc\r"))
	if err != nil || o.ProviderRole("olu", RoleOperator) != RoleNone {
		t.Errorf("the second line is lost: %v", err)
	}
}

func TestBadOperatorsFileNamesTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"# x\nasha:hunter2":                         "f:2: a line must be",
		"asha:admin:" + knownHash:                   "f:1: a line must be",
		"asha:oidc":                                 "f:1: a line must be",
		"a b:viewer:oidc":                           "f:1: a name starts",
		"asha:" + knownHash + ":viewer":             "f:1: the role goes before the hash",
		"a b:" + knownHash:                          "f:1: a line must be",
		"asha:" + knownHash + "\nASHA:" + knownHash: "f:2: ASHA is listed twice",
	} {
		if _, err := parseOperators("f", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestRolesInTheOperatorsFile(t *testing.T) {
	o, err := parseOperators("f", []byte("Kit@trust.example:viewer:oidc\nasha:"+knownHash+"\nben:Viewer:"+knownHash+"\ncara:"+knownHash+":night shift"))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]Role{"asha": RoleOperator, "ben": RoleViewer, "cara": RoleOperator} {
		if got, _ := o.Find(name); got.Role != want || !o.Check(name, "three plain words") {
			t.Errorf("%s is %s, or cannot sign in", name, got.Role)
		}
	}
	if o.Check("kit@trust.example", "oidc") || o.Check("kit@trust.example", "three plain words") {
		t.Error("one of the provider's people has a password")
	}
	// The second begins with the Kelvin sign, whose lower case is k.
	for name, want := range map[string]Role{"KIT@trust.example": RoleViewer, "\u212Ait@trust.example": RoleNone, "asha": RoleNone} {
		if got := o.ProviderRole(name, RoleNone); got != want {
			t.Errorf("the provider's %s is %s, want %s", name, got, want)
		}
	}
	if got := o.ProviderRole("kit@trust.example", RoleOperator); got != RoleViewer {
		t.Errorf("a claim outranks the file: %s", got)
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
	f.Add([]byte("ben:viewer:" + knownHash + "\no'hara@trust.example:operator:oidc"))
	f.Fuzz(func(t *testing.T, data []byte) {
		o, err := parseOperators("f", data)
		if err != nil {
			return
		}
		for _, operator := range o.All {
			if found, _ := o.Find(operator.Name); found != operator || operator.IsLocal() && CheckOperatorName(operator.Name) != nil {
				t.Errorf("%q was read, but cannot sign in", operator.Name)
			}
			if again, err := parseOperator(operator.line()); err != nil || again != operator {
				t.Errorf("%q does not survive being saved: %v", operator.Name, err)
			}
		}
	})
}
