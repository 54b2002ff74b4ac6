package itk

import (
	"errors"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/soap"
)

var faultAnswer = answer(`<s:Fault><faultcode>Client</faultcode><faultstring>Secret</faultstring><detail>
	<t:ToolkitErrorInfo xmlns:t="urn:nhs-itk:ns:201005"><t:ErrorID>Secret id</t:ErrorID><t:ErrorCode> 2200 </t:ErrorCode>
	<t:ErrorText>Secret text</t:ErrorText><t:ErrorDiagnosticText>Secret detail</t:ErrorDiagnosticText></t:ToolkitErrorInfo>
	</detail></s:Fault>`)

func TestReadFault(t *testing.T) {
	for data, want := range map[string]Fault{
		faultAnswer: {Code: PermanentFailure, SOAPCode: soap.Client, ID: "Secret id", Text: "Secret text", Diagnostic: "Secret detail"},
		answer(`<s:Fault><faultcode>s:Secret</faultcode><faultstring>Secret</faultstring></s:Fault>`): {Text: "Secret"},
	} {
		_, err := ParseAnswer([]byte(data))
		if fault, ok := errors.AsType[*Fault](err); !ok || *fault != want || strings.Contains(err.Error(), "Secret") {
			t.Errorf("got %#v, want %#v", err, want)
		}
	}
}

func TestWriteFault(t *testing.T) {
	for fault, want := range map[Fault]struct{ blame, code string }{
		{Code: InvalidMessage}:                                 {"Client", "1000"},
		{Code: InvalidMessage, SOAPCode: soap.VersionMismatch}: {"VersionMismatch", "1000"},
		{Code: InvalidMessage, SOAPCode: soap.MustUnderstand}:  {"MustUnderstand", "1000"},
		{Code: RetryableFailure, SOAPCode: soap.Client}:        {"Server", "2100"},
		{Code: PermanentFailure}:                               {"Server", "2200"},
		{Code: PermanentFailure, SOAPCode: soap.Client}:        {"Client", "2200"},
		{Code: AccessDenied}:                                   {"Client", "3000"},
		{Code: 7}:                                              {"Server", "2200"},
	} {
		data := string(fault.SOAP(&soap.Envelope{Header: soap.Header{MessageID: "M"}}))
		for _, part := range []string{
			">soap:" + want.blame + "</faultcode>", ">" + want.code + "</itk:ErrorCode>",
			">http://www.w3.org/2005/08/addressing/soap/fault</wsa:Action>", ">M</wsa:RelatesTo>",
		} {
			if !strings.Contains(data, part) {
				t.Errorf("no %s in %s", part, data)
			}
		}
	}
}

func TestFaultPassesTheOfficialSchema(t *testing.T) {
	schema := officialSchema(t, "ITKMessageTypes-2010-05.xsd")
	message, _, err := soap.Parse((&Fault{Code: AccessDenied, Diagnostic: "a < b"}).SOAP(nil))
	if err != nil {
		t.Fatal(err)
	}
	if findings := schema.Validate([]byte(message.Fault().Detail[0].Raw())); len(findings) > 0 {
		t.Error(findings)
	}
}
