package httpbody

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"io"
	"maps"
	"mime/multipart"
	"net/url"
	"regexp"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

const (
	xopNamespace = "http://www.w3.org/2004/08/xop/include"
	mostParts    = 16 // a request has one payload
)

// parameter is more lenient than package mime, which refuses the unquoted values that some stacks write.
var parameter = regexp.MustCompile(`;\s*([\w-]+)\s*=\s*(?:"([^"]*)"|([^;\s]*))`)

// unpackMTOM returns the root part, with each xop:Include replaced by its part in base64, as XOP defines.
func unpackMTOM(contentType string, body []byte, limits Limits) ([]byte, error) {
	parameters := map[string]string{}
	for _, match := range parameter.FindAllStringSubmatch(contentType, -1) {
		parameters[strings.ToLower(match[1])] = cmp.Or(match[2], match[3])
	}
	parts, first, err := readParts(body, parameters["boundary"])
	if err != nil {
		return nil, err
	}
	start := cmp.Or(contentID(parameters["start"]), first)
	message, found := parts[start]
	if !found {
		return nil, malformed("has no part with the id that Content-Type gives as its start")
	}
	delete(parts, start)
	if len(parts) == 0 && !bytes.Contains(message, []byte(xopNamespace)) {
		return message, nil
	}
	return inline(message, parts, limits)
}

func malformed(why string) error { return finding.New(finding.Malformed, "multipart body", why) }

func contentID(text string) string { return strings.Trim(text, "<> ") }

// readParts returns the parts by their ids, and the id of the first.
func readParts(body []byte, boundary string) (parts map[string][]byte, first string, _ error) {
	parts = map[string][]byte{}
	for reader := multipart.NewReader(bytes.NewReader(body), boundary); ; {
		part, err := reader.NextPart()
		if err == io.EOF && len(parts) > 0 {
			return parts, first, nil
		} else if err != nil {
			return nil, "", malformed("is cut short, or lacks the boundary that Content-Type gives")
		}
		id := contentID(part.Header.Get("Content-ID"))
		if _, repeated := parts[id]; repeated || len(parts) == mostParts {
			return nil, "", malformed("has two parts with one id, or too many parts")
		}
		if len(parts) == 0 {
			first = id
		}
		var content io.Reader = part
		if strings.EqualFold(part.Header.Get("Content-Transfer-Encoding"), "base64") {
			content = base64.NewDecoder(base64.StdEncoding, part)
		}
		if parts[id], err = io.ReadAll(content); err != nil {
			return nil, "", malformed("has a part that is damaged or cut short")
		}
	}
}

func inline(message []byte, parts map[string][]byte, limits Limits) ([]byte, error) {
	root, _, err := xmltree.Parse(message, limits.XML)
	if err != nil {
		return nil, err
	}
	text, unused := root.Raw(), maps.Clone(parts)
	all := includes(root, nil)
	if len(all) > mostParts {
		return nil, malformed("has too many xop:Include elements")
	}
	for _, include := range all {
		id := strings.TrimPrefix(include.Attr("href"), "cid:")
		if unescaped, err := url.PathUnescape(id); err == nil && parts[id] == nil {
			id = unescaped
		}
		part, found := parts[id]
		if !found {
			return nil, finding.New(finding.Missing, include.Path(), "refers to a part that did not come")
		}
		delete(unused, id)
		if text = strings.Replace(text, include.Raw(), base64.StdEncoding.EncodeToString(part), 1); len(text) > limits.Bytes {
			return nil, overLimit(limits.Bytes)
		}
	}
	if len(unused) > 0 {
		// To pass over it could lose a second request, or a danger.
		return nil, finding.New(finding.Unsupported, "multipart body", "has an attachment that the message does not include")
	}
	return []byte(text), nil
}

func includes(n *xmltree.Node, found []*xmltree.Node) []*xmltree.Node {
	if n.Space == xopNamespace && n.Name == "Include" {
		return append(found, n)
	}
	for _, child := range n.Children {
		found = includes(child, found)
	}
	return found
}
