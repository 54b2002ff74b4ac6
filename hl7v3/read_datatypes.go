package hl7v3

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// Each function here declines an element whose field is already filled, so
// that a repeat neither overwrites the first nor mixes with it.

func (r *reader) code(n *xmltree.Node, c *Code) bool {
	if *c != (Code{}) {
		return false
	}
	before := len(r.values)
	r.element(n, func(child *xmltree.Node) bool {
		return child.Name == "originalText" && r.text(child, &c.Text)
	}, binding{"code", &c.Code}, binding{"codeSystem", &c.System}, binding{"displayName", &c.Display},
		binding{attr: "codeSystemName"}, binding{attr: "codeSystemVersion"})
	if *c == (Code{System: c.System}) {
		r.vacate(before)
	}
	return true
}

// fixedCode reads a code that the standard fixes, and declines any other.
func (r *reader) fixedCode(n *xmltree.Node, want string) bool {
	return strings.EqualFold(n.Attr("code"), want) &&
		r.element(n, nil, binding{attr: "code"}, binding{attr: "codeSystem"}, binding{attr: "displayName"})
}

func (r *reader) id(n *xmltree.Node, id *ID) bool {
	if *id != (ID{}) {
		return false
	}
	before := len(r.values)
	r.element(n, nil, binding{"root", &id.Root}, binding{"extension", &id.Extension},
		binding{"assigningAuthorityName", &id.Authority}, binding{attr: "displayable"})
	id.Root = canonicalUUID(id.Root)
	if *id == (ID{Root: id.Root}) && (isScheme(id.Root) || isNull(n) && isOID(id.Root)) {
		r.vacate(before)
	}
	return true
}

func (r *reader) uuid(n *xmltree.Node, field *string) bool {
	if *field != "" {
		return false
	}
	r.element(n, nil, binding{"root", field})
	*field = canonicalUUID(*field)
	return true
}

// canonicalUUID spells a UUID as the schema does, and leaves other text alone.
func canonicalUUID(s string) string {
	if len(s) >= 36 {
		if upper := strings.Trim(strings.TrimPrefix(strings.ToUpper(s), "URN:UUID:"), "{}"); isUUID(upper) {
			return upper
		}
	}
	return s
}

func (r *reader) time(n *xmltree.Node, field *string) bool {
	return *field == "" && r.element(n, nil, binding{"value", field})
}

// interval takes a single value as the start.
func (r *reader) interval(n *xmltree.Node, start, end *string) bool {
	return *start == "" && *end == "" && r.element(n, func(child *xmltree.Node) bool {
		return child.Name == "low" && r.time(child, start) || child.Name == "high" && r.time(child, end)
	}, binding{"value", start})
}

func (r *reader) boolean(n *xmltree.Node, flag *Flag) bool {
	state := parseFlag(n.Attr("value"))
	if *flag != Unknown || state == Unknown && n.Attr("value") != "" {
		return false
	}
	r.element(n, nil, binding{"value", (*string)(flag)})
	*flag = state
	return true
}

func parseFlag(s string) Flag {
	switch strings.ToLower(s) {
	case "true", "1":
		return Yes
	case "false", "0":
		return No
	}
	return Unknown
}

func (r *reader) telecom(n *xmltree.Node, t *Telecom) bool {
	before := len(r.values)
	r.element(n, nil, binding{"value", &t.Value}, binding{"use", &t.Use})
	t.Use = strings.ToUpper(words.OneLine(t.Use))
	scheme, rest, found := strings.Cut(t.Value, ":")
	switch {
	case found && scheme != "" && !strings.ContainsAny(scheme, "0123456789"):
		t.Value = strings.ToLower(scheme) + ":" + strings.TrimSpace(rest)
	case strings.Contains(t.Value, "@"):
		t.Value = "mailto:" + t.Value
	case t.Value != "":
		t.Value = "tel:" + t.Value
	}
	if t.Value == "" || t.Value == "tel:" || t.Value == "mailto:" {
		r.vacate(before)
	}
	return true
}

// text reads free text. Markup inside it counts as a line break.
func (r *reader) text(n *xmltree.Node, field *string) bool {
	if *field != "" {
		return false
	}
	r.attributes(n, binding{attr: "representation"}, binding{attr: "language"})
	text := r.flatten(n)
	if n.Attr("representation") == "B64" {
		if data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text), "")); err == nil {
			decoded, guesses := xmltree.Decode(data)
			var replaced bool
			if text, replaced = xmltree.Clean(decoded); replaced || len(guesses) > 0 {
				r.warnOf(finding.Encoding, n, "characters of the base64 text were guessed or replaced")
			}
		}
	}
	*field = words.Lines(text)
	r.list(n, "", *field, Modelled, field)
	return true
}

func (r *reader) flatten(n *xmltree.Node) string {
	if len(n.Children) == 0 {
		return n.Text
	}
	pieces := []string{strings.TrimSpace(n.Text)}
	for _, child := range n.Children {
		r.attributes(child)
		pieces = append(pieces, strings.TrimSpace(r.flatten(child)), strings.TrimSpace(child.Tail))
	}
	return words.Join("\n", pieces...)
}

func (r *reader) line(n *xmltree.Node, field *string) bool {
	if !r.text(n, field) {
		return false
	}
	*field = words.OneLine(*field)
	return true
}

func (r *reader) name(n *xmltree.Node, name *Name) bool {
	return r.parts(n, &name.Use, &name.Parts, nameParts)
}

func (r *reader) address(n *xmltree.Node, address *Address) bool {
	return r.parts(n, &address.Use, &address.Parts, addressParts)
}

// parts reads a name or address, in which plain text may stand between the parts.
func (r *reader) parts(n *xmltree.Node, use *string, parts *[]*Part, kinds []string) bool {
	if len(*parts) > 0 || *use != "" {
		return false
	}
	before := len(r.values)
	r.attributes(n, binding{"use", use})
	*use = strings.ToUpper(words.OneLine(*use))
	plain := func(text string) {
		if text = words.OneLine(text); text != "" {
			part := &Part{Value: text}
			*parts = append(*parts, part)
			r.list(n, "", text, Modelled, &part.Value)
		}
	}
	plain(n.Text)
	for _, child := range n.Children {
		r.child(child, func(child *xmltree.Node) bool {
			return slices.Contains(kinds, child.Name) && appendRead(r, child, parts, r.part)
		})
		plain(child.Tail)
	}
	if len(*parts) == 0 {
		r.vacate(before)
	}
	return true
}

func (r *reader) part(n *xmltree.Node, part *Part) bool {
	part.Kind = n.Name
	return r.line(n, &part.Value)
}
