package words

import (
	"strings"
	"unicode"
)

// dangerWords are whole words, or with a hyphen, the beginnings of words.
var dangerWords = strings.Fields(`unsafe danger- hazard- weapon- knife knives blade- machete- axe sword- hammer bat gun guns gunshot- gunman
	shotgun- firearm- rifle- pistol- crossbow- armed stab stabbed stabbing violen- aggress- abusive assault- attacker- threaten- hostile
	kicking punch- spitting fight- riot- dog dogs fire smoke fumes gas petrol fuel chemical- acid explos- bomb- electri- needles`)

// NameDanger reports whether free text has a word for a danger to the crew. It takes no account of
// denials, so it may only decide what is kept or put first.
func NameDanger(text string) bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) }) {
		for _, danger := range dangerWords {
			if stem, open := strings.CutSuffix(danger, "-"); word == stem || open && strings.HasPrefix(word, stem) {
				return true
			}
		}
	}
	return false
}
