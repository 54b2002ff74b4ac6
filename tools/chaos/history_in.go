package main

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/simulate"
)

// dangerWords say why a BaRS sender's scene is unsafe. HL7 v3 has no field for that.
const dangerWords = "Man with a knife"

var statuses = []string{"in-progress", "arrived", "finished"}

// forwardIn is a 111 request that the neighbour passes on untouched, so that it names the neighbour.
func (c *call) forwardIn(ctx context.Context) error {
	path := pick(c.dice, "/", "/", "/itk", "/itk/"+ourCAD, "/itk/"+neighbour)
	address, to := pick(c.dice, "", neighbour, ourCAD), ourCAD
	if path == "/itk/"+neighbour {
		to = neighbour
	}
	for range 1 + c.dice.roll(3) {
		r := c.nextRequest(allPriorities...)
		r.Recipients[0].Organisation = sample.Organisation(neighbour, "South Ambulance")
		if len(c.versions) > 0 {
			r.Replaces = c.latest().ID
		}
		if err := c.sendVersion(ctx, r, to, c.itkPost(r.XML(), neighbour, address, path)); err != nil {
			return err
		}
		if c.dice.oneIn(4) {
			c.repeat(ctx)
		}
	}
	return nil
}

// referIn is a peer's referral and its updates. Then the peer cancels it, or our operator reports on it.
func (c *call) referIn(ctx context.Context) error {
	var x bars.Exchange
	for range 1 + c.dice.roll(4) {
		if err := c.refer(ctx, &x); err != nil {
			return err
		}
		if c.dice.oneIn(4) {
			c.repeat(ctx)
		}
	}
	if c.dice.oneIn(2) {
		bundle, err := x.Cancel("Made own way", time.Now())
		if err != nil {
			return err
		}
		l, err := c.barsLetter(&message{kind: cancellation}, bundle, peer)
		if err != nil {
			return err
		}
		c.persist(ctx, l)
	} else {
		for _, s := range statuses {
			m := &message{kind: status, Content: simulate.Content{Status: s}}
			c.persist(ctx, &letter{m, peer, c.adminPost(x.ServiceRequestID+"/status", fmt.Sprintf(`{"status": %q}`, s))})
		}
	}
	c.repeat(ctx)
	return nil
}

func (c *call) refer(ctx context.Context, x *bars.Exchange) error {
	r := c.nextRequest(allPriorities...)
	if x.Sent != nil {
		r.ID = c.versions[0].ID // from which the resources' fullUrls are derived
	}
	bundle, err := c.referral(r)
	if err == nil && x.Sent != nil {
		bundle, err = x.Update(bundle, time.Now())
	}
	if err == nil {
		x.Sent, err = bars.ReadMessage(bundle)
	}
	if err != nil {
		return err
	}
	l, err := c.barsLetter(&message{kind: version, number: len(c.versions)}, bundle, peer)
	if err != nil {
		return err
	}
	c.versions = append(c.versions, l)
	if x.ServiceRequestID != "" {
		c.sender()(ctx, l)
		return nil
	}
	if answer := c.persist(ctx, l); answer != acknowledged {
		return fmt.Errorf("the referral got %s", answer)
	}
	x.ServiceRequestID, err = c.serviceRequestID(ctx, x.Sent)
	return err
}

// referral leaves out what the request does not state, where the mapping would supply a default.
func (c *call) referral(r *hl7v3.Request) (*fhir.Element, error) {
	silent := r.Priority.Code == ""
	if silent {
		r.Priority = sample.Request().Priority
	}
	bundle, _, err := fhirmap.ToBaRS(r, fhirmap.Options{UseCase: "a6t1", Now: time.Now(), Sender: east, Receiver: ours})
	if err != nil {
		return nil, err
	}
	if silent {
		dropPriority(bundle)
	}
	for _, entry := range bundle.All("entry") {
		switch code := entry.Get("resource.code.coding.code"); {
		case code == "U":
			entry.Set("resource.code.text", dangerWords)
		case code == "UNK" && c.dice.oneIn(2):
			bundle.Remove(entry)
		}
	}
	return bundle, nil
}

func dropPriority(bundle *fhir.Element) {
	for _, concept := range bundle.All("entry.resource.activity.outcomeCodeableConcept") {
		if concept.Child("coding") != nil {
			concept.Parent().Remove(concept)
		}
	}
}

// answerNothing is an outcome for a request that the gateway does not know, as after a restore.
func (c *call) answerNothing(ctx context.Context) error {
	now := time.Now()
	options := fhirmap.Options{UseCase: "a4t1", Now: now, Breach: now.Add(time.Hour), Sender: ours, Receiver: cas}
	bundle, _, err := fhirmap.ToBaRS(c.nextRequest("G2"), options)
	if err != nil {
		return err
	}
	request, err := bars.ReadMessage(bundle)
	if err != nil {
		return err
	}
	answer, err := bars.ReadMessage(request.Answer(bars.Acceptance{Seed: uuid.NewString(), Now: now, CaseReference: fmt.Sprint("LOST-", c.number)}))
	if err != nil {
		return err
	}
	l, err := c.response(&message{kind: outcome}, answer, validator)
	if err == nil {
		c.persist(ctx, l)
	}
	return err
}
