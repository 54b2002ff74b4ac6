package hl7v3

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// A writer builds release 2.1. A value that the schema would refuse is
// displaced into a note, under the label that its caller gives.
type writer struct {
	fields    map[place]*string // nil unless the caller wants the values listed
	displaced []Value
	plain     []Value // plain text among the parts of names and addresses
}

// A place is an attribute of an element, or its text.
type place struct {
	node *xmltree.Node
	attr string
}

// put writes a field as an attribute, or as the text if attr is empty.
func (w *writer) put(n *xmltree.Node, attr string, field *string) {
	w.putAs(n, attr, field, *field)
}

func (w *writer) putAs(n *xmltree.Node, attr string, field *string, text string) {
	if attr == "" {
		n.Text = text
	} else {
		n.SetAttr(attr, text)
	}
	if w.fields != nil {
		w.fields[place{n, attr}] = field
	}
}

func (w *writer) displace(label string, fields ...*string) {
	for _, field := range fields {
		if *field != "" {
			w.displaced = append(w.displaced, Value{Text: *field, Field: field, label: label})
		}
	}
}

func (w *writer) displaceCode(label string, c *Code) {
	w.displace(label, &c.Display, &c.Text, &c.Code, &c.System)
}

func (w *writer) displaceID(label string, id *ID) {
	w.displace(label, &id.Extension, &id.Authority, &id.Root)
}

func (w *writer) displaceParts(label string, use *string, parts []*Part) {
	for _, part := range parts {
		w.displace(label, &part.Value)
	}
	w.displace(label, use)
}

func null(parent *xmltree.Node, name, flavor string) { parent.Add(name, "nullFlavor", flavor) }

func (c *Code) fits() bool { return isToken(c.Code) && (c.System == "" || isOID(c.System)) }

// fitsPlain is for the flavour of code that must name its system.
func (c *Code) fitsPlain() bool { return isToken(c.Code) && isOID(c.System) }

// code writes a code that must be there, though it may be null.
func (w *writer) code(parent *xmltree.Node, name, label string, c *Code) {
	if !c.fits() {
		w.displaceCode(label, c)
		null(parent, name, "UNK")
		return
	}
	n := w.fittingCode(parent, name, c, c.Display)
	if c.Text != "" {
		w.put(n.Add("originalText"), "", &c.Text)
	}
}

// bareCode is code for the flavour that has no room for an originalText.
func (w *writer) bareCode(parent *xmltree.Node, name, label string, c *Code) {
	if !c.fits() {
		w.code(parent, name, label, c)
		return
	}
	w.fittingCode(parent, name, c, c.Display)
	w.displace(label, &c.Text)
}

// plainCode writes an optional code that needs a system and a displayName.
func (w *writer) plainCode(parent *xmltree.Node, name, label string, c *Code) {
	if !c.fitsPlain() {
		w.displaceCode(label, c)
		return
	}
	w.fittingCode(parent, name, c, cmp.Or(c.Display, c.Code))
	w.displace(label, &c.Text)
}

func (w *writer) fittingCode(parent *xmltree.Node, name string, c *Code, display string) *xmltree.Node {
	n := parent.Add(name)
	w.put(n, "code", &c.Code)
	w.put(n, "codeSystem", &c.System)
	w.putAs(n, "displayName", &c.Display, display)
	return n
}

func (id *ID) fitsOID() bool { return isOID(id.Root) }

func (id *ID) fitsAny() bool { return isUID(id.Root) }

func (id *ID) fitsPatient() bool { return isOID(id.Root) && id.Extension != "" }

func (id *ID) fitsGazetteer() bool { return isOID(id.Root) && id.Authority == "" }

func (id *ID) fitsOrganisation() bool {
	return (id.Root == OIDOrganisation || id.Root == OIDSite) && id.Extension != ""
}

// ids writes up to room ids. Where there is room, at least one must be there.
func (w *writer) ids(parent *xmltree.Node, label string, ids []*ID, room int, fits func(*ID) bool, flavor string) {
	written := 0
	for _, id := range ids {
		if written == room || !fits(id) {
			w.displaceID(label, id)
			continue
		}
		n := parent.Add("id")
		w.put(n, "root", &id.Root)
		w.put(n, "extension", &id.Extension)
		w.put(n, "assigningAuthorityName", &id.Authority)
		written++
	}
	if written == 0 && room > 0 {
		null(parent, "id", flavor)
	}
}

// schemaTime spells a time as the schema wants it, or returns "". An impossible
// date in the right form is kept, as the schema allows it.
func schemaTime(s string) string {
	if s = strings.TrimSpace(s); s == "" || isTimestamp(s) {
		return s
	}
	return compactTime(s)
}

