package soap

import (
	"time"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// Write returns a UTF-8 envelope. The body must be one well-formed element
// with no XML declaration. It is copied byte for byte, and the envelope
// declares no default namespace that could change its meaning.
func Write(h Header, body []byte) []byte {
	root := h.envelope()
	root.Add("soap:Body").AddRaw(string(body))
	return root.Document()
}

// envelope returns an envelope that lacks only its Body.
func (h Header) envelope() *xmltree.Node {
	root := xmltree.New("soap:Envelope").Declare("soap", Namespace)
	if h == (Header{}) {
		return root
	}
	addressing := addressingNamespace
	if h.Addressing2004 {
		addressing = addressing2004
	}
	header := root.Add("soap:Header").Declare("wsa", addressing)
	addText(header, "wsa:MessageID", h.MessageID)
	addText(header, "wsa:Action", h.Action)
	addText(header, "wsa:RelatesTo", h.RelatesTo)
	addText(header, "wsa:To", h.To)
	addAddress(header, "wsa:From", h.From)
	addAddress(header, "wsa:ReplyTo", h.ReplyTo)
	addAddress(header, "wsa:FaultTo", h.FaultTo)
	h.Security.addTo(header)
	return root
}

func (s Security) addTo(header *xmltree.Node) {
	stamped := !s.Created.IsZero() || !s.Expires.IsZero()
	if !stamped && s.Username == "" {
		return
	}
	security := header.Add("wsse:Security").Declare("wsse", securityNamespace)
	if stamped {
		stamp := security.Add("wsu:Timestamp", "wsu:Id", s.TimestampID).Declare("wsu", utilityNamespace)
		addTime(stamp, "wsu:Created", s.Created)
		addTime(stamp, "wsu:Expires", s.Expires)
	}
	if s.Username != "" {
		token := security.Add("wsse:UsernameToken")
		token.AddText("wsse:Username", s.Username)
		if s.Password != "" {
			token.AddText("wsse:Password", s.Password, "Type", passwordText)
		}
	}
}

func addText(parent *xmltree.Node, name, text string) {
	if text != "" {
		parent.AddText(name, text)
	}
}

func addAddress(parent *xmltree.Node, name, address string) {
	if address != "" {
		parent.Add(name).AddText("wsa:Address", address)
	}
}

func addTime(parent *xmltree.Node, name string, t time.Time) {
	if !t.IsZero() {
		parent.AddText(name, t.UTC().Format(time.RFC3339))
	}
}
