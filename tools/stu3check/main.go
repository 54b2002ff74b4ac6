// Stu3check parses FHIR STU3 JSON files with google/fhir/go, which also checks
// required elements, codes and the types that references point at. It is a
// module of its own, so that only the test that runs it builds that library.
package main

import (
	"fmt"
	"os"

	"github.com/google/fhir/go/fhirversion"
	"github.com/google/fhir/go/jsonformat"
)

func main() {
	failed := false
	for _, path := range os.Args[1:] {
		if err := check(path); err != nil {
			fmt.Printf("%s: %v\n", path, err)
			failed = true
		}
	}
	if failed {
		os.Exit(1)
	}
}

func check(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	parser, err := jsonformat.NewUnmarshaller("UTC", fhirversion.STU3)
	if err != nil {
		return err
	}
	_, err = parser.Unmarshal(data)
	return err
}
