// Package httpbody takes off what a SOAP stack may put around a message in HTTP: compression and MTOM.
package httpbody

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// Limits bound a message: its size at each stage, and its XML.
type Limits struct {
	Bytes int
	XML   xmltree.Limits
}

// Unpack returns the message in a body. An error is a finding.Finding.
func Unpack(header http.Header, body []byte, limits Limits) (_ []byte, err error) {
	encodings := strings.Split(strings.ToLower(strings.Join(header.Values("Content-Encoding"), ",")), ",")
	if len(encodings) > 2 {
		return nil, finding.New(finding.Unsupported, "Content-Encoding", "names more than two encodings")
	}
	for _, encoding := range slices.Backward(encodings) {
		if body, err = decompress(strings.TrimSpace(encoding), body, limits.Bytes); err != nil {
			return nil, err
		}
	}
	if contentType := header.Get("Content-Type"); strings.HasPrefix(strings.ToLower(contentType), "multipart/related") {
		return unpackMTOM(contentType, body, limits)
	}
	return body, nil
}

func decompress(encoding string, body []byte, limit int) (_ []byte, err error) {
	var plain io.Reader
	switch encoding {
	case "gzip", "x-gzip":
		plain, err = gzip.NewReader(bytes.NewReader(body))
	case "deflate":
		// HTTP means zlib by this name, but .NET sends the bare stream.
		if plain, err = zlib.NewReader(bytes.NewReader(body)); err != nil {
			plain, err = flate.NewReader(bytes.NewReader(body)), nil
		}
	case "br", "zstd", "compress", "x-compress":
		return nil, finding.New(finding.Unsupported, "Content-Encoding", "must be gzip or deflate, or absent")
	default:
		return body, nil // some senders put their character set here
	}
	var data []byte
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(plain, int64(limit)+1))
	}
	switch {
	case len(data) > limit:
		return nil, overLimit(limit)
	case err != nil && bytes.HasPrefix(body, []byte("<")):
		return body, nil // a proxy has decompressed it, and left the header
	case err != nil:
		return nil, finding.New(finding.Malformed, "body", "is not "+encoding+" as Content-Encoding says, or is cut short")
	}
	return data, nil
}

func overLimit(limit int) error {
	return finding.New(finding.Limit, "body", fmt.Sprintf("is over the limit of %d bytes once unpacked", limit))
}
