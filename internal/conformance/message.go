package conformance

import (
	"encoding/json"
	"slices"
	"strings"
)

// A node is a JSON value. Names are in lower case, since the tables vary in case.
type node struct {
	text     string
	children map[string][]*node
}

func (n *node) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"':
		return json.Unmarshal(data, &n.text)
	case '{':
	default:
		n.text = string(data)
		return nil
	}
	var members map[string]json.RawMessage
	if err := json.Unmarshal(data, &members); err != nil {
		return err
	}
	n.children = map[string][]*node{}
	for name, value := range members {
		if value[0] != '[' {
			value = slices.Concat([]byte("["), value, []byte("]"))
		}
		var list []*node
		if err := json.Unmarshal(value, &list); err != nil {
			return err
		}
		n.children[strings.ToLower(name)] = slices.DeleteFunc(list, func(c *node) bool { return c == nil || c.text == "" && len(c.children) == 0 })
	}
	return nil
}

func (n *node) all(path string) []*node {
	found := []*node{n}
	for name := range strings.SplitSeq(strings.ToLower(path), ".") {
		var next []*node
		for _, parent := range found {
			next = append(next, parent.children[name]...)
		}
		found = next
	}
	return found
}

func (n *node) get(path string) string {
	for _, first := range n.all(path) {
		return first.text
	}
	return ""
}

func (n *node) has(path, text string) bool {
	return slices.ContainsFunc(n.all(path), func(found *node) bool { return found.text == text })
}

type message struct {
	Kind
	bundle *node
}

func (m *message) resources(resourceType string) []*node {
	if resourceType == "Bundle" {
		return []*node{m.bundle}
	}
	return slices.DeleteFunc(m.bundle.all("entry.resource"), func(r *node) bool { return r.get("resourceType") != resourceType })
}

// resolve returns the resource at a fullUrl, or an empty node.
func (m *message) resolve(url string) *node {
	for _, entry := range m.bundle.all("entry") {
		if resources := entry.all("resource"); entry.get("fullUrl") == url && len(resources) == 1 {
			return resources[0]
		}
	}
	return &node{}
}

// follow resolves a reference in the message's one resource of a type.
func (m *message) follow(resourceType, path string) *node {
	return m.resolve(m.resources(resourceType)[0].get(path + ".reference"))
}

func (m *message) isResponse() bool { return m.stage == responding || m.stage == rejecting }

func (m *message) isValidation() bool { return strings.HasPrefix(m.Table, "app4") }

// ownEncounter is the one that a table describes: the sender's, or in a response the responder's.
func (m *message) ownEncounter() *node {
	if m.isResponse() {
		return m.follow("MessageHeader", "focus")
	}
	return m.follow("ServiceRequest", "encounter")
}
