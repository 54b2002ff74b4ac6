package soap

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/xmltree"
)

func TestReadFault(t *testing.T) {
	for written, want := range map[string]FaultCode{
		"s:Client": Client, "Server": Server, "s:Client.Authentication": Client,
		"s:MustUnderstand": MustUnderstand, "VersionMismatch": VersionMismatch, "a:ActionNotSupported": "",
	} {
		f := parse(t, message("", `<s:Fault><faultcode>`+written+`</faultcode><faultstring>no</faultstring>
			<faultactor>http://cad.example</faultactor><detail><x:why/></detail></s:Fault>`)).Fault()
		if f.Code != want || f.Text != "no" || f.Actor != "http://cad.example" || f.Detail[0].Name != "why" {
			t.Errorf("%s: got %+v", written, f)
		}
	}
}

func TestWriteFault(t *testing.T) {
	detail := xmltree.New("x:why").Declare("x", "urn:x")
	data := WriteFault(Header{}, Fault{Code: MustUnderstand, Text: "a < b", Detail: []*xmltree.Node{detail}})
	for _, want := range []string{
		"<wsa:Action>http://www.w3.org/2005/08/addressing/soap/fault</wsa:Action>",
		"<faultcode>soap:MustUnderstand</faultcode>", "<faultstring>a &lt; b</faultstring>",
	} {
		if !strings.Contains(string(data), want) {
			t.Errorf("no %s in %s", want, data)
		}
	}
	if parse(t, data).Body.Child("", "detail").Child("urn:x", "why") == nil {
		t.Errorf("no detail in %s", data)
	}
}
