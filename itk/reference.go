package itk

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// ITK gives a SimpleMessageResponse no form, and some receivers put their errors in it. So a text
// is an acknowledgement only if it has a form that is known to be one.

const longestReference = 64

var (
	leadingOK = regexp.MustCompile(`(?i)^OK(?:[\s:,;|.!]+(?:-\s+)?|$)`)
	// A plain reference is up to four parts, each with a digit or else in capitals: "INC 2026/17 (EOC)".
	plainReference = regexp.MustCompile(`^(?:(?:[A-Z]{1,8}|` + numbered + `) ){0,3}` + numbered + `(?: [A-Z]{1,2}| \([A-Z]{1,4}\))?$`)
	capitals       = regexp.MustCompile(`^[A-Z][A-Z/_-]*$`)
	// failureForm is zero, a negative number, a Windows error code, or a word that a reference could have as a prefix.
	failureForm = regexp.MustCompile(`(?i)^[0{}-]+$|(?:^|[\s:=(])-\d|\b0x[8c][0-9a-f]{7}\b|\bko\b|\b(?:not|bad) |(?:^|[:=])\s*no?\.?$`)
	failureWord = regexp.MustCompile(`error|fail|\bfault|exception|reject|refus|declin|denied|invalid|unable|unavail|unknown|` +
		`unsucc|unauth|forbid|abort|timeout|timed out|duplicate|offline|cannot|n['’]t\b|roll(?:ed)? ?back|not ?(?:creat|found|accept|sav)|` +
		`discard|dropped|ignored|missing|warning|problem|\b(?:no|not) [a-z]|\b(?:call|phone|ring|dial) (?:999|111)$|` +
		`\b(?:err|errcode|errno|rej|nack|nak|nok|false|null|busy|down|full|retry|http|never|but)\b|\b(?:status|result|code|rc)\W*\d`)
	// goodStatus is the one kind of status number that is known to mean success.
	goodStatus = regexp.MustCompile(`(?i)\b(?:status(?: code)?|code)\W*20[012]\b`)
	// wordBreak finds the joins in "NOT_CREATED", "ERR42" and "IncidentNotCreated".
	wordBreak = regexp.MustCompile(`([a-z])([A-Z])|([A-Za-z])(\d)|(\d)([A-Za-z])|[\s_-]+`)

	successWords = strings.Fields("ok ack aa true success successful successfully accepted acknowledged created received logged updated " +
		"recorded processed queued delivered saved stored registered")
	neutralWords = strings.Fields("incident inc case call job request message ambulance dispatch cad reference ref number no id " +
		"status result new the your has been was is with as and for by to thank you -")
)

const numbered = `[\w#/.:{}-]*\d[\w#/.:{}-]*`

// readReference returns the reference in a text, which may be "", and whether the text is an acknowledgement.
func readReference(text string, pattern *regexp.Regexp, ownIDs []string) (reference string, acknowledged bool) {
	text = strings.TrimSpace(text)
	rest := text[len(leadingOK.FindString(text)):]
	echo := slices.ContainsFunc(ownIDs, func(id string) bool { return strings.EqualFold(bareID(id), bareID(rest)) })
	switch {
	case pattern != nil:
		if reference, acknowledged = matchWhole(pattern, rest); !acknowledged {
			reference, acknowledged = matchWhole(pattern, text)
		}
	case !echo:
		reference, acknowledged = guessReference(rest, rest != text)
	default:
		acknowledged = true
	}
	if echo || strings.EqualFold(reference, "OK") {
		reference = ""
	}
	return reference, acknowledged
}

// matchWhole returns the first of the pattern's groups that matched, or the text if it has no group.
func matchWhole(pattern *regexp.Regexp, text string) (string, bool) {
	whole := *pattern
	whole.Longest()
	match := whole.FindStringSubmatch(text)
	if match == nil || match[0] != text {
		return "", false
	}
	return cmp.Or(match[min(1, len(match)-1):]...), true
}

// guessReference reads what follows any "OK". A sentence never becomes a reference, as it may be about the patient.
func guessReference(text string, saidOK bool) (string, bool) {
	if rest := goodStatus.ReplaceAllString(text, ""); rest != text {
		text, saidOK = strings.TrimSpace(rest), true
	}
	switch {
	case text == "" || saidOK && text == "0":
		return "", true
	case tellsOfFailure(text):
		return "", false
	case isReference(text):
		return text, true
	}
	if reference, ok := readSentence(text, saidOK); ok {
		return reference, true
	}
	// What follows "OK" and a reference is comment.
	if first := append(wordsOf(text), "")[0]; saidOK && isReference(first) {
		return first, true
	}
	if saidOK && len(text) <= longestReference && capitals.MatchString(text) {
		return text, true
	}
	return "", false
}

func isReference(text string) bool {
	return len(text) <= longestReference && plainReference.MatchString(text) && !tellsOfFailure(text)
}

func tellsOfFailure(text string) bool {
	if id, err := uuid.Parse(text); err == nil {
		return id == uuid.Nil
	}
	spaced := wordBreak.ReplaceAllString(text, "$1$3$5 $2$4$6")
	return failureForm.MatchString(text) || failureWord.MatchString(strings.ToLower(spaced))
}

func wordsOf(text string) (words []string) {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r <= ' ' || strings.ContainsRune(",;=|()[]", r) }) {
		if word = strings.Trim(word, `.:!#"'`); word != "" {
			words = append(words, word)
		}
	}
	return words
}

// readSentence takes such texts as "Accepted", "Ref: 17" and "Incident 17 created for ...".
func readSentence(text string, success bool) (reference string, acknowledged bool) {
	var references []string
	created, words := false, wordsOf(text)
	for i, word := range words {
		lower := strings.ToLower(word)
		if created && (lower == "for" || lower == "at" || lower == "on") {
			break // the rest says who, where or when
		}
		switch {
		case lower == "no" && i == len(words)-1: // it stands for "number" only before one
			return "", false
		case slices.Contains(successWords, lower):
			success, created = true, created || lower == "created"
		case slices.Contains(neutralWords, lower):
		case isReference(word):
			references = append(references, word)
		default:
			return "", false
		}
	}
	switch {
	case len(references) == 1: // with no word of success, the number must be called a reference
		return references[0], success || namesReference.MatchString(text)
	case len(references) > 1 && references[0] == words[0]:
		return references[0], success
	}
	return "", success
}

var namesReference = regexp.MustCompile(`(?i)^(?:(?:your|cad) )*(?:inc|case|call|job|ref)`)

// bareID drops what senders and NHS England's test harness put before a UUID.
func bareID(id string) string {
	for _, prefix := range []string{"TEST_HARNESS_ID:", "urn:", "uuid:", "uuid_"} {
		id, _ = cutPrefixFold(id, prefix)
	}
	return id
}
