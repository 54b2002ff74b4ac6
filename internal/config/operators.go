package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"

	"github.com/itkbars/itkbars/internal/xmltree"
)

const (
	shortestPassword = 12 // characters
	longestPassword  = 72 // bytes, which is all that bcrypt reads
	passwordCost     = 12
)

// byProvider stands in the place of a hash, for someone whom the provider signs in.
const byProvider = "oidc"

var (
	operatorName = regexp.MustCompile(`^[a-z0-9][a-z0-9._@-]{0,63}$`)
	// providerName is ASCII, so that no other name becomes the same in lower case.
	providerName = regexp.MustCompile(`^[A-Za-z0-9_][!-9;-~]{0,127}$`)
)

// An Operator is a line of the operators file. The name is in lower case.
type Operator struct {
	Name string
	Role Role
	Hash string
}

// IsLocal is true of an account with a password, and false of someone whom the provider signs in.
func (o Operator) IsLocal() bool { return o.Hash != byProvider }

// line puts the role before the hash. A release without roles then refuses the file, where it
// would pass over what follows a hash and make a viewer an operator.
func (o Operator) line() string {
	if o.Role == RoleOperator && o.IsLocal() {
		return o.Name + ":" + o.Hash
	}
	return o.Name + ":" + string(o.Role) + ":" + o.Hash
}

func parseOperator(line string) (Operator, error) {
	name, rest, _ := strings.Cut(line, ":")
	o := Operator{Name: strings.ToLower(name), Role: RoleOperator, Hash: rest}
	word, hash, _ := strings.Cut(rest, ":")
	role, hasRole := ParseRole(word)
	if hasRole {
		o.Role, o.Hash = role, hash
	}
	if !o.IsLocal() && hasRole {
		return o, CheckProviderName(name)
	}
	if _, err := bcrypt.Cost([]byte(o.Hash)); err != nil || CheckOperatorName(name) != nil {
		return o, errors.New("a line must be name:bcrypt-hash, name:role:bcrypt-hash or name:role:oidc; the roles are operator, viewer and none")
	}
	// Whoever wrote a role there must not be left thinking that it holds.
	if role, ok := ParseRole(strings.TrimSpace(o.Hash[strings.LastIndex(o.Hash, ":")+1:])); ok && role != o.Role {
		return o, errors.New("the role goes before the hash")
	}
	return o, nil
}

// Operators is the content of an operators file.
type Operators struct {
	All   []Operator
	file  string
	lines []string // as read, so that saving keeps the comments
}

// setOperatorsFile puts the file with the token, in a folder that is known to be fit for secrets.
func (l *AdminListener) setOperatorsFile() {
	l.OperatorsFile = cmp.Or(l.OperatorsFile, filepath.Join(filepath.Dir(l.TokenFile), "operators.txt"))
}

// ReadOperators reads an operators file. One that does not exist has no operators.
func ReadOperators(file string) (*Operators, error) {
	data, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("read the operators: %w", err)
	}
	return parseOperators(file, data)
}

func parseOperators(file string, data []byte) (*Operators, error) {
	o := &Operators{file: file}
	text, _ := xmltree.Decode(data)
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)) {
		line = strings.TrimSpace(line)
		if o.lines = append(o.lines, line); line == "" || line[0] == '#' {
			continue
		}
		operator, err := parseOperator(line)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, len(o.lines), err)
		}
		name, _, _ := strings.Cut(line, ":")
		if _, known := o.Find(name); known {
			return nil, fmt.Errorf("%s:%d: %s is listed twice", file, len(o.lines), name)
		}
		o.All = append(o.All, operator)
	}
	return o, nil
}

// Find ignores letter case.
func (o *Operators) Find(name string) (Operator, bool) {
	name = strings.ToLower(name)
	if i := slices.IndexFunc(o.All, func(known Operator) bool { return known.Name == name }); i >= 0 {
		return o.All[i], true
	}
	return Operator{}, false
}

// Local returns the accounts that have a password.
func (o *Operators) Local() []Operator {
	return slices.DeleteFunc(slices.Clone(o.All), func(operator Operator) bool { return !operator.IsLocal() })
}

// ProviderRole returns the role of someone whom the provider has signed in: the file's if it lists
// them, and otherwise their claim's. A local account of the same name may be somebody else's.
func (o *Operators) ProviderRole(name string, claimed Role) Role {
	if listed, known := o.Find(name); known && !listed.IsLocal() && providerName.MatchString(name) {
		return listed.Role
	}
	return claimed
}

// Check reports whether a password is the operator's. An unknown name takes as long as a known one.
func (o *Operators) Check(name, password string) bool {
	operator, known := o.Find(name)
	known = known && operator.IsLocal()
	if local := o.Local(); !known && len(local) > 0 {
		operator = local[0]
	}
	return bcrypt.CompareHashAndPassword([]byte(operator.Hash), []byte(password)) == nil && known
}

// CheckProviderName says why the file cannot list a name of the provider's.
func CheckProviderName(name string) error {
	if !providerName.MatchString(name) {
		return errors.New("a name starts with a letter or digit, and has up to 128 ASCII characters, with no space or colon")
	}
	return nil
}

// CheckOperatorName says why a name cannot be an operator's.
func CheckOperatorName(name string) error {
	if !operatorName.MatchString(strings.ToLower(name)) {
		return errors.New("a name starts with a letter or digit, and has up to 64 letters, digits and . _ @ -")
	}
	return nil
}

// SetPassword adds or replaces a local account, and saves the file.
func (o *Operators) SetPassword(name string, role Role, password string) error {
	if err := CheckOperatorName(name); err != nil {
		return err
	}
	if utf8.RuneCountInString(password) < shortestPassword || len(password) > longestPassword {
		return fmt.Errorf("a password must have at least %d characters and at most %d bytes", shortestPassword, longestPassword)
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), passwordCost)
	if err != nil {
		return err
	}
	return o.replace(name, Operator{strings.ToLower(name), role, string(hash)}.line())
}

// SetRole changes a role, and saves the file. A name that is not there is added as one of the provider's.
func (o *Operators) SetRole(name string, role Role) error {
	operator, known := o.Find(name)
	if !known {
		if err := CheckProviderName(name); err != nil {
			return err
		}
		operator = Operator{Name: strings.ToLower(name), Hash: byProvider}
	}
	operator.Role = role
	operator.Hash, _, _ = strings.Cut(operator.Hash, ":") // a remark after it may name the old role
	return o.replace(name, operator.line())
}

// Remove takes an operator out, and saves the file.
func (o *Operators) Remove(name string) error { return o.replace(name) }

// replace writes in place, since a new file might belong to someone other than the gateway's user.
func (o *Operators) replace(name string, with ...string) error {
	lines := slices.Concat(o.lines, with)
	if i := slices.IndexFunc(o.lines, func(line string) bool {
		return strings.HasPrefix(strings.ToLower(line), strings.ToLower(name)+":")
	}); i >= 0 {
		lines = slices.Concat(o.lines[:i], with, o.lines[i+1:])
	}
	data := []byte(strings.Join(append(lines, ""), "\n"))
	file, err := os.OpenFile(o.file, os.O_WRONLY|os.O_CREATE, 0o600)
	if err == nil {
		if _, err = file.Write(data); err == nil {
			err = file.Truncate(int64(len(data)))
		}
		err = errors.Join(err, file.Sync(), file.Close())
	}
	if err != nil {
		return fmt.Errorf("save the operators: %w", err)
	}
	saved, err := parseOperators(o.file, data)
	if err == nil {
		*o = *saved
	}
	return err
}
