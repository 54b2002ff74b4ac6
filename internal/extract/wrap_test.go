package extract

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"net/http/httputil"
	"slices"
	"strings"
	"unicode/utf16"

	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The wrappings are written by the standard library where it can, so they share nothing with what reads them.

type dice struct{ *rand.Rand }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// A wrapping makes a file of records, each with one message.
type wrapping struct {
	name       string
	head, foot string
	record     func(message string) string
	jsonOnly   bool
	binary     bool // it counts bytes, so it has one encoding
}

func jsonString(text string, html, ascii bool) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(html)
	must(0, encoder.Encode(text))
	quoted := strings.TrimSpace(out.String())
	if !ascii {
		return quoted
	}
	out.Reset()
	for _, unit := range utf16.Encode([]rune(quoted)) {
		if unit > '~' {
			fmt.Fprintf(&out, `\u%04X`, unit)
		} else {
			out.WriteByte(byte(unit))
		}
	}
	return strings.ReplaceAll(out.String(), "/", `\/`)
}

func csvRow(separator rune, cells ...string) string {
	var out strings.Builder
	w := csv.NewWriter(&out)
	w.Comma = separator
	must(0, w.WriteAll([][]string{cells}))
	return strings.TrimSuffix(out.String(), "\n")
}

func xmlText(text string) string {
	var out strings.Builder
	must(0, xml.EscapeText(&out, []byte(text)))
	return out.String()
}

var leastXMLText = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace

func inCDATA(text string) string {
	return string(must(xml.Marshal(struct {
		XMLName xml.Name `xml:"payload"`
		Text    string   `xml:",cdata"`
	}{Text: text})))
}

func chunked(text string, size int) string {
	var out bytes.Buffer
	w := httputil.NewChunkedWriter(&out)
	for chunk := range slices.Chunk([]byte(text), size) {
		w.Write(chunk)
	}
	w.Close()
	return out.String() + "\r\n"
}

