package itklistener

import (
	_ "embed"
	"html"
	"io"
	"net/http"
	"strings"

	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

//go:embed service.wsdl
var wsdl string

// serveWSDL describes the ITK listener at the address by which the caller reached it.
func serveWSDL(w http.ResponseWriter, r *http.Request) {
	scheme := "http://"
	if r.TLS != nil {
		scheme = "https://"
	}
	w.Header().Set("Content-Type", soap.ContentType)
	address := html.EscapeString(scheme + r.Host + r.URL.EscapedPath())
	io.WriteString(w, strings.NewReplacer("{address}", address, "{action}", itk.Service).Replace(wsdl))
}
