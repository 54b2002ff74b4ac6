package words

import "strings"

// Sentence ends text with a full stop, unless it has a closing mark or is empty.
func Sentence(text string) string {
	if text == "" || strings.IndexByte(".!?", text[len(text)-1]) >= 0 {
		return text
	}
	return text + "."
}
