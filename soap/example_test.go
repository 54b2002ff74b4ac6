package soap_test

import (
	"fmt"
	"log"

	"github.com/itkbars/itkbars/soap"
)

func Example() {
	data := soap.Write(soap.Header{Action: "urn:example:ping"}, []byte(`<ping xmlns="urn:example"/>`))
	fmt.Print(string(data))

	envelope, _, err := soap.Parse(data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(envelope.Action, envelope.Body.Name)
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
	//   <soap:Header xmlns:wsa="http://www.w3.org/2005/08/addressing">
	//     <wsa:Action>urn:example:ping</wsa:Action>
	//   </soap:Header>
	//   <soap:Body>
	//     <ping xmlns="urn:example"/>
	//   </soap:Body>
	// </soap:Envelope>
	// urn:example:ping ping
}
