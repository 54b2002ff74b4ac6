package anonymise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/osgrid"
	"github.com/itkbars/itkbars/internal/words"
)

const uuidPattern = `[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}`

var (
	uuidShape    = regexp.MustCompile(uuidPattern)
	wordShape    = regexp.MustCompile(uuidPattern + `|[^\x00-/:-@\[-` + "`" + `{-\x7f]+`) // all but ASCII spaces and punctuation
	signedNumber = regexp.MustCompile(`-?\d+(\.\d+)?`)
	gridShape    = regexp.MustCompile(`^(?i)[XYEN\d\s.,;:=/+-]+$`)
	timeShape    = regexp.MustCompile(`^\d{4}[\d:.,TZ +-]*$`)
	uuidPrefix   = regexp.MustCompile(`^(?i)(urn:uuid:|uuid[_:]|urn:oid:)`)
)

// scramble replaces each word with one of the same shape, so that an id still matches wherever it is quoted.
func (a *Anonymiser) scramble(value string) string {
	prefix := uuidPrefix.FindString(value)
	return prefix + wordShape.ReplaceAllStringFunc(value[len(prefix):], func(word string) string {
		var replacement string
		if uuidShape.MatchString(word) {
			replacement = a.replace("uuid", word, func(r *rand.Rand) string {
				return uuid.NewSHA1(uuid.Nil, fmt.Append(nil, r.Uint64(), r.Uint64())).String()
			})
		} else {
			replacement = a.replace("word", word, func(r *rand.Rand) string { return sameShape(r, word) })
		}
		if word == strings.ToUpper(word) {
			return strings.ToUpper(replacement)
		}
		return replacement
	})
}

// sameShape has no vowels, so that it spells nothing, and no zeros, so that a number stays lawful.
func sameShape(r *rand.Rand, word string) string {
	return strings.Map(func(c rune) rune {
		if c >= '0' && c <= '9' {
			return '1' + r.Int32N(9)
		}
		return rune("bcdfghjklmpqrstvwxz"[r.IntN(19)])
	}, word)
}

func (a *Anonymiser) id(value string) string {
	if number := strings.NewReplacer(" ", "", "-", "").Replace(value); ids.IsNHSNumber(a.remember(number)) {
		return a.nhsNumber(value)
	}
	return a.scramble(a.remember(value))
}

func digitsOf(value string) string { return strings.Join(digitRun.FindAllString(value, -1), "") }

var digitRun = regexp.MustCompile(`\d+`)

// nhsNumber is from the test range, and passes its check only if the original did.
func (a *Anonymiser) nhsNumber(value string) string {
	number := a.remember(digitsOf(value))
	return a.replace("nhs", number, func(r *rand.Rand) string {
		for {
			if n := fmt.Sprintf("999%07d", r.IntN(1e7)); ids.IsNHSNumber(n) == ids.IsNHSNumber(number) {
				return n
			}
		}
	})
}

// telecom gives a number that Ofcom keeps for drama, or an address at example.org.
func (a *Anonymiser) telecom(value string) string {
	scheme, rest, _ := strings.Cut(value, ":")
	if scheme += ":"; !oneOf(strings.ToLower(scheme), "tel: fax: mailto:") {
		scheme, rest = "", value
	}
	number := a.remember(digitsOf(rest))
	if strings.Contains(rest, "@") {
		return scheme + a.replace("email", rest, inventWord) + "@example.org"
	} else if len(number) < 6 {
		return scheme + a.scramble(rest)
	}
	number = strings.TrimLeft(strings.TrimPrefix(strings.TrimLeft(number, "0"), "44"), "0")
	block := "01632960"
	if strings.HasPrefix(number, "7") {
		block = "07700900"
	}
	return scheme + a.replace("phone", number, func(r *rand.Rand) string { return fmt.Sprintf("%s%03d", block, r.IntN(1000)) })
}

func inventWord(r *rand.Rand) string {
	var word []byte
	for range 3 {
		word = append(word, "bdfgklmnprstvz"[r.IntN(14)], "aeiou"[r.IntN(5)])
	}
	return string(word) + "x"
}

