package bulk

import (
	"hash/fnv"
	"io"
	"strings"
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

// hints reads the message in full only if its ids were not seen in finding it.
func (it item) hints() hints {
	if ids := it.IDs; ids.Known {
		return hints{hashID(ids.Own), hashID(ids.Named), [2]uint64{hashID(ids.RequestURL), hashID(ids.RequestID)}}
	}
	m, err := read(it.Body)
	if err != nil {
		return hints{}
	}
	return factsOf(m).hints()
}
