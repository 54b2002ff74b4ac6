package itk

import (
	"errors"
	"regexp"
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

		"1234": "1234", "L2603140017": "L2603140017", "INC 2026/17": "INC 2026/17", "NORTH-0001": "NORTH-0001", "NOT-0001": "NOT-0001",
		"OK 1234": "1234", "OK - 1234": "1234", "OK:ABCDEF": "ABCDEF", "OK:0": "", "0bad0ae0-dead-4bad-8fad-000000000001": "0bad0ae0-dead-4bad-8fad-000000000001",
		"Incident 1234 created": "1234", "Incident No. 1234 has been created successfully.": "1234", "Ref: A17": "A17",
		"Incident 1234 created for Maud Ferriby at 3 Tanpit Fold": "1234",
		"Inc 1234": "1234", "SECAMB 1234": "SECAMB 1234", "1234 (EOC)": "1234 (EOC)", "KO261224001": "KO261224001", "OK:DEFAULT-1234": "DEFAULT-1234",
		"OK:1234 (default priority)": "1234", "OK:1234 Ambulance allocated": "1234", "OK:1234;G2": "1234", "Accepted, status 200": "",
		"OK - request queued for dispatch": "",
		"SUCCESS":                          "", "Accepted": "", "ACK": "", "true": "", "Message received, thank you": "",
	} {
		ack, err := ParseAnswer([]byte(simpleAnswer(text)), "uuid_"+requestID)
		if err != nil || ack.Reference != want || ack.Text != text {
			t.Errorf("%q: got %+v, %v", text, ack, err)
		}
	}
}

func TestTextThatIsNoAcknowledgement(t *testing.T) {
	for _, text := range []string{
		"FAIL", "NACK", "NAK:17", "-1", "0", "false", "null", "Busy", "AE", "NOT OK", "NOK", "KO", "ERR42", "E_FAIL_1", "0x80004005", "HTTP 500",
		"Status 500", "Result=-2", "REJECTED-0017", "NOT_CREATED_17", "IncidentNotCreated17", "00000000-0000-0000-0000-000000000000",
		"ERROR: incident not created, address for Maud Ferriby is unknown", "Incident 1234 not created", "No incident created", "No",
		"Incident 1234 wasn't created", "Incident 1234 created for Maud but rolled back", "Request received, CAD in maintenance",
		"OK: failed to save", "OK:-1", "Incident 1234 will be created", "Maud Ferriby, 3 Tanpit Fold", "Fehler 17", strings.Repeat("7", 65),
		"Incident created: no", "Accepted: No", "Created=N", "OK:NO", "Success=0", "Incident 0 created", "Ref: 000", "OK: Maud Ferriby",
		"OK: request dropped, queue full", "OK: address missing, incident discarded", "OK:1234 discarded", "Request received, status 500",
		"ERRCODE:17", "NOT 200", "BAD 400", "REJ-001", "Call 999", "STATUS 3", "WARNING 17", "KO 17",
		"java.lang.NullPointerException\n\tat cad.Dispatch.create(Dispatch.java:17)", "&lt;result&gt;1&lt;/result&gt;",
	} {
		if ack, err := ParseAnswer([]byte(simpleAnswer(text))); !errors.Is(err, ErrUnclearAnswer) || ack != (Acknowledgement{}) {
			t.Errorf("%q: got %+v, %v", text, ack, err)
		}
	}
}

func TestPatternSaysExactlyWhatAcknowledges(t *testing.T) {
	const unclear = "(unclear)"
	for pattern, texts := range map[string]map[string]string{
		`^L\d{10}$`:           {"L2603140017": "L2603140017", " OK:L2603140017\n": "L2603140017", "OK": unclear, "": unclear, "E1234": unclear, requestID: unclear},
		`(L\d)|(M\d)`:         {"M1": "M1"},
		`L\d|L\d\d`:           {"L17": "L17", "ERROR in L17": unclear},
		`OK|Job (\w+) queued`: {"OK": "", "Job ERR queued": "ERR", "17": unclear},
	} {
		for text, want := range texts {
			got, acknowledged := readReference(text, regexp.MustCompile(pattern), []string{requestID})
			if !acknowledged {
				got = unclear
			}
			if got != want {
				t.Errorf("%q by %s: got %q, want %q", text, pattern, got, want)
			}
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
