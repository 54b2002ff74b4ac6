package itk

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/soap"
)

// A Code is the ErrorCode of a fault.
type Code int

// The only codes that a fault may have.
const (
	InvalidMessage   Code = 1000
	RetryableFailure Code = 2100 // processing failed, and the request may be sent again
	PermanentFailure Code = 2200 // processing failed, and would fail again
	AccessDenied     Code = 3000
)

const errorCodeSystem = "2.16.840.1.113883.2.1.3.2.4.17.268"

// codes gives each code's meaning and the faultcodes allowed with it, the default first.
var codes = map[Code]struct {
	meaning string
	blame   []soap.FaultCode
}{
	InvalidMessage:   {"invalid message", []soap.FaultCode{soap.Client, soap.MustUnderstand, soap.VersionMismatch}},
	RetryableFailure: {"processing failed, may be retried", []soap.FaultCode{soap.Server}},
	PermanentFailure: {"processing failed, do not retry", []soap.FaultCode{soap.Server, soap.Client}},
	AccessDenied:     {"access denied", []soap.FaultCode{soap.Client, soap.Server}},
}

// A Fault is a SOAP fault with its ToolkitErrorInfo.
type Fault struct {
	// Code is zero in a fault that came without one of the four codes.
	Code Code
	// SOAPCode is the faultcode. When writing, leave it empty for the code's usual one.
	SOAPCode soap.FaultCode

	// These are free text. In a fault that was read they may hold patient data, so Error leaves them out.
	ID         string // ErrorID, an upper-case UUID; when writing, leave it empty to have one derived
	Text       string // ErrorText, or else the faultstring
	Diagnostic string // ErrorDiagnosticText
}

// Error is safe to log.
func (f *Fault) Error() string {
	if code, ok := codes[f.Code]; ok {
		return fmt.Sprintf("ITK fault %d (%s)", f.Code, code.meaning)
	}
	return "SOAP fault with no known ITK error code"
}

// OutcomeUnknown is the Diagnostic of a RetryableFailure whose request may have been passed on.
// ITK has no code for that.
const OutcomeUnknown = "outcome unknown"

var (
	certainWords = regexp.MustCompile(`(?i)^not (?:delivered|taken):`)
	doubtWords   = regexp.MustCompile(`(?i)\b(?:may|might) (?:not |already )?have|unknown|not (?:yet )?known|unconfirmed|in doubt|timed? ?out|(?:failed|stopped) while`)
)

// leavesDoubt reports whether the receiver may have acted on the request. A SOAP stack turns any
// exception into a fault with no ITK code, even one that is thrown after the incident has been made.
func (f *Fault) leavesDoubt() bool {
	switch f.Code {
	case 0:
		return f.SOAPCode == soap.Server || f.SOAPCode == ""
	case RetryableFailure:
		return !certainWords.MatchString(f.Text) && doubtWords.MatchString(f.Text+" "+f.Diagnostic)
	}
	return false
}

// SOAP returns the fault as the answer to a request, to be sent with HTTP
// status 500. The request is nil if it could not be read. An unknown Code is
// written as PermanentFailure, and a SOAPCode that ITK does not allow with the
// Code gives way to the usual one.
func (f *Fault) SOAP(request *soap.Envelope) []byte { return Answerer{Request: request}.Fault(f) }

// Fault is as [Fault.SOAP].
func (a Answerer) Fault(f *Fault) []byte {
	code := f.Code
	if _, ok := codes[code]; !ok {
		code = PermanentFailure
	}
	rule := codes[code]
	blame := rule.blame[max(slices.Index(rule.blame, f.SOAPCode), 0)]
	number, text := strconv.Itoa(int(code)), cmp.Or(f.Text, rule.meaning)
	header := a.header("fault", f.ID, number, text, f.Diagnostic)

	info := xmltree.New("itk:ToolkitErrorInfo").Declare("itk", Namespace)
	info.AddText("itk:ErrorID", cmp.Or(f.ID, deriveID("error", header.MessageID)))
	info.AddText("itk:ErrorCode", number, "codeSystem", errorCodeSystem)
	info.AddText("itk:ErrorText", text)
	if f.Diagnostic != "" {
		info.AddText("itk:ErrorDiagnosticText", f.Diagnostic)
	}
	return soap.WriteFault(header, soap.Fault{Code: blame, Text: text, Detail: []*xmltree.Node{info}})
}

// sendersFaults are the codes of WS-Security, WS-Addressing and WCF for a message that was turned
// away before the service saw it. SOAP 1.1 has them in place of Client.
var sendersFaults = strings.Fields(`InvalidSecurity InvalidSecurityToken UnsupportedSecurityToken UnsupportedAlgorithm
	FailedAuthentication FailedCheck SecurityTokenUnavailable MessageExpired ActionNotSupported ActionMismatch DestinationUnreachable
	InvalidAddressingHeader MessageAddressingHeaderRequired DeserializationFailed`)

func readFault(fault *soap.Fault) *Fault {
	f := &Fault{SOAPCode: fault.Code, Text: fault.Text}
	if slices.Contains(sendersFaults, fault.Name) {
		f.SOAPCode = soap.Client
	}
	for _, info := range fault.Detail {
		if info.Name != "ToolkitErrorInfo" {
			continue
		}
		for _, part := range info.Children {
			switch part.Name {
			case "ErrorID":
				f.ID = part.Content()
			case "ErrorCode":
				f.Code = knownCode(part.Content())
			case "ErrorText":
				f.Text = cmp.Or(part.Content(), f.Text)
			case "ErrorDiagnosticText":
				f.Diagnostic = part.Content()
			}
		}
	}
	return f
}

func knownCode(text string) Code {
	number, _ := strconv.Atoi(text)
	if _, ok := codes[Code(number)]; !ok {
		return 0
	}
	return Code(number)
}
