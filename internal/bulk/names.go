package bulk

import (
	"path"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A place says where a message came from, and where its result goes.
type place struct {
	source string // for people, as in calls.zip!march/day.log#2 line 31
	name   string // a safe path below the messages folder, with slashes
}

const (
	longestPart = 120
	longestName = 600
)

// below returns the name of a file or an archive entry inside a folder. It
// cannot lead out of that folder, and is lawful on every file system.
func below(folder, entry string) string {
	var parts []string
	for _, part := range strings.FieldsFunc(folder+"/"+entry, func(r rune) bool { return r == '/' || r == '\\' }) {
		if part != "." && part != ".." {
			parts = append(parts, safePart(part))
		}
	}
	if len(parts) == 0 {
		return "_"
	}
	// A folder must not take the name of a result.
	for i, part := range parts[:len(parts)-1] {
		if ext := path.Ext(part); strings.EqualFold(ext, ".json") || strings.EqualFold(ext, ".xml") {
			parts[i] = strings.TrimSuffix(part, ext) + "_" + ext[1:]
		}
	}
	name := strings.Join(parts, "/")
	for len(name) > longestName {
		_, name, _ = strings.Cut(name, "/")
	}
	return name
}

var windowsDevice = regexp.MustCompile(`^(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)`)

// safePart also replaces the tilde, which is kept for telling equal names apart.
func safePart(part string) string {
	part = strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) || r == unicode.ReplacementChar || strings.ContainsRune(`<>:"|?*~`, r) {
			return '_'
		}
		return r
	}, part)
	if windowsDevice.MatchString(part) {
		part = "_" + part
	}
	part = strings.ToValidUTF8(part[:min(len(part), longestPart)], "")
	if last := len(part) - 1; part[last] == '.' || part[last] == ' ' {
		part = part[:last] + "_"
	}
	return part
}

// stem takes off an extension that only names a format.
func stem(name string) string {
	switch ext := path.Ext(name); strings.ToLower(ext) {
	case ".xml", ".json", ".ndjson", ".jsonl", ".txt", ".zip", ".7z", ".tar", ".tgz", ".tbz2", ".txz", ".gz", ".bz2", ".xz", ".zst":
		if path.Base(name) != ext {
			return strings.TrimSuffix(name, ext)
		}
	}
	return name
}

// nameKey is the same for names that some file system would take for one.
func nameKey(name string) uint64 {
	return hashKey(norm.NFC.String(strings.ToUpper(name)))
}
