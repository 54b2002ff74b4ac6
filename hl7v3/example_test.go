package hl7v3_test

import (
	"fmt"
	"log"
	"os"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
)

func Example() {
	data, err := os.ReadFile("testdata/request.xml")
	if err != nil {
		log.Fatal(err)
	}
	request, warnings, err := hl7v3.Parse(data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(request.Priority.Code, request.Complaint(), "at", request.Postcode())
	if request.Flags.SceneSafe == hl7v3.No {
		fmt.Println("The scene is not safe.")
	}
	fmt.Println(len(warnings), "warnings,", len(hl7v3.Validate(request)), "faults")
	// Output:
	// R2 Head injury at LS99 1ZZ
	// The scene is not safe.
	// 0 warnings, 0 faults
}

func ExampleParseTime() {
	sent, err := hl7v3.ParseTime("202607140930+01", time.UTC)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sent, sent.Instant.UTC().Format(time.RFC3339))
	// Output: 202607140930+0100 2026-07-14T08:30:00Z
}
