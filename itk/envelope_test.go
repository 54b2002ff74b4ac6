package itk

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/soap"
)

const (
	requestID = "0A0A0A0A-0000-4000-8000-000000000001"
	ambulance = `<AmbulanceRequest xmlns="urn:hl7-org:v3"><id root='` + requestID + `'/><text>Siân &amp; Co</text></AmbulanceRequest>`
)

// wrapped returns a correct envelope with more attributes on its manifest item.
func wrapped(flags, payload string) string {
	return `<i:DistributionEnvelope xmlns:i="urn:nhs-itk:ns:201005">
	<i:header service="urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0" trackingid="T">
	<i:addresslist><i:address uri="urn:nhs-uk:addressing:ods:amb123:42"/><i:address uri="urn:nhs-uk:addressing:ods:RX9"/></i:addresslist>
	<i:manifest count="1"><i:manifestitem id="p" mimetype="text/xml" profileid="urn:nhs-en:profile:nhs111AmbulanceRequest-v2-1" ` + flags + `/></i:manifest>
	<i:handlingSpecification><i:spec key="urn:nhs-itk:ns:201005:ackrequested" value="false"/>
	<i:spec key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"/></i:handlingSpecification>
	</i:header><i:payloads count="1"><i:payload id="p">` + payload + `</i:payload></i:payloads></i:DistributionEnvelope>`
}

// unwrap reads a SOAP request that should give no warning.
func unwrap(t *testing.T, data []byte) (*soap.Envelope, *Envelope) {
	t.Helper()
	message, warnings, err := soap.Parse(data)
	if err != nil || len(warnings) > 0 || len(message.NotUnderstood) > 0 {
		t.Fatalf("SOAP: %+v, warnings %v, error %v", message, warnings, err)
	}
	e, warnings, err := Read(message.Body)
	if err != nil || len(warnings) > 0 {
		t.Fatalf("ITK: warnings %v, error %v", warnings, err)
	}
	return message, e
}

func TestVendorStyles(t *testing.T) {
	for name, username := range map[string]string{
		"adastra": "", "ic24": "", "tpp": "", "cleric": "CN=sender.example", "test-harness": "test harness",
	} {
		t.Run(name, func(t *testing.T) {
			wrapper := string(testkit.Read(t, filepath.Join("testdata", "vendors", name+".xml")))
			message, e := unwrap(t, []byte(strings.Replace(wrapper, "{{payload}}", ambulance, 1)))
			security := message.Security
			if message.MessageID == "" || message.Action != e.Service || security.Username != username || security.Created.IsZero() != (username == "") {
				t.Errorf("header %+v", message.Header)
			}
			if !slices.Equal(e.To, []string{"AMB123"}) || e.SenderODS() != "Y99001" || e.PayloadText != ambulance {
				t.Errorf("envelope %+v", e)
			}
			if slices.Equal(e.ToServiceIDs, []string{"2222222222"}) != (name == "cleric") {
				t.Errorf("service ids %v", e.ToServiceIDs)
			}
			checkForwarding(t, e)
		})
	}
}

func TestOfficialWrappedExample(t *testing.T) {
	for _, file := range testkit.Examples(t, "*/examples/*_ITK.xml") {
		e, warnings, err := Parse(testkit.Read(t, file))
		if err != nil || len(warnings) > 0 {
			t.Fatalf("%s: warnings %v, error %v", file, warnings, err)
		}
		got := []string{e.Service, e.Interaction, e.TrackingID, e.SenderODS(), e.Payload.Name}
		want := []string{"RequestAmbulanceDispatch-v2-0", interaction, "7D6F23E0-AE1A-11DB-9808-B18E1E0777CD", "5L399", "AmbulanceRequest"}
		if !slices.Equal(got, want) || e.To != nil {
			t.Errorf("%s: got %q to %v", file, got, e.To)
		}
		checkForwarding(t, e)
	}
}

func TestHeaderSpellingsAndFaults(t *testing.T) {
	for _, c := range []struct{ old, new, warning string }{
		{"urn:nhs-itk:services:201005:", "", ""},
		{"Dispatch-v2-0", "Dispatch-v1-0", ""},
		{"NHS111RequestforAmbulance-v2-0", "IntegratedUrgentCareRequestforAmbulance-v3-0", ""},
		{"RequestAmbulanceDispatch", "SendNHS111Report", "header: the service is not"},
		{"RequestforAmbulance", "Report", "spec[2]: the interaction is not"},
		{"nhs111AmbulanceRequest", "nhs111CDADocument", "manifestitem: the profileid is not"},
		{`manifest count="1"`, `manifest count="2"`, "manifest: the count should be 1"},
		{`payloads count="1"`, `payloads`, "payloads: the count should be 1"},
		{`payload id="p"`, `payload id="q"`, "manifestitem: the id is not the payload's"},
		{"i:manifestitem", "i:other", "header: has no manifest item"},
		{` trackingid="T"`, "", "header: has no trackingid"},
	} {
		e, warnings, err := Parse([]byte(strings.Replace(wrapped("", ambulance), c.old, c.new, 1)))
		if err != nil || e.PayloadText != ambulance || !slices.Equal(e.To, []string{"AMB123", "RX9"}) {
			t.Fatalf("%s: got %+v, %v", c.new, e, err)
		}
		if len(warnings) != min(len(c.warning), 1) || len(warnings) == 1 && !strings.Contains(warnings[0].Error(), c.warning) {
			t.Errorf("%s: got %v, want %q", c.new, warnings, c.warning)
		}
	}
}

// Whatever is read can be forwarded unchanged, in XML that other parsers take.
func FuzzParse(f *testing.F) {
	f.Add([]byte(wrapped("", "<a b='&#xD83D;&#xDE00;'>&#x1B;<?xml version='1.0'?></a>")))
	f.Add([]byte(wrapped("", ambulance)))
	f.Add([]byte(wrapped("", "<i:a/>")))
	f.Add([]byte(wrapped("", "<![CDATA["+ambulance+"]]>")))
	f.Add([]byte(wrapped(`compressed="true"`, encode(compress([]byte(ambulance))))))
	f.Fuzz(func(t *testing.T, data []byte) {
		if e, _, err := (Parser{MaxBytes: 1 << 16, MaxDepth: 50}).Parse(data); err == nil {
			checkForwarding(t, e)
		}
	})
}
