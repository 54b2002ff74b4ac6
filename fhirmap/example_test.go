package fhirmap_test

import (
	"fmt"
	"log"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
)

func Example() {
	request := &hl7v3.Request{
		ID:       "5B1F6C52-8E0A-4D37-9A41-0C2E7D93B6F4",
		Time:     "20260314093015",
		Priority: hl7v3.Code{Code: "G3", System: hl7v3.OIDPriority},
		Flags:    hl7v3.Flags{SceneSafe: hl7v3.No},
		Location: hl7v3.Location{Name: "Quillet Lane car park"},
	}
	bundle, ledger, err := fhirmap.ToBaRS(request, fhirmap.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, entry := range ledger.Entries() {
		if entry.Value == "false" && entry.Fate == fhirmap.Mapped {
			fmt.Println(entry.Rule, "is", entry.Fate)
		}
	}

	back, _, err := fhirmap.ToV3(bundle, fhirmap.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(back.Priority.Code, back.Notes[1].Text)
	// Output:
	// scene-safety is mapped
	// G3 SCENE UNSAFE
}
