package itklistener

import (
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// hashXML is the same for two elements that say the same, whatever their encoding, prefixes,
// attribute order and indentation.
func hashXML(root *xmltree.Node) string {
	return listener.Hash(appendContent(make([]byte, 0, len(root.Raw())), root))
}

// appendContent separates with control characters, which XML cannot hold.
func appendContent(dst []byte, n *xmltree.Node) []byte {
	attrs := make([]string, len(n.Attrs))
	for i, a := range n.Attrs {
		attrs[i] = a.Space + "\x01" + a.Name + "\x01" + a.Value
	}
	slices.Sort(attrs)
	head := []string{n.Space, n.Name, strconv.Itoa(len(n.Children)), strings.TrimSpace(n.Text)}
	for _, field := range append(head, attrs...) {
		dst = append(append(dst, field...), 0)
	}
	dst = append(dst, 2)
	for _, child := range n.Children {
		dst = appendContent(dst, child)
		dst = append(append(dst, strings.TrimSpace(child.Tail)...), 3)
	}
	return dst
}
