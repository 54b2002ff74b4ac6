package words

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Labelled returns "label: text", or "" if there is no text.
func Labelled(label, text string) string {
	if text == "" {
		return ""
	}
	return Join(": ", label, text)
}

// After returns "word text", or "" if there is no text.
func After(word, text string) string {
	if text == "" {
		return ""
	}
	return word + " " + text
}

// Bracketed returns "(text)", or "" if there is no text.
func Bracketed(text string) string {
	if text == "" {
		return ""
	}
	return "(" + text + ")"
}

// Distinct joins the texts that are not empty, each once.
func Distinct(separator string, texts ...string) string {
	const longestSearch = 8
	if len(texts) <= longestSearch {
		kept := texts[:0]
		for _, text := range texts {
			if !slices.ContainsFunc(kept, func(other string) bool { return strings.EqualFold(text, other) }) {
				kept = append(kept, text)
			}
		}
		return Join(separator, kept...)
	}
	seen := make(map[string]bool, len(texts))
	return Join(separator, slices.DeleteFunc(texts, func(text string) bool {
		key := strings.ToLower(text)
		repeat := seen[key]
		seen[key] = true
		return repeat
	})...)
}

// Repeats reports whether every word of text is in other.
func Repeats(text, other string) bool {
	if strings.EqualFold(text, other[:min(len(text), len(other))]) && (text == "" || len(text) == len(other) || other[len(text)] == ' ') {
		return true // it is the other's first words
	}
	split := func(s string) []string { return strings.Fields(strings.ToLower(strings.ReplaceAll(s, ",", " "))) }
	known := map[string]bool{}
	for _, word := range split(other) {
		known[word] = true
	}
	return !slices.ContainsFunc(split(text), func(word string) bool { return !known[word] })
}

// Shorten cuts text to the whole words that fit, and marks the cut.
func Shorten(text string, most int) string {
	if text = OneLine(text); utf8.RuneCountInString(text) <= most {
		return text
	}
	text = string([]rune(text[:min(len(text), most*utf8.UTFMax)])[:most])
	if end := strings.LastIndexByte(text, ' '); end > 0 {
		text = text[:end+1]
	}
	return text + "..."
}

// Heading returns what comes before a text's first colon, or "" if it has none.
func Heading(text string) string {
	if heading, _, ok := strings.Cut(text, ": "); ok {
		return heading
	}
	return ""
}

var category = MustCompile(`\b(cat|category|red|green|hcp|ift)[ -]?[1-5]\b`)

// Categories returns each name of a priority in a text, such as "Category 2".
func Categories(text string) []string { return category.FindAll(text) }
