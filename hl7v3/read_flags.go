package hl7v3

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// A warning is taken wherever it stands. Reassurance is taken only where every
// statement of the flag agrees on it.

var knownFlags = new(Flags).elements()

// isNegation knows HL7's negationInd, and its successors valueNegationInd and
// actionNegationInd.
func isNegation(a xmltree.Attr) bool { return strings.HasSuffix(a.Name, "egationInd") }

// negated also holds for an indicator that cannot be read.
func negated(n *xmltree.Node) bool {
	return slices.ContainsFunc(n.Attrs, func(a xmltree.Attr) bool {
		value := strings.TrimSpace(a.Value)
		return isNegation(a) && value != "" && parseFlag(value) != No
	})
}

func isNull(n *xmltree.Node) bool { return n.Attr("nullFlavor") != "" }

// qualified reports whether test holds for a value, its act or the act's wrapper.
func qualified(value *xmltree.Node, test func(*xmltree.Node) bool) bool {
	return test(value) || test(value.Parent) || test(value.Parent.Parent)
}

// findDisputes looks below n for statements of a flag that are anything but
// plain reassurance. One in the wrong place or namespace counts too.
func (r *reader) findDisputes(n *xmltree.Node) {
	for _, child := range n.Children {
		if strings.HasSuffix(child.Name, "Flag") {
			r.weigh(child)
		}
		r.findDisputes(child)
	}
}

func (r *reader) weigh(act *xmltree.Node) {
	code := act.Child(act.Space, "code").Attr("code")
	for _, flag := range knownFlags {
		named, coded := act.Name == flag.element, strings.EqualFold(code, flag.code)
		if !named && !coded {
			continue
		}
		if !named || !coded && code != "" || isNull(act) || negated(act) {
			r.disputed[flag.code] = true
		}
		for _, value := range act.Children {
			if value.Name != "value" || len(value.Attrs) == 0 && value.Content() == "" {
				continue
			}
			state := parseFlag(value.Attr("value"))
			if state == Unknown || state == flag.warning || qualified(value, isNull) || qualified(value, negated) {
				r.disputed[flag.code] = true
			}
		}
	}
}

func (r *reader) flag(n *xmltree.Node, flag flagElement) bool {
	return r.element(n, func(n *xmltree.Node) bool {
		return n.Name == "code" && r.fixedCode(n, flag.code) || n.Name == "value" && r.flagValue(n, flag)
	})
}

// looseFlag also reads yes and no, and a value that stands as text.
func looseFlag(n *xmltree.Node) Flag {
	switch text := strings.ToLower(cmp.Or(n.Attr("value"), strings.TrimSpace(n.Text))); text {
	case "yes", "y":
		return Yes
	case "no", "n":
		return No
	default:
		return parseFlag(text)
	}
}

func (r *reader) flagValue(n *xmltree.Node, flag flagElement) bool {
	state := parseFlag(n.Attr("value"))
	if state == Unknown {
		if looseFlag(n) != flag.warning || qualified(n, negated) || *flag.field != Unknown {
			return n.Attr("value") == "" && r.element(n, nil)
		}
		r.warn(n, "the flag is not spelt as the standard has it, and is taken because it warns")
		if n.Attr("value") != "" {
			r.element(n, nil, binding{"value", (*string)(flag.field)})
		} else {
			r.text(n, (*string)(flag.field))
		}
		*flag.field = flag.warning
		return true
	}
	// "Not safe" is a warning, but "not unsafe" is no reassurance.
	if warns := (state == flag.warning) != qualified(n, negated); warns {
		if !r.boolean(n, flag.field) {
			return false
		}
		*flag.field = flag.warning
		return true
	}
	if !r.disputed[flag.code] {
		return r.boolean(n, flag.field)
	}
	before := len(r.values)
	r.skip(n)
	for i := before; i < len(r.values); i++ {
		r.values[i].label = elementLabel(n) + " (in doubt)"
	}
	r.warnOf(finding.Ambiguous, n, "the flag is contradicted or qualified, so this value is not taken; it travels as text")
	return true
}
