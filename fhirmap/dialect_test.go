package fhirmap_test

import (
	"fmt"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
)

func TestUntracedNumberNeedsVersion2OfValidation(t *testing.T) {
	const national, unverified = "https://fhir.nhs.uk/Id/nhs-number", "urn:oid:" + nhsOID + ".18.23"
	for _, c := range []struct{ useCase, root, version, system string }{
		{"a4t1", hl7v3.OIDNHSNumberUnverified, "1.1.0", unverified},
		{"a4t1", hl7v3.OIDNHSNumber, "1.1.0", national},
		{"a4t2", hl7v3.OIDNHSNumberUnverified, "2.0.0", national},
		{"a6t1", hl7v3.OIDNHSNumberUnverified, "1.0.0-beta", national},
	} {
		r, o := sample.Request(), configured
		o.UseCase, o.Dialects = c.useCase, []fhirmap.Dialect{{ODS: "AMB123", UseCase: "a4t2", Version: "2.0.0"}, {ODS: "CAS01", UseCase: "a4t1", Version: "2.0.0"}}
		r.Patient.IDs = []*hl7v3.ID{{Root: c.root, Extension: "9990000018"}}
		bundle, _ := toBaRS(t, r, o)
		equal(t, fmt.Sprint(c), bundle.Get("meta.versionId")+" "+resource(bundle, "Patient").Get("identifier.system"), c.version+" "+c.system)
		back, _ := toV3(t, bundle, o)
		equal(t, "the number in v3 again", *back.Patient.IDs[0], *r.Patient.IDs[0])
	}
}

func TestSimulatorStatusesHideNothing(t *testing.T) {
	r, o := sample.Request(), configured
	r.Stage.Code, o.Dialects = hl7v3.StageInterim, []fhirmap.Dialect{{ODS: "AMB123", UseCase: "a6t1", SimulatorStatuses: true}}
	bundle, _ := toBaRS(t, r, o)
	equal(t, "statuses", resource(bundle, "CarePlan").Get("status")+" "+resource(bundle, "Encounter").Get("status"), "completed triaged")
	equal(t, "sieve answers", len(resources(bundle, "QuestionnaireResponse", "")), 0)
	back, _ := toV3(t, bundle, configured)
	equal(t, "priority", back.Priority.Code, r.Priority.Code)
	wantText(t, notes(back), "Triage is still going on")

	o.History = &fhirmap.History{RequestIDs: []string{r.ID}}
	bundle, _ = toBaRS(t, r, o)
	equal(t, "of an update", resource(bundle, "CarePlan").Get("status")+" "+resource(bundle, "Encounter").Get("status"), "active in-progress")
}

func TestTriageSystemIsNamedOnlyForOurOwnTriage(t *testing.T) {
	for _, c := range [][3]string{{"a4t1", "RX9", "[Pathways 40.2.0]"}, {"a6t1", "Y99001", "[Pathways 40.2.0]"}, {"a6t1", "RX9", "[]"}} {
		o := configured
		o.UseCase, o.Sender.ODS, o.TriageSystem = c[0], c[1], fhirmap.TriageSystem{Name: "Pathways", Version: "40.2.0"}
		bundle, _ := toBaRS(t, sample.Request(), o)
		equal(t, c[0]+" from "+c[1], fmt.Sprint(values(resource(bundle, "MessageHeader"), "extension.extension.valueString")), c[2])
	}
}

func TestUpdateOfAReferralKeepsEveryCaseID(t *testing.T) {
	r, o := sample.Request(), configured
	r.Case.IDs = append(r.Case.IDs, &hl7v3.ID{Root: hl7v3.OIDCaseLocal, Extension: "L17", Authority: "Y99001:Wessenden"})
	o.History = &fhirmap.History{RequestIDs: []string{"0E7C1A52-4B7D-4E0A-8F3B-6D2C9A1B5E77"}}
	bundle, _ := toBaRS(t, r, o)
	equal(t, "ids of the Encounter", fmt.Sprint(values(resource(bundle, "Encounter"), "identifier.value")), "["+r.Case.IDs[0].Extension+"]")
	back, _ := toV3(t, bundle, configured)
	equal(t, "case ids", len(back.Case.IDs), 2)
	equal(t, "the local id", *back.Case.IDs[1], *r.Case.IDs[1])
}

func TestIssuerHasAnODSCodeOnlyIfItStatesOne(t *testing.T) {
	for authority, want := range map[string]string{"RYD:South East": "RYD", "8HX12:A: clinic": "8HX12", "ADASTRA:Live": "", "Y99777": "", "a:b": ""} {
		r := sample.Request()
		r.Patient.IDs = []*hl7v3.ID{{Root: hl7v3.OIDLocalPerson, Extension: "K1", Authority: authority}}
		bundle, _ := toBaRS(t, r, configured)
		all := resources(bundle, "Organization", "")
		equal(t, authority, all[len(all)-1].Get("identifier.value"), want)
		back, _ := toV3(t, bundle, configured)
		equal(t, "the id in v3 again", *back.Patient.IDs[0], *r.Patient.IDs[0])
	}
}

func TestAbilityInOtherWordsKeepsThem(t *testing.T) {
	for display, carried := range map[string]int{"Receive Spoken": 0, "": 0, "Lip reads only": 1} {
		r := sample.Request()
		r.Patient.Languages = []*hl7v3.Language{{Code: hl7v3.Code{Code: "cy"}, Mode: hl7v3.Code{Code: "RSP", System: "2.16.840.1.113883.5.60", Display: display}}}
		bundle, ledger := toBaRS(t, parseV3(t, r.XML()), configured)
		equal(t, "display", resource(bundle, "Patient").Get("communication.extension.extension.valueCoding.display"), "Received spoken")
		equal(t, "values as text beside "+display, len(ledger.Carried()), carried)
	}
}
