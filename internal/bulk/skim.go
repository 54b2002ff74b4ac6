package bulk

import (
	"bytes"
	"hash/fnv"
	"io"
	"strings"

	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// hints are hashes of the ids by which a message may belong with others; zero is none.
// They only bring messages to the same worker, which reads them in full before
// it joins any. So a false hint costs time, and cannot cause a false join.
type hints struct {
	own, named uint64    // its request or bundle id, and the one that it replaces or answers
	shared     [2]uint64 // its ServiceRequest's fullUrl and id
}

func hashKey(key string) uint64 {
	if key == "" {
		return 0
	}
	h := fnv.New64a()
	io.WriteString(h, key)
	return h.Sum64()
}

func hashID(id string) uint64 { return hashKey(foldID(id)) }

func foldID(id string) string { return strings.ToLower(strings.TrimSpace(id)) }

// hintsOf skims a message that is spelt in the usual way, and reads any other in full.
func hintsOf(body []byte) hints {
	if h, ok := skim(body); ok {
		return h
	}
	m, err := read(body)
	if err != nil {
		return hints{}
	}
	return factsOf(m).hints()
}

func skim(body []byte) (hints, bool) {
	if detectUnits(body).width > 1 {
		text, _ := xmltree.Decode(body)
		body = []byte(text)
	}
	if hasPrefix(body, "{") {
		return skimJSON(body)
	}
	return skimV3(body)
}

// nextTag returns the text from the next start or end tag on, or nil.
func nextTag(text []byte) []byte {
	for {
		at := bytes.IndexByte(text, '<')
		if at < 0 || at+1 == len(text) {
			return nil
		}
		n := 0
		switch text = text[at:]; text[1] {
		case '!':
			n = sectionLength(text)
		case '?':
			n = bytes.Index(text, []byte("?>"))
		default:
			return text
		}
		if n <= 0 {
			return nil
		}
		text = text[n:]
	}
}

func skimV3(text []byte) (h hints, ok bool) {
	const prior = "priorPreviousAmbulanceRequest"
	tag := nextTag(text)
	for tag != nil && string(tagName(tag[1:])) != "AmbulanceRequest" {
		if string(tagName(tag[1:])) == "Bundle" {
			return h, false
		}
		tag = nextTag(tag[1:])
	}
	if tag == nil {
		return h, false
	}
	for _, name := range [...]string{"code", "effectiveTime"} {
		if tag = nextTag(tag[1:]); tag == nil || string(tagName(tag[1:])) != name {
			return h, false
		}
		if end := tagEnd(tag); end < 0 || tag[end-1] != '/' {
			if tag = nextTag(tag[1:]); !hasPrefix(tag, "</") {
				return h, false
			}
		}
	}
	if h.own = skimID(nextTag(tag[1:])); h.own == 0 {
		return h, false
	}
	switch at := bytes.Index(tag, []byte(prior)); {
	case at < 0:
		return h, true
	case bytes.Count(tag[at:], []byte(prior)) == 2:
		h.named = skimID(nextTag(tag[at:]))
	}
	return h, h.named != 0
}

// skimID reads an id element that has a UUID and nothing else, or returns 0.
func skimID(tag []byte) uint64 {
	const start, length = ` root="`, 36
	end := tagEnd(tag)
	if end < 0 || string(tagName(tag[1:])) != "id" {
		return 0
	}
	_, id, _ := bytes.Cut(tag[:end], []byte(start))
	if len(id) <= length || bytes.Count(tag[:end], []byte("=")) != 1 || id[length] != '"' || !ids.IsUUID(string(id[:length])) {
		return 0
	}
	return hashID(string(id[:length]))
}

// skimJSON knows each value by its depth and name: 1 is the bundle, 3 an entry and 4 a resource.
func skimJSON(text []byte) (h hints, ok bool) {
	var names [6][]byte
	var url, id, resourceType []byte
	depth, requests := 0, 0
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth == 2 {
				if string(resourceType) == "ServiceRequest" {
					h.shared = [2]uint64{hashID(string(url)), hashID(string(id))}
					requests++
				}
				url, id, resourceType = nil, nil, nil
			}
		case '"':
			start := at
			if at = stringEnd(text, at); depth < 1 || depth >= len(names) || at == len(text) {
				continue
			}
			value := text[start+1 : at]
			if hasPrefix(bytes.TrimLeft(text[at+1:], " \t\r\n"), ":") {
				names[depth] = value
			} else if name := string(names[depth]); depth == 1 && name == "id" {
				h.own = hashID(string(value))
			} else if depth == 3 && name == "fullUrl" {
				url = value
			} else if depth == 4 && name == "id" {
				id = value
			} else if depth == 4 && name == "resourceType" {
				resourceType = value
			} else if depth == 5 && name == "identifier" && string(names[4]) == "response" {
				h.named = hashID(string(value))
			} else {
				continue
			}
			if !isPlain(value) {
				return h, false
			}
		}
	}
	return h, h.own != 0 && requests == 1
}

// isPlain holds for text that reading would leave as it is.
func isPlain(text []byte) bool {
	for _, c := range text {
		if c < ' ' || c > '~' || c == '\\' {
			return false
		}
	}
	return true
}
