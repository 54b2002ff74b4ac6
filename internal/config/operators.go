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

var operatorName = regexp.MustCompile(`^[a-z0-9][a-z0-9._@-]{0,63}$`)

// An Operator may sign in to the console. The name is in lower case.
type Operator struct{ Name, Hash string }

// Operators is the content of an operators file: a line of name:bcrypt-hash for each.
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
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if o.lines = append(o.lines, line); line == "" || line[0] == '#' {
			continue
		}
		name, hash, _ := strings.Cut(line, ":")
		if _, err := bcrypt.Cost([]byte(hash)); err != nil || !operatorName.MatchString(strings.ToLower(name)) {
			return nil, fmt.Errorf("%s:%d: a line must be a name, a colon and a bcrypt hash", file, len(o.lines))
		}
		if _, known := o.Find(name); known {
			return nil, fmt.Errorf("%s:%d: %s is listed twice", file, len(o.lines), name)
		}
		o.All = append(o.All, Operator{strings.ToLower(name), hash})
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

// Check reports whether a password is the operator's. An unknown name takes as long as a known one.
func (o *Operators) Check(name, password string) bool {
	operator, known := o.Find(name)
	if !known && len(o.All) > 0 {
		operator = o.All[0]
	}
	return bcrypt.CompareHashAndPassword([]byte(operator.Hash), []byte(password)) == nil && known
}

// CheckOperatorName says why a name cannot be an operator's.
func CheckOperatorName(name string) error {
	if !operatorName.MatchString(strings.ToLower(name)) {
		return errors.New("a name starts with a letter or digit, and has up to 64 letters, digits and . _ @ -")
	}
	return nil
}

// SetPassword adds an operator or changes their password, and saves the file.
func (o *Operators) SetPassword(name, password string) error {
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
	return o.replace(name, strings.ToLower(name)+":"+string(hash))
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