// name gives a word for each word, so that a name matches whether it is in parts or whole.
func (a *Anonymiser) name(value string) string {
	parts := strings.FieldsFunc(a.remember(value), isSeparator)
	for i, part := range parts {
		parts[i] = words.Capital(a.replace("name", part, inventWord))
		if digitsOf(part) == part {
			parts[i] = a.scramble(part)
		}
	}
	if len(parts) == 0 {
		return a.text(value)
	}
	return strings.Join(parts, " ")
}

func (a *Anonymiser) postcode(value string) string {
	return a.replace("postcode", strings.ReplaceAll(value, " ", ""), func(r *rand.Rand) string {
		return fmt.Sprintf("ZZ%d %dZZ", 10+r.IntN(89), r.IntN(10))
	})
}

// text keeps nothing, not even the length, but what can decide the priority. A heading does, since it marks the complaint.
func (a *Anonymiser) text(value string) string {
	if a.isSetPhrase(value) {
		return value
	}
	heading, note, _ := strings.Cut(value, ": ")
	if note != "" && (heading == narrate.ComplaintHeading || heading == narrate.OtherHeading) {
		return heading + ": " + a.withUrgency(note)
	}
	return a.withUrgency(value)
}

// uri keeps one that names a public scheme, and the scheme before a bar.
func (a *Anonymiser) uri(value string) string {
	system, id, hasID := strings.Cut(value, "|")
	switch prefix := itkAddress.FindString(value); {
	case hasID:
		return a.uri(system) + "|" + a.id(id)
	case isPublicURI(value):
		return value
	case strings.Contains(value, "://"):
		return "https://example.org/" + a.replace("url", value, inventWord)
	default:
		return prefix + a.scramble(value[len(prefix):])
	}
}

// time moves every time back by the same amount, of one to five years, and
// keeps its spelling. A birth moves further, so that knowing when the call was
// does not give it away. A time that was impossible stays so.
func (a *Anonymiser) time(value string, isBirth bool) string {
	t, err := hl7v3.ParseTime(value, time.UTC)
	if err != nil {
		return "99999999"
	}
	r := a.random("time")
	days, seconds, earlier := 366+r.IntN(4*365), 1+r.IntN(3*3600), 1+r.IntN(180)
	if isBirth {
		days += earlier
	}
	if t.Instant = t.Instant.AddDate(0, 0, -days); t.Digits > 8 {
		t.Instant = t.Instant.Add(-time.Duration(seconds) * time.Second)
	}
	if t.Instant.Year() < 1 {
		t.Instant = t.Instant.AddDate(10, 0, 0) // year 1 is some systems' way of saying none
	}
	// Milliseconds put messages in order. More would be a fingerprint.
	t.Fraction = (t.Fraction[:min(len(t.Fraction), 3)] + strings.Repeat("0", len(t.Fraction)))[:len(t.Fraction)]
	if !timeShape.MatchString(value) {
		return t.String()
	}
	digits := t.Instant.Format("20060102150405")[:t.Digits] + t.Fraction
	return strings.Map(func(c rune) rune {
		if c >= '0' && c <= '9' && digits != "" {
			c, digits = rune(digits[0]), digits[1:]
		}
		return c
	}, value)
}

// coordinates puts every place at one invented spot. A number is taken for what
// its size suggests, so zeros, swaps and nonsense give the warnings that they did.
func (a *Anonymiser) coordinates(value string, northing bool) string {
	if !gridShape.MatchString(value) {
		return a.scramble(value)
	}
	r := a.random("place")
	grid := [2]int{400_000 + r.IntN(50_000), 250_000 + r.IntN(150_000)}
	latitude, longitude := osgrid.ToWGS84(float64(grid[0]), float64(grid[1]))
	if northing {
		grid[0] = grid[1]
	}
	return signedNumber.ReplaceAllStringFunc(value, func(text string) string {
		switch n, _ := strconv.ParseFloat(text, 64); {
		case n == 0:
			return text
		case n >= 1000 && n < 1_300_000:
			text, grid[0] = strconv.Itoa(grid[0]), grid[1]
			return text
		case n >= 49 && n <= 61:
			return fmt.Sprintf("%.6f", latitude)
		case math.Abs(n) < 9:
			return fmt.Sprintf("%.6f", longitude)
		}
		return a.scramble(text)
	})
}
