//go:build !libxml2 || !cgo

package xsd

import "github.com/itkbars/itkbars/internal/finding"

// Available reports whether this build has libxml2.
const Available = false

// A Schema cannot be loaded in this build.
type Schema struct{}

// Load returns ErrUnavailable.
func Load(schemaFiles ...string) (*Schema, error) {
	return nil, ErrUnavailable
}

// Validate passes no document, since it can check none.
func (s *Schema) Validate(doc []byte) []finding.Finding {
	return []finding.Finding{finding.New(finding.Invalid, "document", ErrUnavailable.Error())}
}

// Close does nothing.
func (s *Schema) Close() {}
