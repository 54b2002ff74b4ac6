package main

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/itk"
)

// validation has the CAS look at a low-acuity call before dispatch, and upgrade it.
func (d *demo) validation(ctx context.Context) error {
	request := newDemoRequest()
	request.Priority.Code, request.Disposition, request.Flags.SceneSafe = "G2", hl7v3.Code{}, hl7v3.Yes
	request.Case.Summary = "Stomach pain since last night. Alert, and able to walk."
	request.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: "Abdominal pain"}}
	url := d.server.ports["itk"].url + "/itk/CAS01"
	body, err := itk.Request{Payload: request.XML(), From: "RX9", To: "CAS01", URL: url, Time: time.Now()}.SOAP()
	if err != nil {
		return err
	}
	ack, err := itk.Client{URL: url}.Send(ctx, body)
	if err != nil {
		return err
	}
	asked := d.cas.Accepted()[0]
	d.report("CAD to CAS, for clinical validation", describeRequest(request), describeReferral(asked.Message), ack.Reference)

	id := uuid.NewString()
	final, err := asked.Answer.Respond(bars.StatusChange{Status: "finished", Seed: id, Now: time.Now(), Outcome: &bars.Outcome{
		Priority: "C2", Upgraded: true, Summary: "Now vomiting blood.",
	}})
	if err != nil {
		return err
	}
	client := &bars.Client{URL: d.server.ports["bars"].url, Target: "111111111", ODS: "CAS01", Organisation: "County CAS"}
	_, err = client.Send(ctx, bars.Request{RequestID: id, CorrelationID: asked.Header.Get("X-Correlation-Id"), Body: final.JSON()})
	if err != nil {
		return err
	}
	atCAD := d.cad.Accepted()
	_, err = fmt.Fprintf(d.out, "  outcome   %s\n", describeRequest(atCAD[len(atCAD)-1].Request))
	return err
}
