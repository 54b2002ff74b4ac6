package itk

import (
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
	// A plain reference is up to four parts, each with a digit or else a few capitals: "INC 2026/17".
	plainReference = regexp.MustCompile(`^(?:(?:[A-Z]{1,4}|` + numbered + `) ){0,3}` + numbered + `(?: [A-Z]{1,2})?$`)
	capitals       = regexp.MustCompile(`^[A-Z][A-Z/_-]*$`)
	// failureNumber is zero, a negative number or a Windows error code.
	failureNumber = regexp.MustCompile(`(?i)^[0{}-]+$|(?:^|[\s:=(])-\d|\b0x[8c][0-9a-f]{7}\b`)
	failureWord   = regexp.MustCompile(`error|fail|fault|exception|reject|refus|declin|denied|invalid|unable|unavail|unknown|` +
		`unsucc|unauth|forbid|abort|timeout|timed out|duplicate|offline|cannot|n['’]t\b|roll(?:ed)? ?back|not ?(?:creat|found|accept|sav)|` +
		`\b(?:err|nack|nak|nok|ko|false|null|busy|down|retry|http|never|but)\b|\b(?:no|not) [a-z]`)
	// wordBreak finds the joins in "NOT_CREATED", "ERR42" and "IncidentNotCreated".
	wordBreak = regexp.MustCompile(`([a-z])([A-Z])|([A-Za-z])(\d)|(\d)([A-Za-z])|[\s_-]+`)

	successWords = strings.Fields("ok ack aa true success successful successfully accepted acknowledged created received logged updated recorded processed")
	neutralWords = strings.Fields("incident case call job request message ambulance dispatch cad reference ref number no id " +
		"status result new the your has been was is with as and thank you -")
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

// matchWhole returns the pattern's first group, or the text if it has no group.
func matchWhole(pattern *regexp.Regexp, text string) (string, bool) {
	whole := *pattern
	whole.Longest()
	match := whole.FindStringSubmatch(text)
	if match == nil || match[0] != text {
		return "", false
	}
	return match[min(1, len(match)-1)], true
}

// guessReference reads what follows any "OK". Words never become a reference, as they may be about the patient.
func guessReference(text string, saidOK bool) (string, bool) {
	short := len(text) <= longestReference
	switch {
	case text == "":
		return "", true
	case saidOK && text == "0":
		return "", true
	case tellsOfFailure(text):
		return "", false
	case short && plainReference.MatchString(text):
		return text, true
	}
	if reference, ok := readSentence(text); ok {
		return reference, true
	}
	if saidOK && short && capitals.MatchString(text) {
		return text, true
	}
	return "", saidOK
}

func tellsOfFailure(text string) bool {
	if id, err := uuid.Parse(text); err == nil {
		return id == uuid.Nil
	}
	spaced := wordBreak.ReplaceAllString(text, "$1$3$5 $2$4$6")
	return failureNumber.MatchString(text) || failureWord.MatchString(strings.ToLower(spaced))
}

// readSentence takes such texts as "Accepted", "Ref: 17" and "Incident 17 created for ...".
func readSentence(text string) (reference string, acknowledged bool) {
	var references []string
	var success, created bool
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return r <= ' ' || strings.ContainsRune(",;=|()[]", r) }) {
		word = strings.Trim(word, `.:!#"'`)
		lower := strings.ToLower(word)
		if created && (lower == "for" || lower == "at" || lower == "on") {
			break // the rest says who, where or when
		}
		switch {
		case slices.Contains(successWords, lower):
			success, created = true, created || lower == "created"
		case word == "" || slices.Contains(neutralWords, lower):
		case len(word) <= longestReference && plainReference.MatchString(word):
			references = append(references, word)
		default:
			return "", false
		}
	}
	if len(references) != 1 {
		return "", success
	}
	// With no word of success, the number must be called a reference: "Status 500" is none.
	return references[0], success || namesReference.MatchString(text)
}

var namesReference = regexp.MustCompile(`(?i)^(?:(?:your|cad) )*(?:incident|case|call|job|ref)`)

// bareID drops what senders and NHS England's test harness put before a UUID.
func bareID(id string) string {
	for _, prefix := range []string{"TEST_HARNESS_ID:", "urn:", "uuid:", "uuid_"} {
		id, _ = cutPrefixFold(id, prefix)
	}
	return id
}