// isTimestamp is the schema's pattern: an offset needs an hour, and a fraction needs a second.
func isTimestamp(s string) bool {
	s, offset := splitOffset(s)
	digits, fraction, hasFraction := strings.Cut(s, ".")
	return ids.IsDigits(digits) && len(digits) <= 14 && (!hasFraction || len(digits) == 14 && ids.IsDigits(fraction)) &&
		(offset == "" || len(digits) > 8 && len(offset) <= 5 && ids.IsDigits(offset[1:]))
}

func (w *writer) time(parent *xmltree.Node, name, label string, field *string) {
	if text := schemaTime(*field); text != "" {
		w.putAs(parent.Add(name), "value", field, text)
		return
	}
	w.displace(label, field)
	null(parent, name, "UNK")
}

func (w *writer) interval(parent *xmltree.Node, label string, start, end *string) {
	n := parent.Add("effectiveTime")
	w.time(n, "low", label+" start", start)
	if *end != "" {
		w.time(n, "high", label+" end", end)
	}
}

func (w *writer) flag(parent *xmltree.Node, name, label string, flag *Flag) {
	if *flag == Yes || *flag == No {
		w.put(parent.Add(name), "value", (*string)(flag))
		return
	}
	w.displace(label, (*string)(flag))
	null(parent, name, "UNK")
}

func (w *writer) text(parent *xmltree.Node, name string, field *string) {
	if *field == "" {
		null(parent, name, "NI")
		return
	}
	w.put(parent.Add(name), "", field)
}

func (w *writer) use(n *xmltree.Node, label string, use *string, allowed []string) {
	if allIn(*use, allowed) {
		w.put(n, "use", use)
	} else {
		w.displace(label+" use", use)
	}
}

var uriEscapes = strings.NewReplacer("%", "%25", "#", "%23", "[", "%5B", "]", "%5D")

// uri spells the value as the schema wants it, or returns "".
func (t *Telecom) uri() string {
	value := t.Value
	if _, err := url.PathUnescape(value); err != nil || strings.ContainsAny(value, "#[]") {
		value = uriEscapes.Replace(value)
	}
	if !telecomPattern.MatchString(value) {
		return ""
	}
	return value
}

// telecoms writes up to room telecoms, making sure of the preferred one.
func (w *writer) telecoms(parent *xmltree.Node, label string, telecoms []*Telecom, room int) {
	preferred := slices.IndexFunc(telecoms, func(t *Telecom) bool { return t.Preferred() && t.uri() != "" })
	for i, t := range telecoms {
		value := t.uri()
		if room == 0 || room == 1 && i < preferred || value == "" {
			w.displace(label+" contact", &t.Value, &t.Use)
			continue
		}
		n := parent.Add("telecom")
		w.use(n, label+" contact", &t.Use, telecomUses)
		w.putAs(n, "value", &t.Value, value)
		room--
	}
}

// Preferred reports whether the sender marked this as the contact to try first.
func (t *Telecom) Preferred() bool { return slices.Contains(strings.Fields(t.Use), "EC") }

func (w *writer) addresses(parent *xmltree.Node, label string, addresses []*Address, room int) {
	for i, a := range addresses {
		if i < room {
			w.parts(parent.Add("addr"), label+" address", &a.Use, addressUses, a.Parts, addressParts)
		} else {
			w.displaceParts(label+" address", &a.Use, a.Parts)
		}
	}
}

func (w *writer) name(parent *xmltree.Node, label string, name *Name) {
	w.parts(parent.Add("name"), label+" name", &name.Use, nameUses, name.Parts, nameParts)
}

func (w *writer) parts(n *xmltree.Node, label string, use *string, uses []string, parts []*Part, kinds []string) {
	w.use(n, label, use, uses)
	if len(parts) == 0 {
		n.SetAttr("nullFlavor", "UNK")
	}
	for _, part := range parts {
		if slices.Contains(kinds, part.Kind) {
			w.put(n.Add(part.Kind), "", &part.Value)
			continue
		}
		text := &n.Text
		if len(n.Children) > 0 {
			text = &n.Children[len(n.Children)-1].Tail
		}
		if *text = strings.TrimSpace(*text + " " + part.Value); w.fields != nil {
			w.plain = append(w.plain, Value{Text: part.Value, Field: &part.Value, node: n})
		}
	}
	if len(parts) > 1 && slices.ContainsFunc(parts, func(p *Part) bool { return !slices.Contains(kinds, p.Kind) }) {
		spaceOut(n)
	}
}

// spaceOut keeps the words of mixed content apart for a reader that takes its text whole.
func spaceOut(n *xmltree.Node) {
	if n.Text != "" {
		n.Text += " "
	}
	for _, child := range n.Children {
		child.Tail = strings.TrimRight(" "+child.Tail, " ") + " "
	}
}
