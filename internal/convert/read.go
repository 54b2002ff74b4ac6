// Package convert is the one path from a message's bytes to its translation:
// detect the format, unwrap, map, wrap. Every command and flow uses it.
package convert

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/uec"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

// A Format is a kind of message, by its name on the command line.
type Format string

// The formats.
const (
	V3   Format = "v3"   // a bare Ambulance Request
	ITK  Format = "itk"  // one in a DistributionEnvelope
	SOAP Format = "soap" // that in SOAP
	BaRS Format = "bars"
	UEC  Format = "uec" // the UEC Connect validation request, in FHIR STU3
)

// DefaultMaxBytes is the size limit of a message, also after decompression.
const DefaultMaxBytes = 4 << 20

// Limits bound a message. Zero means the default.
type Limits struct{ Bytes, Depth, Elements int }

// A Message has been read and unwrapped. It has one of Request, Bundle and STU3.
type Message struct {
	Format   Format
	JSON     bool
	SOAP     *soap.Envelope
	ITK      *itk.Envelope
	Payload  *xmltree.Node // the request as it was sent
	Request  *hl7v3.Request
	Bundle   *fhir.Element // always R4
	STU3     *fhir.Element
	Warnings []finding.Finding

	document *xmltree.Node // nil if it was JSON
}

// Release lets later messages have the memory of this one and of its result, which may be nil.
// Only their strings and the result's Body may be used again.
func (m *Message) Release(r *Result) {
	if r != nil && r.Bundle != m.Bundle && r.Bundle != m.STU3 {
		r.Bundle.Release()
	}
	m.Bundle.Release()
	m.document.Release()
	*m = Message{}
}

// Read detects a message's format and encoding, and unwraps it. An error is a finding.Finding.
func Read(data []byte, limits Limits) (*Message, error) {
	if limits.Bytes = cmp.Or(limits.Bytes, DefaultMaxBytes); len(data) > limits.Bytes {
		return nil, finding.New(finding.Limit, "document", fmt.Sprintf("is over the limit of %d bytes", limits.Bytes))
	}
	m := &Message{}
	var text string
	var warnings []finding.Finding
	if !bytes.HasPrefix(data, []byte("{")) { // JSON is decoded by its parser
		text, warnings = xmltree.Decode(data)
	}
	if !strings.HasPrefix(strings.TrimLeft(text, " \t\r\n"), "<") {
		m.JSON = true
		return m.or(m.readBundle(limits, func(p fhir.Parser) (*fhir.Element, []finding.Finding, error) { return p.Parse(data) }))
	}
	root, more, err := xmltree.ParseText(text, xmltree.Limits{Depth: limits.Depth, Elements: limits.Elements}.OrDefault())
	if err != nil {
		return nil, err
	}
	m.document, m.Warnings = root, append(warnings, more...)
	return m.or(m.unwrap(root, limits))
}

func (m *Message) or(err error) (*Message, error) {
	if err != nil {
		return nil, err
	}
	return m, nil
}

// unwrap takes off each wrapper that is there, outermost first.
func (m *Message) unwrap(n *xmltree.Node, limits Limits) (err error) {
	var warnings []finding.Finding
	if n.Name == "Bundle" || n.Space == "http://hl7.org/fhir" {
		//lint:ignore SA1019 Parse would read the document a second time.
		return m.readBundle(limits, func(p fhir.Parser) (*fhir.Element, []finding.Finding, error) { return p.Read(n) })
	}
	if n.Name == "Envelope" {
		//lint:ignore SA1019 Parse would read the document a second time.
		if m.SOAP, warnings, err = soap.Read(n); err != nil {
			return err
		}
		m.Format, m.Warnings, n = SOAP, append(m.Warnings, warnings...), m.SOAP.Body
	}
	if n.Name == "DistributionEnvelope" {
		parser := itk.Parser{MaxBytes: limits.Bytes, MaxDepth: limits.Depth, MaxElements: limits.Elements}
		//lint:ignore SA1019 Parse would read the document a second time.
		if m.ITK, warnings, err = parser.Read(n); err != nil {
			return err
		}
		m.Format, m.Warnings, n = cmp.Or(m.Format, ITK), append(m.Warnings, warnings...), m.ITK.Payload
	}
	if n.Name != "AmbulanceRequest" {
		return finding.New(finding.Unsupported, n.Path(), "is neither an HL7 v3 Ambulance Request nor a FHIR Bundle")
	}
	m.Payload = n
	//lint:ignore SA1019 Parse would read the document a second time.
	m.Request, warnings, err = hl7v3.Read(n)
	m.Format, m.Warnings = cmp.Or(m.Format, V3), append(m.Warnings, warnings...)
	return err
}

// readBundle reads R4 first, so that only the rare STU3 message is read twice.
func (m *Message) readBundle(limits Limits, read func(fhir.Parser) (*fhir.Element, []finding.Finding, error)) error {
	parser := fhir.Parser{MaxDepth: limits.Depth, MaxElements: limits.Elements}
	bundle, warnings, err := read(parser)
	if err == nil && bundle.ResourceType != "Bundle" {
		err = finding.New(finding.Unsupported, bundle.Path(), "is a FHIR resource, but not a message Bundle")
	}
	if err == nil && uec.IsSTU3(bundle) {
		parser.Version, m.Format = fhir.STU3, UEC
		m.STU3, warnings, err = read(parser)
	} else {
		m.Format, m.Bundle = BaRS, bundle
	}
	m.Warnings = append(m.Warnings, warnings...)
	return err
}
