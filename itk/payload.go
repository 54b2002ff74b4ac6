package itk

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

const (
	defaultMaxBytes     = 10 << 20
	encryptionNamespace = "http://www.w3.org/2001/04/xmlenc#"
	gzipMagic           = "\x1f\x8b"
)

// onlyPayload returns the itk:payload element. To pick one of two would lose a request.
func onlyPayload(root *xmltree.Node) (*xmltree.Node, error) {
	var found []*xmltree.Node
	for _, list := range root.All(Namespace, "payloads") {
		for _, child := range list.Children {
			if child.Name == "payload" {
				found = append(found, child)
			}
		}
	}
	switch len(found) {
	case 0:
		return nil, finding.New(finding.Missing, root.Path(), "has no payload")
	case 1:
		return found[0], nil
	}
	return nil, finding.New(finding.Ambiguous, root.Path(), fmt.Sprintf("has %d payloads, and an ambulance request has one", len(found)))
}

// payload returns the root element of what the wrapper holds. The content
// shows how it is encoded, so a wrong flag in the manifest is only a warning.
func (r *reader) payload(wrapper, item *xmltree.Node) (*xmltree.Node, error) {
	encrypted := finding.New(finding.Unsupported, wrapper.Path(), "is encrypted, which is not supported: send it in clear over TLS")
	if flag(item, "encrypted") {
		return nil, encrypted
	}
	root, encoding, err := r.content(wrapper)
	if err != nil {
		return nil, err
	}
	if root.Space == encryptionNamespace {
		return nil, encrypted
	}
	// Compression implies base64, whether or not the manifest says both.
	compressed := flag(item, "compressed")
	declared := payloadEncoding{base64: compressed || flag(item, "base64"), gzip: compressed}
	if item != nil && declared != encoding {
		r.warn(finding.Encoding, item, "the base64 and compressed flags do not match the payload")
	}
	return root, nil
}

type payloadEncoding struct{ base64, gzip bool }

func flag(item *xmltree.Node, name string) bool { return isTrue(item.Attr(name)) }

func isTrue(value string) bool { return value == "1" || strings.EqualFold(value, "true") }

func (r *reader) content(wrapper *xmltree.Node) (*xmltree.Node, payloadEncoding, error) {
	switch len(wrapper.Children) {
	case 0:
		return r.embedded(wrapper)
	case 1:
		root := wrapper.Children[0]
		if strings.TrimSpace(wrapper.Text+root.Tail) != "" {
			r.warn(finding.Invalid, wrapper, "has text beside its element; the text is ignored")
		}
		return root, payloadEncoding{}, nil
	}
	return nil, payloadEncoding{}, finding.New(finding.Ambiguous, wrapper.Path(), "holds more than one element, and an ambulance request is one")
}

// embedded reads a document that was sent as text: escaped, in CDATA, or in base64.
func (r *reader) embedded(wrapper *xmltree.Node) (root *xmltree.Node, encoding payloadEncoding, err error) {
	text := strings.TrimPrefix(wrapper.Content(), "\uFEFF")
	if text == "" {
		return nil, encoding, finding.New(finding.Missing, wrapper.Path(), "is empty")
	}
	var warnings []Finding
	if text[0] == '<' {
		if len(text) > r.maxBytes() {
			return nil, encoding, r.tooLarge(wrapper)
		}
		root, warnings, err = xmltree.ParseText(text, r.treeLimits())
	} else {
		var data []byte
		if data, encoding, err = r.decode(wrapper, text); err != nil {
			return nil, encoding, err
		}
		root, warnings, err = xmltree.Parse(data, r.treeLimits())
	}
	for _, warning := range warnings {
		r.warnings = append(r.warnings, within(wrapper.Path(), warning))
	}
	if refusal, ok := errors.AsType[Finding](err); ok {
		err = within(wrapper.Path(), refusal)
	}
	return root, encoding, err
}

// within says which embedded document a finding's place refers to.
func within(path string, f Finding) Finding {
	return finding.New(f.Kind, strings.TrimSuffix(path+", "+f.Path, ", "), f.Message)
}

func (r *reader) decode(wrapper *xmltree.Node, text string) ([]byte, payloadEncoding, error) {
	encoding := payloadEncoding{base64: true}
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.Join(strings.Fields(text), ""), "="))
	if err != nil {
		return nil, encoding, finding.New(finding.Malformed, wrapper.Path(), "is neither XML nor base64")
	}
	if encoding.gzip = bytes.HasPrefix(data, []byte(gzipMagic)); encoding.gzip {
		if data, err = gunzip(data, r.maxBytes()); err != nil {
			return nil, encoding, finding.New(finding.Malformed, wrapper.Path(), "its gzip data is damaged or cut short")
		}
	}
	if len(data) > r.maxBytes() {
		return nil, encoding, r.tooLarge(wrapper)
	}
	return data, encoding, nil
}

// gunzip stops one byte past the limit.
func gunzip(data []byte, limit int) ([]byte, error) {
	stream, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(stream, int64(limit)+1))
}

func (p Parser) maxBytes() int {
	if p.MaxBytes > 0 {
		return p.MaxBytes
	}
	return defaultMaxBytes
}

func (p Parser) tooLarge(wrapper *xmltree.Node) error {
	return finding.New(finding.Limit, wrapper.Path(), fmt.Sprintf("is larger than %d bytes once decoded", p.maxBytes()))
}
