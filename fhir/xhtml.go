package fhir

import (
	"slices"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// parseXHTML returns the div that a narrative's value holds, or nil.
func parseXHTML(value string) *xmltree.Node {
	div, _, err := xmltree.ParseText(value, xmltree.Limits{})
	if err != nil || div.Name != "div" || div.Space != xhtmlNamespace && div.Space != "" {
		return nil
	}
	return div
}

// appendNarrative writes a narrative's value as XML. What is no well-formed div
// becomes the text of one, so that it cannot break out into the resource.
func appendNarrative(dst []byte, value string) []byte {
	if div := parseXHTML(value); div != nil {
		return appendXHTML(dst, div)
	}
	dst = appendAttribute(append(dst, "<div"...), "xmlns", xhtmlNamespace)
	dst = xmltree.AppendText(append(dst, '>'), value)
	return append(dst, "</div>"...)
}

// appendXHTML writes a div that stands alone and has no prefixes on its
// elements, which is how JSON must hold it.
func appendXHTML(dst []byte, div *xmltree.Node) []byte {
	return appendMarkup(dst, div, div.Space, fhirNamespace)
}

// appendMarkup writes n. The div's own namespace counts as XHTML, and inherited
// is the default namespace of the output so far.
func appendMarkup(dst []byte, n *xmltree.Node, divSpace, inherited string) []byte {
	space, name := n.Space, n.Name
	switch {
	case space == divSpace:
		space = xhtmlNamespace
	case n.Prefix == "xml":
		space, name = inherited, "xml:"+name
	}
	dst = append(append(dst, '<'), name...)
	if space != inherited {
		dst = appendAttribute(dst, "xmlns", space)
	}
	declared := []string{"xml"}
	for _, attr := range n.Attrs {
		if attr.Prefix == "" {
			dst = appendAttribute(dst, attr.Name, attr.Value)
			continue
		}
		if !slices.Contains(declared, attr.Prefix) {
			declared = append(declared, attr.Prefix)
			dst = appendAttribute(dst, "xmlns:"+attr.Prefix, attr.Space)
		}
		dst = appendAttribute(dst, attr.Prefix+":"+attr.Name, attr.Value)
	}
	if n.Text == "" && len(n.Children) == 0 {
		return append(dst, "/>"...)
	}
	dst = xmltree.AppendText(append(dst, '>'), n.Text)
	for _, child := range n.Children {
		dst = appendMarkup(dst, child, divSpace, space)
		dst = xmltree.AppendText(dst, child.Tail)
	}
	return append(append(append(dst, "</"...), name...), '>')
}
