package anonymise

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/corpus"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/mappings"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func anonymised(data []byte) []byte {
	return must(New([]byte("key"), mappings.Default()).Message(data))
}

func read(data []byte) *convert.Message { return must(convert.Read(data, convert.Limits{})) }

func sampleAs(to convert.Format, xml bool) []byte {
	return must(read(sample.Request().XML()).Convert(convert.Options{To: to, XML: xml})).Body
}

// behaviour is what a regression case is for: the refusal, or the priority, flags and kinds of warning.
func behaviour(data []byte) string {
	result, err := read(data).Convert(convert.Options{})
	if err != nil {
		return err.Error()
	}
	var kinds []string
	for _, w := range result.Ledger.Warnings {
		kinds = append(kinds, w.Kind)
	}
	if result.Request == nil {
		result = must(read(result.Body).Convert(convert.Options{}))
	}
	slices.Sort(kinds)
	r := result.Request
	if !isCode(r.Disposition.Code) {
		r.Disposition.Code = "" // some official examples have one that could be an NHS number
	}
	return fmt.Sprint(read(data).Format, r.Priority.Code, r.Stage.Code, r.Disposition.Code, r.Flags, slices.Compact(kinds))
}

var sampleSecrets = strings.Split("priya|lowther|carys|thorne|edwin|quillet|leeds|ls99|9990000018|900123|960111|4960123|555000111222|"+
	"wes-2603|wessenden|y99001|y99123|amb123|5b1f6c52|009990001234|429157|433804|53.7997|19540702|1954-07-02|20260314|2026-03-14|chest|dog|key safe", "|")

func checkGone(t *testing.T, out []byte, secrets ...string) {
	t.Helper()
	for _, secret := range secrets {
		if i := bytes.Index(bytes.ToLower(out), []byte(strings.ToLower(secret))); i >= 0 {
			t.Errorf("%q is still there: %s", secret, out[max(i-80, 0):i+len(secret)])
		}
	}
}

func TestNothingPersonalStaysAndTheTranslationIsAlike(t *testing.T) {
	for _, to := range convert.Targets {
		for _, xml := range []bool{false, true} {
			t.Run(fmt.Sprint(to, xml), func(t *testing.T) {
				in := sampleAs(to, xml)
				out := anonymised(in)
				checkGone(t, out, sampleSecrets...)
				if got, want := behaviour(out), behaviour(in); got != want || out[0] != in[0] {
					t.Errorf("got %s, want %s", got, want)
				}
				if !bytes.Equal(out, anonymised(in)) {
					t.Error("the same key gave other bytes")
				}
			})
		}
	}
}

