package soap

import (
	"encoding/xml"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func message(header, body string) []byte {
	return []byte(`<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:a="http://www.w3.org/2005/08/addressing"
		xmlns:e="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"
		xmlns:u="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd" xmlns:x="urn:x">
		<s:Header>` + header + `</s:Header><s:Body>` + body + `</s:Body></s:Envelope>`)
}

const everyHeader = `<a:MessageID> urn:uuid:1 </a:MessageID><a:Action s:mustUnderstand="1">urn:act</a:Action>
	<a:To>https://cad.example/?a&amp;b</a:To><a:RelatesTo>0</a:RelatesTo><a:From><a:Address>urn:from</a:Address></a:From>
	<a:ReplyTo><a:Address>urn:reply</a:Address></a:ReplyTo><a:FaultTo><a:Address>urn:fault</a:Address></a:FaultTo>
	<e:Security s:mustUnderstand="1">
	<u:Timestamp u:Id="T"><u:Created>2026-07-01T10:00:00+01:00</u:Created><u:Expires>2026-07-01T09:15:00</u:Expires></u:Timestamp>
	<e:UsernameToken><e:Username>CN=a</e:Username></e:UsernameToken></e:Security>`

var fullHeader = Header{
	MessageID: "urn:uuid:1", Action: "urn:act", To: "https://cad.example/?a&b", RelatesTo: "0",
	From: "urn:from", ReplyTo: "urn:reply", FaultTo: "urn:fault",
	Security: Security{
		TimestampID: "T", Username: "CN=a",
		Created: time.Date(2026, 7, 1, 9, 0, 0, 0, time.UTC), Expires: time.Date(2026, 7, 1, 9, 15, 0, 0, time.UTC),
	},
}

func parse(t *testing.T, data []byte) *Envelope {
	t.Helper()
	e, warnings, err := Parse(data)
	if err != nil || len(warnings) > 0 {
		t.Fatalf("error %v, warnings %v", err, warnings)
	}
	return e
}

func TestReadsEveryHeader(t *testing.T) {
	e := parse(t, message(everyHeader, "<x:ping/>"))
	if diff := cmp.Diff(fullHeader, e.Header); diff != "" {
		t.Error(diff)
	}
	if e.Body.Name != "ping" || e.NotUnderstood != nil || e.Fault() != nil {
		t.Errorf("got %+v", e)
	}
}

func TestMustUnderstand(t *testing.T) {
	e := parse(t, message(`<x:A s:mustUnderstand="1"/><x:B s:mustUnderstand="0"/><x:C/><x:D mustUnderstand="1"/>
		<x:E s:mustUnderstand="1" s:actor="urn:another"/><x:Action s:mustUnderstand="true"/>
		<x:F s:mustUnderstand="1" s:actor="http://schemas.xmlsoap.org/soap/actor/next"/>`, "<x:ping/>"))
	want := []xml.Name{{Space: "urn:x", Local: "A"}, {Space: "urn:x", Local: "Action"}, {Space: "urn:x", Local: "F"}}
	if diff := cmp.Diff(want, e.NotUnderstood); diff != "" {
		t.Error(diff)
	}
}

func TestBadHeadersAreWarnings(t *testing.T) {
	e, warnings, err := Parse(message(`<a:To>first</a:To><a:To>second</a:To>
		<e:Security><u:Timestamp><u:Created>Monday</u:Created></u:Timestamp></e:Security>`, "<x:ping/>"))
	if err != nil || len(warnings) != 2 || e.To != "first" || !e.Security.Created.IsZero() {
		t.Errorf("got %+v, %v, %v", e, warnings, err)
	}
}

func TestRefusals(t *testing.T) {
	for want, data := range map[string][]byte{
		"not a SOAP Envelope":   []byte(`<html/>`),
		"has no Body":           []byte(`<Envelope xmlns="` + Namespace + `"/>`),
		"holds no element":      message("", "text"),
		"more than one element": message("", "<a/><b/>"),
		"more than one Body":    message("", "<a/></s:Body><s:Body><b/>"),
	} {
		if _, _, err := Parse(data); err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrVersionMismatch) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSOAP12IsAVersionMismatch(t *testing.T) {
	_, _, err := Parse([]byte(`<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body><a/></Body></Envelope>`))
	if !errors.Is(err, ErrVersionMismatch) {
		t.Errorf("got %v", err)
	}
}

// Whatever is read can be written, and then reads the same.
func FuzzParse(f *testing.F) {
	f.Add(message(everyHeader, "<x:ping/>"))
	f.Add(message("", `<s:Fault><faultcode>s:Client</faultcode><faultstring>no</faultstring></s:Fault>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		e, _, err := Parse(data)
		if err != nil {
			return
		}
		e.Security = Security{Username: e.Security.Username} // times are written to the second
		if again := parse(t, Write(e.Header, []byte("<a/>"))); again.Header != e.Header {
			t.Errorf("%+v became %+v", e.Header, again.Header)
		}
		if fault := e.Fault(); fault != nil && fault.Text != "" {
			if again := parse(t, WriteFault(Header{}, Fault{Text: fault.Text})).Fault(); again.Text != fault.Text {
				t.Errorf("%q became %q", fault.Text, again.Text)
			}
		}
	})
}
