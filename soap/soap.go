// Package soap reads and writes SOAP 1.1 envelopes with the headers that ITK
// uses: WS-Addressing, and the timestamp and user name of WS-Security.
//
// Reading is lenient, because real senders leave out nearly every header. The
// package authenticates nobody: it checks no signature, password or expiry.
// In ITK that is the job of mutual TLS.
package soap

import (
	"time"

	"github.com/itkbars/itkbars/internal/finding"
)

const (
	// Namespace is the namespace of a SOAP 1.1 envelope.
	Namespace = "http://schemas.xmlsoap.org/soap/envelope/"
	// ContentType is the HTTP content type of what this package writes.
	ContentType = "text/xml; charset=utf-8"
	// Anonymous is the address that means "on this connection".
	Anonymous = addressingNamespace + "/anonymous"
	// FaultAction is the Action of a fault.
	FaultAction = addressingNamespace + "/soap/fault"

	addressing2004      = "http://schemas.xmlsoap.org/ws/2004/08/addressing"
	passwordText        = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-username-token-profile-1.0#PasswordText"
	addressingNamespace = "http://www.w3.org/2005/08/addressing"
	securityNamespace   = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"
	utilityNamespace    = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd"
)

// A Finding is a warning or, as an error, a refusal. It is safe to log.
type Finding = finding.Finding

// Header holds an envelope's headers. A zero field is an absent header.
type Header struct {
	MessageID string // as written: it may have a prefix such as "urn:uuid:"
	Action    string
	To        string
	RelatesTo string

	From, ReplyTo, FaultTo string // the Address of each

	// Addressing2004 means that those headers are of WS-Addressing 2004/08, not of version 1.0.
	Addressing2004 bool

	Security Security
}

// Reply returns the headers that an answer to a message begins with.
func (h Header) Reply() Header {
	reply := Header{RelatesTo: h.MessageID, To: Anonymous, Addressing2004: h.Addressing2004}
	if h.Addressing2004 {
		reply.To = addressing2004 + "/role/anonymous"
	}
	return reply
}

// Security holds the WS-Security timestamp and user name.
type Security struct {
	TimestampID      string // wsu:Id
	Created, Expires time.Time
	Username         string
	Password         string // written in clear beside the Username; never read
}
