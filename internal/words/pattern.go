package words

import (
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
)

// A Pattern is a regular expression for prose, in any case. Running one over a long note is slow,
// so it first looks for plain pieces of text, one of which every match must hold.
type Pattern struct {
	expression *regexp.Regexp
	pieces     []string
}

// MustCompile panics if the expression is wrong.
func MustCompile(expression string) Pattern {
	p := Pattern{expression: regexp.MustCompile("(?i)" + expression)}
	tree, _ := syntax.Parse(expression, syntax.Perl)
	p.pieces = piecesOf(tree)
	return p
}

// piecesOf gives the empty piece, which every text holds, where it knows no better.
func piecesOf(tree *syntax.Regexp) (pieces []string) {
	switch tree.Op {
	case syntax.OpLiteral:
		return []string{strings.ToLower(string(tree.Rune))}
	case syntax.OpCapture, syntax.OpPlus:
		return piecesOf(tree.Sub[0])
	case syntax.OpAlternate:
		for _, choice := range tree.Sub {
			pieces = append(pieces, piecesOf(choice)...)
		}
		return pieces
	case syntax.OpConcat:
		for _, part := range tree.Sub {
			if next := piecesOf(part); pieces == nil || shortest(next) > shortest(pieces) {
				pieces = next
			}
		}
		return pieces
	}
	return []string{""}
}

func shortest(texts []string) int {
	return len(slices.MinFunc(texts, func(a, b string) int { return len(a) - len(b) }))
}

func (p Pattern) mayBeIn(text string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc(p.pieces, func(piece string) bool { return strings.Contains(text, piece) })
}

// In reports whether a text has the pattern, even if it is denied.
func (p Pattern) In(text string) bool { return p.mayBeIn(text) && p.expression.MatchString(text) }

// FindAll returns each match.
func (p Pattern) FindAll(text string) []string {
	if !p.mayBeIn(text) {
		return nil
	}
	return p.expression.FindAllString(text, -1)
}

// denial matches the end of a clause that denies what follows, or only asks about it.
var denial = regexp.MustCompile(`(?i)(\b(no|not|nil|never|nothing|nobody|denies|denied|isn.?t|whether|if)\b[^,;.:\n]{0,30}|\?\s*)$`)

// AffirmedIn reports whether a text has the pattern, and does not deny it there.
func (p Pattern) AffirmedIn(text string) bool {
	return p.mayBeIn(text) && slices.ContainsFunc(p.expression.FindAllStringIndex(text, -1), func(at []int) bool {
		return !denial.MatchString(text[max(0, at[0]-50):at[0]])
	})
}
