package fhir

import "strings"

// hiddenName stands in a path for a name that may be data: a JSON key can be any text.
const hiddenName = "?"

func loggable(name string) string {
	const longestName = 64
	if len(name) > longestName || !isLegalName(name) {
		return hiddenName
	}
	return name
}

// isLegalName reports whether both XML and JSON can write an element's name.
func isLegalName(name string) bool {
	if prefix, local, foreign := strings.Cut(name, ":"); foreign {
		return isName(prefix) && isName(local) && prefix != "xmlns"
	}
	return isName(name)
}

// legalName returns name, or the nearest name that both XML and JSON can write.
func legalName(name string) string {
	if isLegalName(name) {
		return name
	}
	return plainName(name)
}

// plainName makes any text into a name without a prefix.
func plainName(text string) string {
	name := []byte(text)
	for i, c := range name {
		if !isNameByte(c) {
			name[i] = '_'
		}
	}
	if len(name) == 0 || !isLetter(name[0]) {
		return "x" + string(name)
	}
	return string(name)
}

// isName reports whether s is an ASCII XML name with no prefix. It may not begin
// with an underscore, which in JSON marks the extensions of a primitive.
func isName(s string) bool {
	for i := range len(s) {
		if !isNameByte(s[i]) {
			return false
		}
	}
	return s != "" && isLetter(s[0])
}

// isTypeName reports whether s could name a resource type.
func isTypeName(s string) bool { return isName(s) && s[0] <= 'Z' }

func isNameByte(c byte) bool {
	return isLetter(c) || isDigit(c) || c == '_' || c == '-' || c == '.'
}

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
