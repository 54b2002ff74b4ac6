package itkbars_test

import (
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/itkbars/itkbars"
	"github.com/itkbars/itkbars/fhirmap"
)

func ExampleConvert() {
	request, err := os.ReadFile("fixtures/to-bars/complete/input.xml")
	if err != nil {
		log.Fatal(err)
	}
	result, err := itkbars.Convert(request, itkbars.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.From, "to", result.To)
	fmt.Printf("%.29s\n", result.Output)
	// Output:
	// v3 to bars
	// {
	//   "resourceType": "Bundle",
}

func ExampleConvert_ledger() {
	referral, err := os.ReadFile("fixtures/to-v3/complete/input.json")
	if err != nil {
		log.Fatal(err)
	}
	result, err := itkbars.Convert(referral, itkbars.Options{To: itkbars.SOAP})
	if err != nil {
		log.Fatal(err)
	}
	for _, entry := range result.Ledger.Entries() {
		if entry.Value == "C2" && entry.Fate == fhirmap.Mapped {
			fmt.Println(entry.Value, "became", result.Request.Priority.Code, "by the rule", entry.Rule)
		}
	}
	// Output: C2 became R2 by the rule priority
}

func ExampleConvert_refusal() {
	_, err := itkbars.Convert([]byte("<Invoice/>"), itkbars.Options{})
	if refusal, ok := errors.AsType[itkbars.Finding](err); ok {
		fmt.Println(refusal.Kind, "at", refusal.Path)
	}
	fmt.Println(errors.Is(err, itkbars.Finding{Kind: itkbars.KindUnsupported}))
	// Output:
	// unsupported at /Invoice
	// true
}

func ExampleStrictError() {
	request, err := os.ReadFile("fixtures/to-bars/complete/input.xml")
	if err != nil {
		log.Fatal(err)
	}
	// No service ids are given in Options.Mapping, which is a warning.
	_, err = itkbars.Convert(request, itkbars.Options{Strict: true})
	if strict, ok := errors.AsType[*itkbars.StrictError](err); ok {
		fmt.Println(strict.Warnings[0].Kind)
	}
	// Output: endpoint
}

func ExampleValidate() {
	report, err := itkbars.Validate([]byte(`<AmbulanceRequest xmlns="urn:hl7-org:v3"/>`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Format, report.Valid(), report.Faults[0].Kind)
	// Output: v3 false missing
}
