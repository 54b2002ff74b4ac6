package words

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// dangerWords are whole words, or with a hyphen, the beginnings of words.
var dangerWords = strings.Fields(`unsafe danger- hazard- weapon- knife knives blade- machete- axe sword- hammer bat gun guns gunshot- gunman
	shotgun- firearm- rifle- pistol- crossbow- armed stab stabbed stabbing violen- aggress- abusive assault- attacker- threaten- hostile
	kicking punch- spitting fight- riot- dog dogs fire smoke fumes gas petrol fuel chemical- acid explos- bomb- electri- needles`)

// dangersByInitial spares each word a search of the whole list.
var dangersByInitial = func() (lists [256][]string) {
	for _, danger := range dangerWords {
		lists[danger[0]] = append(lists[danger[0]], danger)
	}
	return lists
}()

// NameDanger reports whether free text has a word for a danger to the crew. It takes no account of
// denials, so it may only decide what is kept or put first.
func NameDanger(text string) bool {
	text = strings.ToLower(text)
	start := 0
	for i, r := range text {
		if 'a' <= r && r <= 'z' || r >= utf8.RuneSelf && unicode.IsLetter(r) {
			continue
		}
		if isDanger(text[start:i]) {
			return true
		}
		start = i + utf8.RuneLen(r)
	}
	return isDanger(text[start:])
}

func isDanger(word string) bool {
	return word != "" && slices.ContainsFunc(dangersByInitial[word[0]], func(danger string) bool {
		if last := len(danger) - 1; danger[last] == '-' {
			return strings.HasPrefix(word, danger[:last])
		}
		return word == danger
	})
}
