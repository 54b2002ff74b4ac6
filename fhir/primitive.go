package fhir

import (
	"encoding/base64"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"
)

// format is the rule for a primitive type, and how to describe it to a person.
type format struct {
	valid    func(value string) bool
	expected string
}

const (
	clock = `([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d+)?`
	zone  = `(Z|[+-]((0\d|1[0-3]):[0-5]\d|14:00))`
)

var (
	isZonedTime = matches(clock + zone)
	textFormat  = format{isText, "text that is not blank, of at most 1,048,576 characters"}
	uriFormat   = format{isURI, "no white space"}
)

var formats = map[string]format{
	"base64Binary": {isBase64, "base64"},
	"boolean":      {isBoolean, "true or false"},
	"canonical":    uriFormat,
	"code":         {matches(`\S+(\s\S+)*`), "no leading, trailing or doubled white space"},
	"date":         {isDate, "a real date, as YYYY, YYYY-MM or YYYY-MM-DD"},
	"dateTime":     {isDateTime, "a real date, alone or as YYYY-MM-DDThh:mm:ss with a time zone"},
	"decimal":      {isNumber, "a number"},
	"id":           {matches(`[A-Za-z0-9.-]{1,64}`), "1 to 64 letters, digits, hyphens and full stops"},
	"instant":      {isInstant, "a real date and time, as YYYY-MM-DDThh:mm:ss with a time zone"},
	"integer":      {integerFrom(math.MinInt32), "a whole number of 32 bits"},
	"markdown":     textFormat,
	"oid":          {matches(`urn:oid:[0-2](\.(0|[1-9]\d*))+`), "urn:oid: and numbers joined by full stops"},
	"positiveInt":  {integerFrom(1), "a whole number from 1 to 2147483647"},
	"string":       textFormat,
	"time":         {matches(clock), "hh:mm:ss with no time zone"},
	"unsignedInt":  {integerFrom(0), "a whole number from 0 to 2147483647"},
	"uri":          uriFormat,
	"url":          uriFormat,
	"uuid":         {matches(`urn:uuid:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`), "urn:uuid: and a UUID in lower case"},
	"xhtml":        {isXHTML, "one well-formed div in the XHTML namespace"},
}

// checkFormat returns what was expected of a value that does not fit its type, or "".
func checkFormat(typeName, value string) (expected string) {
	if f := formats[typeName]; !f.valid(value) {
		return f.expected
	}
	return ""
}

func matches(pattern string) func(string) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) })
	return func(value string) bool { return compiled().MatchString(value) }
}

func integerFrom(least int64) func(string) bool {
	return func(value string) bool {
		n, err := strconv.ParseInt(value, 10, 32)
		return err == nil && n >= least && isNumber(value)
	}
}

func isText(value string) bool {
	const longest = 1 << 20
	return strings.Trim(value, whiteSpace) != "" && utf8.RuneCountInString(value) <= longest
}

func isURI(value string) bool { return !strings.ContainsAny(value, whiteSpace) }

func isBase64(value string) bool {
	_, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(value), ""))
	return err == nil
}

func isDate(value string) bool {
	switch len(value) {
	case len("2006"), len("2006-01"), len(time.DateOnly):
		date, err := time.Parse(time.DateOnly[:len(value)], value)
		return err == nil && date.Year() > 0
	}
	return false
}

func isInstant(value string) bool {
	date, timeOfDay, _ := strings.Cut(value, "T")
	return len(date) == len(time.DateOnly) && isDate(date) && isZonedTime(timeOfDay)
}

func isDateTime(value string) bool { return isDate(value) || isInstant(value) }

func isXHTML(value string) bool {
	div := parseXHTML(value)
	return div != nil && div.Space == xhtmlNamespace
}
