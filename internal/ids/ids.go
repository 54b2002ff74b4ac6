// Package ids derives UUIDs, so that equal input gives equal ids on every machine, and knows an id by its form.
package ids

import (
	"crypto/sha1"
	"strings"

	"github.com/google/uuid"
)

// In returns a function that gives the same lower-case UUID for the same parts.
// The name keeps one package's ids apart from another's. Stores hold such ids, so it must never change.
func In(name string) func(parts ...string) string {
	space := uuid.NewSHA1(uuid.NameSpaceURL, []byte("https://github.com/itkbars/itkbars/"+name))
	return func(parts ...string) string {
		// This is uuid.NewSHA1 without its allocations. A bundle has dozens of ids.
		text := append(make([]byte, 0, 256), space[:]...)
		sum := sha1.Sum(append(text, strings.Join(parts, "\x00")...))
		sum[6], sum[8] = sum[6]&0x0f|0x50, sum[8]&0x3f|0x80
		return uuid.UUID(sum[:16]).String()
	}
}

// IsUUID accepts the usual form alone, in either case.
func IsUUID(s string) bool { return len(s) == 36 && uuid.Validate(s) == nil }

// IsNHSNumber applies the modulus 11 check. One digit ten times passes that, but is a placeholder.
func IsNHSNumber(number string) bool {
	if len(number) != 10 || !IsDigits(number) || strings.Count(number, number[:1]) == 10 {
		return false
	}
	sum := 0
	for i := range 10 {
		sum += int(number[i]-'0') * (10 - i)
	}
	return sum%11 == 0
}

// IsDigits is false of "".
func IsDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}
