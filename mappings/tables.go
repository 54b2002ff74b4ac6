// Package mappings holds the code tables and the catalogue of field rules.
//
// The tables are YAML files, built in. A site replaces any of them with a file
// of the same name: see [Export] and [Load].
package mappings

import (
	"strings"
	"unicode"
)

// Tables are the code tables. They never change, so goroutines may share them.
type Tables struct {
	v3ToARP, arpToV3, spellings, defaults map[string]string
	dxToARP                               map[string]string
	lifeThreats                           map[string]string // by code and by meaning
	threatRows                            map[string]string // what threats was compiled from, for the digest
	threats                               *threatWords
	v3ToRole, roleToV3                    map[string]string
	digest                                string
}

// A Category is an Ambulance Response Programme (ARP) code, such as C2 or HCP3.
type Category string

var categoryNames = map[Category]string{
	"C1": "Cat1 Life Threatening", "C2": "Cat2 Emergency", "C3": "Cat3 Urgent", "C4": "Cat4 Less Urgent",
	"C4T": "Cat4 Less Urgent - transport", "C5": "Non Ambulance", "HP4T": "HCP4 Less Urgent - transport",
	"HCP1": "HCP1 Life Threatening", "HCP2": "HCP2 Emergency", "HCP3": "HCP3 Urgent", "HCP4": "HCP4 Less Urgent",
	"IFT1": "IFT1 Life Threatening", "IFT2": "IFT2 Emergency", "IFT3": "IFT3 Urgent", "IFT4": "IFT4 Less Urgent",
}

// Display returns the category's name, or "" if there is no such category.
func (c Category) Display() string { return categoryNames[c] }

// Level runs from 1, the most urgent, to 5. It is 0 if there is no such category.
func (c Category) Level() int {
	if c.Display() == "" {
		return 0
	}
	return int(c[strings.IndexAny(string(c), "12345")] - '0')
}

// fold makes codes comparable, whatever their case, spaces and hyphens.
func fold(code string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToUpper(r)
	}, code)
}

// Priority reads a v3 or ARP priority in any known spelling. It returns the
// usual spelling and the category, or "" twice for a code that is in no table.
func (t *Tables) Priority(code string) (spelling string, category Category) {
	code = fold(code)
	if usual, ok := t.spellings[code]; ok {
		code = usual
	}
	if arp, ok := t.v3ToARP[code]; ok {
		return code, Category(arp)
	}
	if Category(code).Level() > 0 {
		return code, Category(code)
	}
	return "", ""
}

// V3Priority returns the v3 priority for a category.
func (t *Tables) V3Priority(c Category) string { return t.arpToV3[string(c)] }

// DefaultCategory is for a message in which nothing says how urgent it is.
func (t *Tables) DefaultCategory() Category { return Category(t.defaults["OTHERWISE"]) }

// LifeThreatCategory is for a message with no priority and a sign of a threat to life.
func (t *Tables) LifeThreatCategory() Category { return Category(t.defaults["LIFETHREAT"]) }

// Disposition returns the category of a Pathways Dx code, or "".
func (t *Tables) Disposition(dx string) Category { return Category(t.dxToARP[fold(dx)]) }

// LifeThreat returns the meaning of a code or phrase that signals a threat to life, or "".
func (t *Tables) LifeThreat(codeOrPhrase string) string { return t.lifeThreats[fold(codeOrPhrase)] }

// Role returns the HL7 RoleCode and its meaning for a v3 relationship, or "" twice.
func (t *Tables) Role(relationship string) (code, meaning string) {
	code, meaning, _ = strings.Cut(t.v3ToRole[fold(relationship)], " ")
	return code, meaning
}

// Relationship returns the v3 relationship for an HL7 RoleCode, or "".
func (t *Tables) Relationship(role string) string { return t.roleToV3[fold(role)] }

// Digest is the same for tables with the same rows, and otherwise differs.
func (t *Tables) Digest() string { return t.digest }
