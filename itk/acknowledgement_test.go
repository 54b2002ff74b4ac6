package itk

import (
	"errors"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/soap"
)

func answer(body string) string {
	return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Header><ActivityId xmlns="urn:x">1</ActivityId></s:Header>
		<s:Body>` + body + `</s:Body></s:Envelope>`
}

func simpleAnswer(text string) string {
	return answer(`<SimpleMessageResponse xmlns="urn:nhs-itk:ns:201005">` + text + `</SimpleMessageResponse>`)
}

func TestReferenceInAnAcknowledgement(t *testing.T) {
	for text, want := range map[string]string{
		"CAD-17": "CAD-17", "\n CAD-17 ": "CAD-17", "OK:CAD-17": "CAD-17", "ok: 17": "17", "OK17": "OK17",
		"": "", "OK": "", "OK:": "", "OK:" + requestID: "", "TEST_HARNESS_ID:" + requestID: "",
		"OK:urn:uuid:" + strings.ToLower(requestID): "",
	} {
		ack, err := ParseAnswer([]byte(simpleAnswer(text)), "uuid_"+requestID)
		if err != nil || ack.Reference != want || ack.Text != text {
			t.Errorf("%q: got %+v, %v", text, ack, err)
		}
	}
}

func TestAcknowledge(t *testing.T) {
	request := &soap.Envelope{Header: soap.Header{MessageID: "urn:uuid:1", Action: "urn:act_DMS"}}
	message, _, err := soap.Parse(Acknowledge(request, "A<17>"))
	if err != nil {
		t.Fatal(err)
	}
	if message.Action != "urn:act_DMSResponse" || message.RelatesTo != "urn:uuid:1" || len(message.MessageID) != 36 {
		t.Errorf("header %+v", message.Header)
	}
	if b := message.Body; b.Space != "urn:nhs-itk:ns:201005" || b.Name != "SimpleMessageResponse" || b.Text != "A<17>" {
		t.Errorf("body %s", b.Raw())
	}
}

func FuzzParseAnswer(f *testing.F) {
	f.Add([]byte(simpleAnswer("OK:17")))
	f.Add([]byte(faultAnswer))
	f.Fuzz(func(t *testing.T, data []byte) {
		ack, err := ParseAnswer(data)
		if err == nil {
			if again, err := ParseAnswer(Acknowledge(nil, ack.Text)); err != nil || again != ack {
				t.Errorf("%+v became %+v, %v", ack, again, err)
			}
		} else if fault, ok := errors.AsType[*Fault](err); ok {
			_, err := ParseAnswer(fault.SOAP(nil))
			if again, ok := errors.AsType[*Fault](err); !ok || again.Diagnostic != fault.Diagnostic {
				t.Errorf("%+v became %+v", fault, err)
			}
		}
	})
}
