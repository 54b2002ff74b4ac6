package fhir

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// basicHTML is what a narrative may use: chapters 7 to 11 and 15 of HTML 4.0, links and images.
var basicHTML = strings.Fields(`a abbr acronym address area b bdo big blockquote br caption cite code col colgroup
	dd dfn div dl dt em h1 h2 h3 h4 h5 h6 hr i img kbd li map ol p pre q samp small span strong sub sup
	table tbody td tfoot th thead tr tt ul var`)

func (c *checker) narrative(e *Element) {
	div := parseXHTML(e.Value)
	if div == nil {
		return
	}
	if anyNode(div, isActive) {
		c.broken(e, "txt-1", "must hold only basic HTML, with no script, form, frame or event attribute")
	}
	if !anyNode(div, showsSomething) {
		c.broken(e, "txt-2", "must hold some text or an image")
	}
}

func anyNode(n *xmltree.Node, matches func(*xmltree.Node) bool) bool {
	return matches(n) || slices.ContainsFunc(n.Children, func(child *xmltree.Node) bool { return anyNode(child, matches) })
}

func isActive(n *xmltree.Node) bool {
	for _, attr := range n.Attrs {
		if strings.HasPrefix(strings.ToLower(attr.Name), "on") {
			return true
		}
	}
	return !slices.Contains(basicHTML, n.Name)
}

func showsSomething(n *xmltree.Node) bool {
	return n.Name == "img" || strings.Trim(n.Text+n.Tail, whiteSpace) != ""
}