const (
	stamp    = "2026-03-14 09:30:15.123"
	soapOpen = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>`
	soapShut = `</s:Body></s:Envelope>`
	answer   = soapOpen + `<SimpleMessageResponse xmlns="urn:nhs-itk:ns:201005">OK</SimpleMessageResponse>` + soapShut
)

func wrappings(d dice, end string) []wrapping {
	separator, html, ascii := pick(d, ',', ';', '\t', '|'), pick(d, true, false), pick(d, true, false)
	quoted := func(text string) string { return jsonString(text, html, ascii) }
	escaped := pick(d, xmlText, leastXMLText)
	row := func(m string) string { return csvRow(separator, "17", stamp, m, `said "ok"`) + end }
	line := func(m string) string { return `{"id":"17","type":"message","body":` + quoted(m) + `,"level":{"n":3}}` }
	around := func(before, after string) func(string) string {
		return func(m string) string { return before + m + after }
	}
	return []wrapping{
		{name: "one after another", record: around("", pick(d, end, end+end, end+"\x00\x00\x00\x00\x00\x1a\uFEFF"))},
		{name: "log", head: "[main] it's started {pool=2} <AmbulanceRequest> expected" + end, record: around(stamp+` INFO <main> user="bob" Received: `, " (2 ms)"+end)},
		{name: "log, quoted as it is", record: around(stamp+` got "`, `"`+end+stamp+" answered "+answer+end)},
		{name: "log, on its own lines", record: around(stamp+" --> POST"+end+"  ", end+"<-- 200"+end)},
		{name: "log, each line marked", record: func(m string) string {
			return stamp + " app[7]: " + strings.ReplaceAll(m, "\n", "\n2026-03-14 09:30:16.001 app[7]: ") + "\n"
		}},
		{name: "logfmt", record: func(m string) string { return "level=info msg=" + quoted("Received: "+m) + " ms=2" + end }},
		{name: "table", head: "Calls in March" + end + end + csvRow(separator, "Id", "Received", "Body", "Note") + end, record: row},
		{name: "table of one column", record: func(m string) string { return csvRow(separator, m) + end }},
		{name: "table with no quotes", record: around("17"+string(separator), string(separator)+"x"+end)},
		{name: "table with apostrophes", record: func(m string) string { return "17,'" + strings.ReplaceAll(m, "'", "''") + "'" + end }},
		{name: "table with backslashes", record: func(m string) string {
			return `17,"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(m) + `"` + end
		}},
		{name: "table of JSON", record: func(m string) string { return row(line(m)) }},
		{name: "table of XML", record: func(m string) string { return row(`<m a="1">` + escaped(m) + "</m>") }},
		{name: "SQL Server", record: func(m string) string {
			return "INSERT calls VALUES (17, N'" + strings.ReplaceAll(m, "'", "''") + "', N'x')" + end
		}},
		{name: "MySQL", head: "INSERT INTO calls VALUES ", record: func(m string) string {
			return "(17,'" + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "'", `\'`, "\n", `\n`).Replace(m) + "'),"
		}},
		{name: "PostgreSQL", head: "COPY public.calls (id, body) FROM stdin;" + end, foot: `\.`, record: func(m string) string {
			return "17\t" + strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\t", `\t`).Replace(m) + end
		}},
		{name: "JSON lines", record: func(m string) string { return line(m) + end }},
		{name: "JSON in JSON", record: func(m string) string { return `{"log":` + quoted(line(m)) + "}" + end }},
		{name: "JSON strings", head: "[", foot: "null]", record: func(m string) string { return quoted(m) + pick(d, ",", ","+end+"  ") }},
		{name: "JSON of XML", record: func(m string) string { return line("<m>"+xmlText(m)+"</m>") + end }},
		{name: "JSON array", jsonOnly: true, head: `{"calls":[`, foot: `{}],"n":2}`, record: around("", ",")},
		{name: "JSON objects", jsonOnly: true, record: around(`{"time":1,"message":`, `,"ms":{"n":[2]}}`+end)},
		{name: "searchset", jsonOnly: true, head: `{"resourceType":"Bundle","type":"searchset","entry":[`,
			foot: `{"resource":{"resourceType":"OperationOutcome"}}]}`, record: around(`{"fullUrl":"urn:x","resource":`, `,"search":{"mode":"match"}},`)},
		{name: "XML text", head: `<?xml version="1.0"?>` + end + "<list>", foot: "</list>", record: func(m string) string {
			return "<message><raw><content>" + escaped(m) + "</content></raw></message>" + pick(d, end, "")
		}},
		{name: "XML attribute", head: "<rows>", foot: "</rows>", record: func(m string) string { return `<row id="1" body="` + xmlText(m) + `"/>` }},
		{name: "XML twice", record: func(m string) string { return "<a>" + escaped("<b>"+xmlText(m)+"</b>") + "</a>" + end }},
		{name: "CDATA", head: "<rows>", foot: "</rows>", record: func(m string) string { return "<row>" + inCDATA(m) + "</row>" + end }},
		{name: "SOAP parameter", record: func(m string) string {
			return soapOpen + "<Submit><xml>" + escaped(m) + "</xml></Submit>" + soapShut + end
		}},
		{name: "HTTP", record: func(m string) string {
			return fmt.Sprintf("POST /itk HTTP/1.1\r\nSOAPAction: \"urn:x\"\r\nContent-Length: %d\r\n\r\n%s\r\nHTTP/1.1 200 OK\r\n\r\n%s", len(m), m, answer)
		}},
		{name: "HTTP in chunks", binary: true, record: func(m string) string {
			return "POST /itk HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n" + chunked(m, pick(d, 512, 4096))
		}},
	}
}

func encode(d dice, text string) []byte {
	order, bom := pick(d, xunicode.LittleEndian, xunicode.BigEndian), pick(d, xunicode.UseBOM, xunicode.IgnoreBOM)
	switch d.IntN(8) {
	case 0, 1:
		return must(xunicode.UTF16(order, bom).NewEncoder().Bytes([]byte(text)))
	case 2:
		return must(utf32.UTF32(pick(d, utf32.LittleEndian, utf32.BigEndian), utf32.UseBOM).NewEncoder().Bytes([]byte(text)))
	case 3:
		return []byte("\uFEFF" + text)
	}
	return []byte(text)
}
