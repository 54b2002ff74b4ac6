package itk

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"html"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func encode(data []byte) string { return base64.StdEncoding.EncodeToString(data) }

func compress(data []byte) []byte {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	w.Write(data)
	w.Close()
	return buffer.Bytes()
}

func TestPayloadEncodings(t *testing.T) {
	const declared = `<?xml version="1.0" encoding="UTF-16"?>` + "\n" + ambulance
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(declared))
	latin1, _ := charmap.ISO8859_1.NewEncoder().Bytes([]byte(`<?xml version="1.0" encoding="ISO-8859-1"?>` + ambulance))
	plain := encode([]byte(ambulance))
	for name, c := range map[string]struct {
		flags, payload string
		warnings       int
	}{
		"escaped":           {"", html.EscapeString(declared), 0},
		"CDATA":             {"", "\n <![CDATA[" + declared + "]]>\n", 0},
		"base64 in lines":   {`base64="true"`, "\n " + plain[:76] + "\r\n\t" + plain[76:], 0},
		"base64 Latin-1":    {`base64="1"`, encode(latin1), 0},
		"gzip UTF-16":       {`base64="true" compressed="True"`, encode(compress(utf16)), 0},
		"gzip alone":        {`compressed="true"`, encode(compress([]byte(ambulance))), 0},
		"gzip, not flagged": {"", encode(compress([]byte(ambulance))), 1},
		"flagged, but XML":  {`base64="true"`, ambulance, 1},
		"stray text":        {"", ambulance + "oops", 1},
	} {
		e, warnings, err := Parse([]byte(wrapped(c.flags, c.payload)))
		if err != nil || len(warnings) != c.warnings || e.PayloadText != ambulance {
			t.Errorf("%s: got %+v, %v, %v", name, e, warnings, err)
		}
	}
}

func TestPayloadRefusals(t *testing.T) {
	zipped := compress([]byte(ambulance))
	for _, c := range []struct{ doc, want string }{
		{ambulance, "is not a DistributionEnvelope"},
		{`<DistributionEnvelope xmlns="urn:nhs-itk:ns:201005"/>`, "has no payload"},
		{wrapped("", ambulance+`</i:payload><i:payload id="q">`+ambulance), "has 2 payloads"},
		{wrapped("", ambulance+`</i:payload></i:payloads><i:payloads><i:payload>`+ambulance), "has 2 payloads"},
		{wrapped("", ambulance+ambulance), "more than one element"},
		{wrapped("", " "), "payload: is empty"},
		{wrapped(`encrypted="true"`, "AAAA"), "is encrypted"},
		{wrapped("", `<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>`), "is encrypted"},
		{wrapped("", "Siân fell"), "neither XML nor base64"},
		{wrapped("", encode(zipped[:len(zipped)-4])), "damaged"},
		{wrapped("", encode(compress(make([]byte, 1<<20)))), "larger than 1000 bytes"},
		{wrapped("", encode(make([]byte, 1001))), "larger than 1000 bytes"},
		{wrapped("", encode([]byte("<!DOCTYPE a><a/>"))), "payload, line 1, column 1: a DOCTYPE"},
		{wrapped("", html.EscapeString(strings.Repeat("<a>", 11))), "more than 10 deep"},
	} {
		_, _, err := Parser{MaxBytes: 1000, MaxDepth: 10}.Parse([]byte(c.doc))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "Siân") {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
