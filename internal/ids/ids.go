// Package ids derives UUIDs, so that equal input gives equal ids on every machine.
package ids

import (
	"strings"

	"github.com/google/uuid"
)

// In returns a function that gives the same lower-case UUID for the same parts.
// The name keeps one package's ids apart from another's. Stores hold such ids, so it must never change.
func In(name string) func(parts ...string) string {
	space := uuid.NewSHA1(uuid.NameSpaceURL, []byte("https://github.com/itkbars/itkbars/"+name))
	return func(parts ...string) string {
		return uuid.NewSHA1(space, []byte(strings.Join(parts, "\x00"))).String()
	}
}

// IsUUID accepts the usual form alone, in either case.
func IsUUID(s string) bool { return len(s) == 36 && uuid.Validate(s) == nil }
