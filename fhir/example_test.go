package fhir_test

import (
	"fmt"
	"log"

	"github.com/itkbars/itkbars/fhir"
)

func Example() {
	patient, _, err := fhir.Parse([]byte(`{"resourceType": "Patient", "birthDate": "1980-02-30"}`))
	if err != nil {
		log.Fatal(err)
	}
	for _, fault := range fhir.Validate(patient) {
		fmt.Println(fault)
	}

	patient.Set("birthDate", "1980-02")
	patient.Set("name.family", "Ashgrove")
	fmt.Printf("%s", patient.XML())
	// Output:
	// Patient.birthDate: is no valid date: expected a real date, as YYYY, YYYY-MM or YYYY-MM-DD
	// <?xml version="1.0" encoding="UTF-8"?>
	// <Patient xmlns="http://hl7.org/fhir">
	//   <name>
	//     <family value="Ashgrove"/>
	//   </name>
	//   <birthDate value="1980-02"/>
	// </Patient>
}
