// Package anonymise replaces everything in a message that could identify
// someone, and keeps its structure and codes, so that it translates as before.
//
// It works from lists of what may stay (keep.go). Any other value is replaced,
// by one of the same kind where the kind is known and otherwise by nonsense.
package anonymise

import (
	"crypto/hmac"
	"crypto/sha256"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/mappings"
)

// An Anonymiser gives equal values equal replacements, in every message that it is given.
// It is for one goroutine.
type Anonymiser struct {
	key    []byte
	tables *mappings.Tables
	given  map[[2]string]string // by kind and original
	taken  map[[2]string]bool   // by kind and replacement
	// personal holds the words of the message's names, addresses and ids. codes are checked against it last.
	personal map[string]bool
	codes    []*string
}

// New returns an Anonymiser whose replacements follow from the key. Whoever
// has the key can test guesses at the originals.
func New(key []byte, tables *mappings.Tables) *Anonymiser {
	return &Anonymiser{key: key, tables: tables, given: map[[2]string]string{}, taken: map[[2]string]bool{}}
}

// Message returns the message in the format that it came in, as UTF-8. It refuses one that cannot be read.
func (a *Anonymiser) Message(data []byte) ([]byte, error) {
	m, err := convert.Read(data, convert.Limits{})
	if err != nil {
		return nil, err
	}
	a.personal, a.codes = map[string]bool{}, nil
	if m.Request != nil {
		root, _, err := xmltree.Parse(data, xmltree.Limits{})
		if err != nil {
			return nil, err
		}
		return a.request(m, root), nil
	}
	bundle := m.Bundle
	if bundle == nil {
		bundle = m.STU3
	}
	questions := a.questionsIn(bundle)
	a.element(bundle, true)
	a.checkCodes()
	for _, q := range questions {
		a.restore(q)
	}
	if m.JSON {
		return bundle.JSON(), nil
	}
	return bundle.XML(), nil
}

// random returns a generator that depends only on the key and the parts.
func (a *Anonymiser) random(parts ...string) *rand.Rand {
	mac := hmac.New(sha256.New, a.key)
	mac.Write([]byte(strings.Join(parts, "\x00")))
	return rand.New(rand.NewChaCha8([32]byte(mac.Sum(nil))))
}

// replace invents a value that is neither the original nor the stand-in for
// another, as far as there are enough of its kind.
func (a *Anonymiser) replace(kind, original string, invent func(*rand.Rand) string) string {
	original = strings.ToLower(original)
	value, ok := a.given[[2]string{kind, original}]
	if ok {
		return value
	}
	random := a.random(kind, original)
	for tries := 0; value == "" || strings.EqualFold(value, original) || tries < 100 && a.taken[[2]string{kind, value}]; tries++ {
		value = invent(random)
	}
	a.given[[2]string{kind, original}], a.taken[[2]string{kind, value}] = value, true
	return value
}

func isSeparator(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) }

// A shorter word is as likely to be a code as part of a name.
const shortestPersonal = 4

// remember notes the words of a personal value, and returns it.
func (a *Anonymiser) remember(value string) string {
	for _, word := range strings.FieldsFunc(strings.ToLower(value), isSeparator) {
		if len(word) >= shortestPersonal {
			a.personal[word] = true
		}
	}
	return value
}

// code keeps a value that has the shape of a code, subject to checkCodes.
func (a *Anonymiser) code(value *string) {
	if spelling, _ := a.tables.Priority(*value); spelling != "" || oneOf(*value, workflowCodes) || a.tables.ThreatCode(*value) {
		return
	}
	// A Pathways symptom group and its discriminator share one value.
	if isCode(strings.TrimSpace(*value)) || pathwaysPair.MatchString(*value) {
		a.codes = append(a.codes, value)
	} else {
		*value = a.scramble(*value)
	}
}

// checkCodes replaces a code that repeats a name or an id, however it is punctuated: a sender may put anything in a code.
func (a *Anonymiser) checkCodes() {
	for _, code := range a.codes {
		words := strings.FieldsFunc(strings.ToLower(*code), isSeparator)
		whole := strings.Join(words, "")
		words = slices.DeleteFunc(words, func(word string) bool { return len(word) < shortestPersonal })
		if a.personal[whole] || len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !a.personal[word] }) {
			*code = a.scramble(*code)
		}
	}
}
