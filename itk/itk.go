// Package itk carries an Ambulance Request over the NHS Interoperability
// Toolkit (ITK2): the DistributionEnvelope, the acknowledgement, faults and a
// client.
//
// A receiver reads the SOAP body with [Read], and answers with [Acknowledge]
// or [Fault.SOAP]. A sender builds a [Request] and posts it with [Client.Send].
// The package does not interpret the payload.
package itk

import (
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/ids"
)

const (
	// Namespace is the namespace of every ITK element.
	Namespace = "urn:nhs-itk:ns:201005"
	// Service names the Ambulance Request service. It is also the SOAP Action.
	Service = "urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0"

	interaction    = "urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"
	interactionKey = Namespace + ":interaction"
	profile        = "urn:nhs-en:profile:nhs111AmbulanceRequest-v2-1"

	odsAddress  = "urn:nhs-uk:addressing:ods:"
	odsIdentity = "urn:nhs-uk:identity:ods:"
)

// A Finding is a warning or, as an error, a refusal. It is safe to log.
type Finding = finding.Finding

var derive = ids.In("itk")

// deriveID returns a version 5 UUID in upper case, as ITK wants them.
func deriveID(parts ...string) string {
	return strings.ToUpper(derive(parts...))
}

// cutPrefixFold is strings.CutPrefix, ignoring case.
func cutPrefixFold(s, prefix string) (string, bool) {
	if len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix) {
		return s[len(prefix):], true
	}
	return s, false
}
