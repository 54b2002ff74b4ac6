package httpbody

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/finding"
)

func squeeze(encoding, text string) string {
	var body bytes.Buffer
	bare, _ := flate.NewWriter(&body, flate.DefaultCompression)
	w := map[string]io.WriteCloser{"gzip": gzip.NewWriter(&body), "zlib": zlib.NewWriter(&body), "bare": bare}[encoding]
	io.WriteString(w, text)
	w.Close()
	return body.String()
}

const (
	mtom     = `Multipart/Related; type=application/xop+xml; start="<root@x>"; boundary="uuid:1+id=2"; start-info="text/xml"`
	included = `<a><xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="cid:http%3A%2F%2Fx%2F1"/></a>`
	end      = "\r\n--uuid:1+id=2--\r\n"
)

func part(id, content string) string {
	return "\r\n--uuid:1+id=2\r\nContent-ID: <" + id + ">\r\nContent-Transfer-Encoding: binary\r\n\r\n" + content
}

var bodies = []struct{ contentType, encoding, body, want string }{
	{"text/xml", "", "<a/>", "<a/>"},
	{"text/xml", "UTF-8", "<a/>", "<a/>"},
	{"text/xml", "gzip", "<a/>", "<a/>"},
	{"text/xml", "GZIP", squeeze("gzip", "<a/>"), "<a/>"},
	{"text/xml", "deflate", squeeze("zlib", "<a/>"), "<a/>"},
	{"text/xml", "deflate", squeeze("bare", "<a/>"), "<a/>"},
	{"text/xml", "deflate, gzip", squeeze("gzip", squeeze("zlib", "<a/>")), "<a/>"},
	{"text/xml", "gzip", squeeze("gzip", "<a/>")[:20], "is cut short"},
	{"text/xml", "gzip", squeeze("gzip", strings.Repeat(" ", 1001)), "over the limit"},
	{"text/xml", "br", "x", "must be gzip or deflate"},
	{mtom, "", part("root@x", "<a/>") + end, "<a/>"},
	{mtom, "gzip", squeeze("gzip", part("root@x", "<a/>")+end), "<a/>"},
	{"multipart/related;boundary=uuid:1+id=2", "", part("1", "<a/>") + end, "<a/>"},
	{mtom, "", part("http://x/1", "foobar") + part("root@x", included) + end, "<a>Zm9vYmFy</a>"},
	{mtom, "", part("root@x", included) + strings.Replace(part("http://x/1", "Zm9v\r\nYmFy"), "binary", "base64", 1) + end, "<a>Zm9vYmFy</a>"},
	{mtom, "", part("root@x", included) + end, "did not come"},
	{mtom, "", part("root@x", "<a/>") + part("2", "<b/>") + end, "does not include"},
	{mtom, "", part("root@x", "<a/>") + part("root@x", "<b/>") + end, "two parts with one id"},
	{mtom, "", part("root@x", "<b>"+included+included+"</b>") + part("http://x/1", strings.Repeat("x", 400)) + end, "over the limit"},
	{mtom, "", part("other", "<a/>") + end, "as its start"},
	{mtom, "", part("root@x", "<a/>"), "cut short"},
	{mtom, "", "<a/>", "lacks the boundary"},
}

func unpack(contentType, encoding, body string) ([]byte, error) {
	return Unpack(http.Header{"Content-Type": {contentType}, "Content-Encoding": {encoding}}, []byte(body), Limits{Bytes: 1000})
}

func TestUnpack(t *testing.T) {
	for _, c := range bodies {
		got, err := unpack(c.contentType, c.encoding, c.body)
		if err == nil && string(got) != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %q, %v; want %q", c.body, got, err, c.want)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	for _, c := range bodies {
		f.Add(c.contentType, c.encoding, c.body)
	}
	f.Fuzz(func(t *testing.T, contentType, encoding, body string) {
		got, err := unpack(contentType, encoding, body)
		if err != nil && !errors.As(err, new(finding.Finding)) {
			t.Errorf("%v is not known to be safe to log", err)
		}
		// Decoding can make three bytes of one.
		if len(got) > 3*max(len(body), 1000) {
			t.Errorf("%d bytes are over the limit", len(got))
		}
	})
}
