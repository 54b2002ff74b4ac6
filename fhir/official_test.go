package fhir

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
)

func TestOfficialFilesSurviveJSON(t *testing.T) {
	for _, file := range testkit.Examples(t, "bars/*/*.xml") {
		t.Run(filepath.Base(file), func(t *testing.T) {
			source := testkit.Read(t, file)
			e := mustParse(t, string(source))
			check(t, "findings", texts(Validate(e)), nil)
			again := mustParse(t, string(e.JSON()))
			check(t, "findings in JSON", texts(Validate(again)), nil)
			check(t, "XML", outline(t, again.XML()), outline(t, source))
		})
	}
}

func TestOfficialMessagesKeepTheRules(t *testing.T) {
	// These two give the code active with no system.
	noSystem := []string{"unknown-code Bundle.entry[19].resource.clinicalStatus"}
	want := map[string][]string{"REFREQ04.xml": noSystem, "REFREQ05.xml": noSystem}
	for _, file := range testkit.Examples(t, "bars/examples/*.xml") {
		check(t, file, outlines(CheckRules(mustParse(t, string(testkit.Read(t, file))))), want[filepath.Base(file)])
	}
}

func TestOfficialFilesPassTheCheckerAsJSON(t *testing.T) {
	docs := map[string][]byte{}
	for _, file := range testkit.Examples(t, "bars/*/*.xml") {
		name := filepath.Base(filepath.Dir(file)) + "-" + strings.TrimSuffix(filepath.Base(file), "xml") + "json"
		docs[name] = mustParse(t, string(testkit.Read(t, file))).JSON()
	}
	testkit.CheckFHIR(t, docs)
}

func TestOfficialSTU3FilesParse(t *testing.T) {
	stu3 := Parser{Version: STU3}
	for _, file := range testkit.Examples(t, "uec-stu3/*.xml") {
		e, _, err := stu3.Parse(testkit.Read(t, file))
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		t.Log(texts(Validate(e)))
		for _, resource := range e.All("entry.resource") {
			check(t, resource.Path(), resource.Type(), resource.ResourceType)
		}
		again, _, err := stu3.Parse(e.JSON())
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		check(t, file, string(again.XML()), string(e.XML()))
	}
}
