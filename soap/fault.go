package soap

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// A FaultCode says who is to blame for a fault.
type FaultCode string

// The fault codes of SOAP 1.1.
const (
	Client          FaultCode = "Client"
	Server          FaultCode = "Server"
	MustUnderstand  FaultCode = "MustUnderstand"
	VersionMismatch FaultCode = "VersionMismatch"
)

// A Fault is the content of a soap:Fault. Only Code is safe to log.
type Fault struct {
	Code  FaultCode // one of the four, or "" if the sender used some other
	Name  string    // the faultcode as it was read, with no prefix or refinement
	Text  string    // faultstring
	Actor string    // faultactor

	// Detail is the elements inside detail. Those to be written must declare their own namespaces.
	Detail []*xmltree.Node
}

// Fault returns the fault in the envelope's body, or nil if it holds none.
func (e *Envelope) Fault() *Fault {
	if e.Body == nil || e.Body.Space != Namespace || e.Body.Name != "Fault" {
		return nil
	}
	fault := &Fault{}
	// The parts should be unqualified, but a default namespace on the envelope often captures them.
	for _, part := range e.Body.Children {
		switch part.Name {
		case "faultcode":
			fault.Name = localCode(part.Content())
			fault.Code = faultCode(fault.Name)
		case "faultstring":
			fault.Text = part.Content()
		case "faultactor":
			fault.Actor = part.Content()
		case "detail":
			fault.Detail = part.Children
		}
	}
	return fault
}

// localCode drops the prefix and any refinement: "s:Client.Authentication" is Client.
func localCode(text string) string {
	name, _, _ := strings.Cut(text[strings.LastIndexByte(text, ':')+1:], ".")
	return name
}

func faultCode(name string) FaultCode {
	for _, code := range []FaultCode{Client, Server, MustUnderstand, VersionMismatch} {
		if strings.EqualFold(name, string(code)) {
			return code
		}
	}
	return ""
}

// WriteFault returns an envelope that holds a fault, to be sent with HTTP
// status 500. An empty Action is FaultAction, and an empty Code is Server.
func WriteFault(h Header, f Fault) []byte {
	if h.Addressing2004 {
		h.Action = cmp.Or(h.Action, addressing2004+"/fault")
	}
	h.Action = cmp.Or(h.Action, FaultAction)
	code := string(cmp.Or(f.Code, Server))

	root := h.envelope()
	fault := root.Add("soap:Body").Add("soap:Fault")
	fault.AddText("faultcode", "soap:"+code)
	fault.AddText("faultstring", cmp.Or(f.Text, code))
	addText(fault, "faultactor", f.Actor)
	if len(f.Detail) > 0 {
		detail := fault.Add("detail")
		for _, entry := range f.Detail {
			detail.AddRaw(string(entry.Fragment()))
		}
	}
	return root.Document()
}
