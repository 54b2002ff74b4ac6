// Package xsd checks documents against XML Schemas with the system's libxml2.
//
// The binding needs cgo and the build tag libxml2; in any other build Load
// returns ErrUnavailable. Nothing is ever fetched from the network, and
// findings never quote a value from the document.
package xsd

import "errors"

// ErrUnavailable is what Load returns in a build without libxml2.
var ErrUnavailable = errors.New("this build cannot check XML Schemas: install a C compiler, pkg-config and " +
	"libxml2's headers (libxml2-dev on Debian), then run: CGO_ENABLED=1 go build -tags libxml2 ./cmd/itkbars")
