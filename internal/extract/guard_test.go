package extract

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"
)

// referral has its patient's name at the start, in the middle and at the end.
func referral(name string) string {
	return v3Open + "\n  <id root=\"" + name + "\"/>\n  <note>\n    <text>" + name + " fell\nand is cold</text>\n  </note>\n  <reason code=\"" + name + "\"/>\n</AmbulanceRequest>"
}

const (
	prettyJSON = "{\n  \"resourceType\": \"Bundle\",\n  \"type\": \"message\",\n  \"entry\": [{\"resource\": {\n    \"resourceType\": \"MessageHeader\",\n    \"id\": \"a b\"\n  }}]\n}"
	twoLines   = v3Open + "<id root=\"a\"/><text>Fell\nand is cold</text></AmbulanceRequest>"
	refused    = "refused"
)

// outcomes does not tell one refusal from another. A body that is not well formed is one too.
func outcomes(text string) (found []string) {
	for _, m := range all(strings.NewReader(text)) {
		if !json.Valid(m.Body) && xml.Unmarshal(m.Body, new(struct{})) != nil {
			m.Body = []byte(refused)
		}
		found = append(found, string(m.Body))
	}
	return found
}

func marked(prefix, text string) string { return eachLine(func() string { return prefix })(text) }

func TestAFormIsReadRightlyOrIsOneRefusal(t *testing.T) {
	breaks := func(before, spelt, after string) func(string) string {
		return func(m string) string { return before + strings.ReplaceAll(m, "\n", spelt) + after }
	}
	counter := 997
	for name, c := range map[string]struct {
		write func(string) string
		reads int // how many of the messages, from the first
	}{
		"rsyslog":           {breaks("Mar 14 09:30:15 host app[7]: ", "#012", ""), 2},
		"SQLite":            {breaks("INSERT INTO t VALUES(replace('", `\012`, `','\012',char(10)));`), 2},
		"SQLite with \\n":   {breaks("INSERT INTO t VALUES(replace('", `\n`, `','\n',char(10)));`), 2},
		"log4j's encoder":   {breaks(stamp+" INFO ", `\n`, ""), 2},
		"curl":              {breaks("> ", "\n> ", ""), 2},
		"chunks, no header": {func(m string) string { return "POST /\r\n\r\n" + chunked(m, 64) }, 3},
		"psql":              {breaks(" 1 | ", "    +\n   | ", ""), 0},
		"a wire log":        {breaks(stamp+` wire >> "`, "[\\n]\"\n"+stamp+` wire >> "`, `"`), 0},
		"a URL":             {func(m string) string { return "GET /?m=" + url.QueryEscape(m) }, 0},
		"a counter":         {eachLine(func() string { counter++; return fmt.Sprint(counter, " INFO ") }), 0},
		"chunks with no CR": {func(m string) string { return "POST /\n\n" + strings.ReplaceAll(chunked(m, 64), "\r", "") }, 0},
	} {
		for i, m := range []string{referral("Ada"), prettyJSON, twoLines} {
			want := []string{v3A, refused, jsonA}
			if i < c.reads {
				want[1] = m
			}
			if got := outcomes("got " + v3A + "\n" + c.write(m) + "\ngot " + jsonA); !slices.Equal(got, want) {
				t.Errorf("%s:\ngot  %q\nwant %q", name, got, want)
			}
		}
	}
}

func TestLogsThatDamageOrHideMessages(t *testing.T) {
	ada, bob := referral("Ada"), referral("Bob")
	head, _, _ := strings.Cut(ada, "<note>")
	tail := bob[strings.Index(bob, "<note>"):]
	inNote := func(line string) string { return strings.Replace(twoLines, "\n", "\n"+line+"\n", 1) }
	dict := strings.ReplaceAll(jsonA, `"`, "'")
	fhirTail := `value="message"/><entry><resource><MessageHeader><id value="1"/></MessageHeader></resource></entry></Bundle>`
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"a head and a tail":       {"got " + head + "\nrotated\n" + tail, []string{refused}},
		"text only after":         {head + "\nrotated\n" + tail + "\nstopped", []string{refused}},
		"stray text when alone":   {"<!-- a -->\n" + head + "x" + tail + "\n" + v3A, []string{head + "x" + tail, v3A}},
		"a name with parts":       {"got " + v3Open + "<name>Mr <given>A</given></name></AmbulanceRequest>", []string{v3Open + "<name>Mr <given>A</given></name></AmbulanceRequest>"}},
		"another line in a note":  {stamp + " INFO got " + inNote(stamp+" WARN slow"), []string{refused}},
		"a time in a note":        {stamp + " INFO got " + inNote(stamp+" rang back"), []string{inNote(stamp + " rang back")}},
		"a note like the lead":    {stamp + " app: and also " + strings.Replace(twoLines, "\n", "\n"+stamp+" app: ", 1), []string{refused}},
		"another process":         {marked("app[11]: ", ada[:strings.Index(ada, "\nand")]) + "app[12]: closed\n" + marked("app[11]: ", ada[strings.Index(ada, "and"):]), []string{refused}},
		"a note like a row":       {"1," + strings.Replace(twoLines, "\n", "\n1,", 1), []string{refused}},
		"a space after a brace":   {marked(stamp+" ", "{ "+prettyJSON[1:]), []string{"{ " + prettyJSON[1:]}},
		"Python and Mongo":        {"got " + dict + "\ngot " + strings.ReplaceAll(jsonA, `"resourceType"`, "resourceType"), []string{refused, refused}},
		"after a cut one":         {"got " + head + "\ngot " + dict + "\ngot " + jsonA[:len(jsonA)-2] + "\ngot " + dict, []string{refused, refused, refused, refused}},
		"FHIR XML with no start":  {v3A + "\ngot " + fhirTail, []string{v3A, refused}},
		"a comment in a log":      {"banner <!-- start\n" + ada + "\nend -->\n" + bob, []string{ada, bob}},
		"a backslash in two ways": {"got " + strings.ReplaceAll(strings.Replace(ada, "fell", `C:\temp`, 1), "\n", `\n`), []string{refused}},
		"octal bytes":             {`"` + strings.ReplaceAll(v3Open, `"`, `\"`) + `Si\303\242n</AmbulanceRequest>"`, []string{v3Open + "Siân</AmbulanceRequest>"}},
		"mentions": {"no resourceType MessageHeader, want \"resourceType\": \"MessageHeader\" in <MessageHeader>; </MessageHeader> or %3CAmbulanceRequest%3E\n" +
			`<eb:MessageHeader><eb:From value="a"/></eb:MessageHeader> AmbulanceRequestHandler`, nil},
	} {
		if got := outcomes(c.text); !slices.Equal(got, c.want) {
			t.Errorf("%s:\ngot  %q\nwant %q", name, got, c.want)
		}
	}
}

