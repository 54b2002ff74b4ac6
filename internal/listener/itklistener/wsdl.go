package itklistener

import (
	"cmp"
	_ "embed"
	"html"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

//go:embed service.wsdl
var wsdl string

// serveWSDL describes the ITK listener at the address by which the caller reached it.
func (h handler) serveWSDL(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", soap.ContentType)
	w.Header().Set("Cache-Control", "no-store") // it depends on the caller's headers
	address := html.EscapeString(joinPath(h.publicURL(r), r.URL.EscapedPath()))
	io.WriteString(w, strings.NewReplacer("{address}", address, "{action}", itk.Service).Replace(wsdl))
}

// joinPath adds a request's path to the public address, unless a proxy has passed that address's own path on.
func joinPath(public, path string) string {
	public = strings.TrimSuffix(public, "/")
	if u, err := url.Parse(public); err == nil && strings.HasPrefix(path+"/", u.EscapedPath()+"/") {
		path = strings.TrimPrefix(path, u.EscapedPath())
	}
	return public + path
}

func (h handler) publicURL(r *http.Request) string {
	switch {
	case h.settings.PublicURL != "":
		return h.settings.PublicURL
	case h.settings.BehindTLSProxy:
		return "https://" + cmp.Or(forwardedHost(r.Header), r.Host)
	case r.TLS != nil:
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

// forwardedHost returns the host that the first proxy was asked for, or "".
func forwardedHost(header http.Header) string {
	first, _, _ := strings.Cut(header.Get("Forwarded"), ",")
	for pair := range strings.SplitSeq(first, ";") {
		if name, host, _ := strings.Cut(strings.TrimSpace(pair), "="); strings.EqualFold(name, "host") {
			return strings.Trim(host, `"`)
		}
	}
	first, _, _ = strings.Cut(header.Get("X-Forwarded-Host"), ",")
	return strings.TrimSpace(first)
}