func TestEncodedPayloadsAreOpened(t *testing.T) {
	payload := sample.Request().XML()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write(payload)
	w.Close()
	inline := regexp.MustCompile(`(?s)<AmbulanceRequest.*</AmbulanceRequest>`)
	for _, text := range []string{base64.StdEncoding.EncodeToString(payload), base64.StdEncoding.EncodeToString(packed.Bytes()), "<![CDATA[" + string(payload) + "]]>"} {
		in := inline.ReplaceAllLiteral(sampleAs(convert.SOAP, false), []byte(text))
		out := anonymised(in)
		checkGone(t, append(out, read(out).Payload.Raw()...), "thorne", "9990000018", "y99001", "5b1f6c52")
		if got, want := behaviour(out), behaviour(in); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestUnknownFieldsAreScrubbed(t *testing.T) {
	v3 := strings.NewReplacer(
		"<effectiveTime value", `<!-- Secret1 --><?note Secret2?><extra code="Secret3" classCode="Secret4" root="2.16.840.1.113883.77.88">Secret5<b/>Secret6 秘密</extra><effectiveTime note="Secret7" value`,
		`code="HA1"`, `code="Lowther"`, `code="43"`, `code="07700900999"`, `code="Dx0112"`, `code="Secret8 lives here"`,
	).Replace(string(sample.Request().XML()))
	checkGone(t, anonymised([]byte(v3)), "secret", "秘密", "113883.77.88", "lowther", "07700900999")

	bars := strings.Replace(string(sampleAs(convert.BaRS, false)), `"resourceType": "Patient",`, `"resourceType": "Patient",
		"nickname": "Secret1", "other": {"code": "Secret2", "status": "secret3", "n": 8675309},
		"text": {"status": "generated", "div": "<div xmlns=\"http://www.w3.org/1999/xhtml\">Secret4</div>"},
		"_gender": {"id": "Secret5"}, "photo": [{"data": "U2VjcmV0Ng==", "url": "https://fhir.nhs.uk/Patient/9990000018"}],
		"extension": [{"url": "https://secret7.example/x", "valueCode": "Secret8"}, {"url": "Secret9", "valueCoding": {"code": "Secret10"}}],
		"contained": [{"resourceType": "Invented", "status": "secret11"}], "managingOrganization": {"reference": "Secret12/Secret13"},`, 1)
	checkGone(t, anonymised([]byte(bars)), "secret", "8675309", "U2VjcmV0Ng", "9990000018")
}

func TestPunctuationHidesNothingInACodeOrASystem(t *testing.T) {
	v3, bars := string(sample.Request().XML()), string(sampleAs(convert.BaRS, false))
	for _, secret := range []string{sample.Request().CaseReference(), "priya.lowther", "Thorne_E", "999-000-0026", "07700-900999", "LS99-1ZZ", "02-Jul-1954"} {
		checkGone(t, anonymised([]byte(strings.Replace(v3, `code="HA1"`, `code="`+secret+`"`, 1))), secret)
		tag := `"meta": {"tag": [{"system": "https://fhir.nhs.uk/Id/ods-organization-code/Y99123", "code": "` + secret + `"}],`
		checkGone(t, anonymised([]byte(strings.Replace(bars, `"meta": {`, tag, 1))), secret, "Y99123")
	}
}

func TestANameDoesNotSpoilTheKindOfRequest(t *testing.T) {
	in := bytes.ReplaceAll(sampleAs(convert.BaRS, false), []byte("Wessenden"), []byte("Referral Request Hub"))
	if out := anonymised(in); behaviour(out) != behaviour(in) || !bytes.Contains(out, []byte(`"code": "referral"`)) {
		t.Errorf("got %s, want %s", behaviour(out), behaviour(in))
	}
}

func TestACaseStaysOneCase(t *testing.T) {
	first, update := sample.Request(), sample.Request()
	update.ID, update.Replaces, update.Time = "0D9A4E17-63BC-4F25-8B70-A1C5E2F48D36", first.ID, "20260314093215+0000"
	a, b := read(anonymised(first.XML())).Request, read(anonymised(update.XML())).Request
	gap := must(hl7v3.ParseTime(b.Time, time.UTC)).Instant.Sub(must(hl7v3.ParseTime(a.Time, time.UTC)).Instant)
	if b.Replaces != a.ID || b.ID == a.ID || a.CaseID() != b.CaseID() || a.NHSNumber() != b.NHSNumber() || gap != 2*time.Minute {
		t.Errorf("the two no longer fit: %+v\n%+v", a, b)
	}
	if a.Patient.Names[0].Parts[1].Value != a.Informant.Name.Parts[1].Value || !strings.HasPrefix(a.NHSNumber(), "999") {
		t.Errorf("got %v, %v and %s", a.Patient.Names[0], a.Informant.Name, a.NHSNumber())
	}
	if other := read(must(New([]byte("other"), mappings.Default()).Message(first.XML()))).Request; other.ID == a.ID || other.Time == a.Time {
		t.Error("another key gave the same values")
	}
}

func TestCodeShapes(t *testing.T) {
	for code, want := range map[string]bool{
		"Dx0112": true, "09E01": true, "828801000000101": true, "410429000": true, "1023001": true, "number-present-and-verified": true,
		"828801000000102": false, "9990000018": false, "07700900101": false, "LS991ZZ": false, "02/07/1954": false, "19540702": false, "a b": false,
	} {
		if isCode(code) != want {
			t.Errorf("%s: want %v", code, want)
		}
	}
}

func TestTheCorpusStaysValid(t *testing.T) {
	for m := range corpus.Messages(3, 30) {
		for _, in := range [][]byte{m.Request.XML(), must(m.BaRS())} {
			if got, want := behaviour(anonymised(in)), behaviour(in); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			if faults, _ := read(anonymised(in)).Validate(); len(faults) > 0 {
				t.Error(faults)
			}
		}
	}
}

func TestTheResultFitsTheOfficialSchema(t *testing.T) {
	testkit.CheckV3(t, anonymised(sample.Request().XML()))
}

func TestOfficialExamplesTranslateAlike(t *testing.T) {
	for _, path := range slices.Concat(testkit.Examples(t, "bars/examples/*.xml"), testkit.Examples(t, "*/examples/REPC_EX*.xml")) {
		in := testkit.Read(t, path)
		if got, want := behaviour(anonymised(in)), behaviour(in); got != want {
			t.Errorf("%s: got %s, want %s", filepath.Base(path), got, want)
		}
	}
}

func FuzzMessage(f *testing.F) {
	for _, to := range convert.Targets {
		f.Add(sampleAs(to, false))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if out, err := New([]byte("key"), mappings.Default()).Message(data); err == nil && len(out) == 0 {
			t.Error("no error and no message")
		}
	})
}