func TestThreadsThatWriteAtOnceAreNeverMixed(t *testing.T) {
	for seed := range uint64(100 * *rounds) {
		d := dice{rand.New(rand.NewPCG(seed, 2))}
		layout := pick(d, stamp+" INFO [exec-%d] ", "Mar 14 09:30:15 host app[1%d]: ", "%d 09:30:15 INFO ", "engine-%d  | ")
		messages := []string{referral("Ada"), pick(d, referral("Bob"), prettyJSON, twoLines)}
		var lines [2][]string
		for i, m := range messages {
			lines[i] = slices.Collect(strings.Lines(marked(fmt.Sprintf(layout, i), m)))
		}
		log := ""
		for len(lines[0])+len(lines[1]) > 0 {
			i := d.IntN(2)
			n := min(1+d.IntN(8), len(lines[i]))
			log, lines[i] = log+strings.Join(lines[i][:n], ""), lines[i][n:]
		}
		got := outcomes(log)
		if len(got) != 2 || slices.ContainsFunc(got, func(m string) bool { return m != refused && !slices.Contains(messages, m) }) {
			t.Fatalf("seed %d: got %q from\n%s", seed, got, log)
		}
	}
}

func TestThreadsWithNoNamesAreNeverMixed(t *testing.T) {
	ada, bob := strings.Split(referral("Ada"), "\n"), strings.Split(referral("Bob"), "\n")
	for n := 1; n < len(ada); n++ {
		log := marked(stamp+" INFO ", strings.Join(slices.Concat(ada[:n], bob[:n], ada[n:], bob[n:]), "\n"))
		if got := outcomes(log); !slices.Equal(got, []string{refused, refused}) {
			t.Errorf("after %d lines: got %q", n, got)
		}
	}
}

func TestCopiesMayDifferOnlyInLayout(t *testing.T) {
	in := func(content string) string { return v3Open + content + "</AmbulanceRequest>" }
	div := func(content string) string {
		return fhirOpen + `<text><status value="generated"/><div>` + content + "</div></text>" + fhirRest
	}
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{referral("Ada"), in("<id root=\"Ada\"/><note><text>Ada fell\r\nand is cold</text></note><reason code=\"Ada\"/>"), true},
		{prettyJSON, strings.Replace(jsonA, `"}}`, `","id":"a b"}}`, 1), true},
		{div("<b>a</b> <b>b</b>"), div("<b>a</b><b>b</b>"), false},
		{div("a"), strings.NewReplacer("<status", "\n <status", "<div", "\n <div", "</text", "\n</text").Replace(div("a")), true},
		{prettyJSON, strings.Replace(prettyJSON, "a b", "a  b", 1), false},
		{referral("Ada"), strings.Replace(referral("Ada"), "\nand", "\n and", 1), false},
		{in("<text><b>a</b> <b>b</b></text>"), in("<text><b>a</b><b>b</b></text>"), false},
		{in("<given> </given>"), in("<given></given>"), false},
		{in("<value><![CDATA[<a> <b>]]></value>"), in("<value><![CDATA[<a><b>]]></value>"), false},
	} {
		if found := all(strings.NewReader("raw " + c.a + "\nsent " + c.b)); len(found) != 2 || (found[0].Digest() == found[1].Digest()) != c.same {
			t.Errorf("%q and %q: want the same to be %v", c.a, c.b, c.same)
		}
	}
}
