package anonymise

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// request rewrites a request, and the envelopes around it in root.
func (a *Anonymiser) request(m *convert.Message, root *xmltree.Node) []byte {
	// The reader knows which values stand where the standard has a place for them.
	standard := map[string]bool{}
	for _, v := range m.Request.Values() {
		known, seen := standard[v.Path()]
		standard[v.Path()] = v.Class != hl7v3.Unexpected && (known || !seen)
	}
	a.v3(m.Payload, standard)
	a.checkCodes()
	if m.Format == convert.V3 {
		return m.Payload.Document()
	}
	a.envelope(root, m.Payload)
	return root.Document()
}

// rewrite passes each value of an element through change, with "" as the name of text.
func rewrite(n *xmltree.Node, change func(name string, value *string)) {
	visit := func(name string, value *string) {
		if *value = strings.TrimSpace(*value); *value != "" {
			change(name, value)
		}
	}
	for i := range n.Attrs {
		visit(n.Attrs[i].Name, &n.Attrs[i].Value)
	}
	visit("", &n.Text)
	for _, child := range n.Children {
		visit("", &child.Tail)
	}
}

func (a *Anonymiser) v3(n *xmltree.Node, standard map[string]bool) {
	path, root := n.Path(), n.Attr("root")
	rewrite(n, func(attr string, value *string) {
		switch shape := v3Attributes[attr]; {
		case attr == "negationInd" && shape.MatchString(*value): // it reverses a flag wherever it stands
		case attr == "" && !standard[path]:
			*value = "Text " + a.replace("text", *value, inventWord)
		case attr == "":
			*value = a.v3Text(n, *value)
		case shape != nil && shape.MatchString(*value) && standard[path+"/@"+attr]:
		case attr == "code" && (standard[path+"/@code"] || isPriority(n)):
			a.code(value)
		case attr == "value" && isFlag(n) && booleanShape.MatchString(*value):
		case !standard[path+"/@"+attr]:
			*value = a.scramble(*value)
		default:
			*value = a.v3Attribute(n, attr, root, *value)
		}
	})
	for _, child := range n.Children {
		a.v3(child, standard)
	}
}

func isPriority(n *xmltree.Node) bool {
	return n.Name == "value" && n.Parent.Name == "justifyingTriageOutcome"
}

// isFlag holds even where flags contradict each other, which is when a test is most wanted.
func isFlag(n *xmltree.Node) bool {
	return oneOf(n.Name, "seperatableInd preferenceInd") || n.Name == "value" &&
		oneOf(n.Parent.Name, "pertinentTraumaFlag pertinentFireFlag pertinentSceneSafeFlag pertinentPoliceFlag pertinentTrappedFlag")
}

func (a *Anonymiser) v3Attribute(n *xmltree.Node, attr, root, value string) string {
	switch {
	case attr == "root", attr == "codeSystem", attr == "schemaLocation":
		return a.uri(value)
	case attr == "extension" && oneOf(n.Name, "templateId contentId") && templateName.MatchString(value):
		return value
	case attr == "extension" && (root == hl7v3.OIDNHSNumber || root == hl7v3.OIDNHSNumberUnverified):
		return a.nhsNumber(value)
	case attr == "extension":
		return a.id(value)
	case attr == "value" && n.Name == "telecom":
		return a.telecom(value)
	case attr == "value" && oneOf(n.Name, "effectiveTime time low high center birthTime"):
		return a.time(value, n.Name == "birthTime")
	case attr == "displayName":
		return a.text(value)
	}
	return a.scramble(value)
}

func (a *Anonymiser) v3Text(n *xmltree.Node, text string) string {
	switch {
	case n.Name == "postalCode":
		return a.postcode(text)
	case n.Name == "additionalLocator":
		return a.coordinates(text, false)
	case n.Name == "addressKey":
		return a.id(text)
	case n.Name != "desc" && (oneOf(n.Name, "name addr") || n.Parent != nil && oneOf(n.Parent.Name, "name addr")):
		return a.name(text)
	}
	return a.text(text)
}

// envelope rewrites SOAP and ITK, and puts the finished payload in its place.
func (a *Anonymiser) envelope(n, payload *xmltree.Node) {
	encoded := n.Name == "payload" && n.Parent.Name == "payloads" && len(n.Children) == 0
	rewrite(n, func(attr string, value *string) {
		switch shape := envelopeAttributes[attr]; {
		case shape != nil && shape.MatchString(*value):
		case attr == "" && encoded:
			*value = encodeLike(*value, payload.Document())
		case attr == "" && oneOf(n.Name, "Created Expires"):
			*value = a.time(*value, false)
		case attr == "" && oneOf(n.Name, "Username Password Nonce"):
			*value = "removed"
		default:
			*value = a.uri(*value)
		}
	})
	for i, child := range n.Children {
		if child.Raw() == payload.Raw() {
			payload.Tail, n.Children[i] = child.Tail, payload
		} else {
			a.envelope(child, payload)
		}
	}
}

// encodeLike encodes a document as the original payload was: as text, in base64, or compressed.
func encodeLike(original string, document []byte) string {
	const gzipInBase64 = "H4sI"
	if strings.HasPrefix(strings.TrimPrefix(original, "\uFEFF"), "<") {
		return string(document)
	}
	if strings.HasPrefix(original, gzipInBase64) {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		w.Write(document)
		w.Close()
		document = packed.Bytes()
	}
	return base64.StdEncoding.EncodeToString(document)
}
