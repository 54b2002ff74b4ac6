package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/simulate"
)

type flow string

const (
	toBaRS    flow = "referral out"
	forwarded flow = "forwarded"
	fromBaRS  flow = "referral in"
	breached  flow = "validation left to breach"
	validated flow = "validation with an outcome"
)

var flows = []flow{toBaRS, forwarded, fromBaRS, breached, validated}

const outcomeWords = "A clinician rang back"

var statuses = []string{"in-progress", "arrived", "finished"}

// call is one emergency, with what its sender was told.
type call struct {
	number int
	flow   flow
	id     string // of the first request, and so of the bundle

	acknowledged []int    // versions of the request, from 0
	statuses     []string // that the admin API accepted
	hurried      bool     // an update was sent while the original had no acknowledgement
	outcome      bool     // the validator's was acknowledged
	err          error    // why it could not be finished
}

// request tags the complaint, which reaches every kind of far side.
func (c *call) request(version int, replaces *hl7v3.Request) *hl7v3.Request {
	r := sample.Request()
	r.ID, r.Notes[0].Text = strings.ToUpper(c.id), fmt.Sprintf("Chaos call %d version %d", c.number, version)
	if replaces != nil {
		r.ID, r.Replaces = strings.ToUpper(uuid.NewString()), replaces.ID
	}
	return r
}

func (c *call) make(ctx context.Context, s *senders, cas *simulate.Peer) error {
	switch c.flow {
	case toBaRS:
		return c.sendVersions(ctx, s, east.ODS)
	case forwarded:
		return c.sendVersions(ctx, s, "RYD")
	case fromBaRS:
		return c.refer(ctx, s)
	}
	return c.validate(ctx, s, cas)
}

// sendVersions is sometimes an impatient CAD, which sends an update after one failed attempt, and
// only then goes back to the original. That is how an update could overtake its original.
func (c *call) sendVersions(ctx context.Context, s *senders, to string) error {
	var r *hl7v3.Request
	var original attempt
	impatient := s.dice.roll(2) == 0
	for version := range 3 {
		r = c.request(version, r)
		send := s.itkRequest(r, to)
		if impatient && version == 0 {
			if c.hurried = s.once(ctx, send) != nil; c.hurried {
				original = send
				continue
			}
		} else if err := s.persist(ctx, send); err != nil {
			return err
		}
		c.acknowledged = append(c.acknowledged, version)
	}
	if c.hurried {
		if err := s.persist(ctx, original); err == nil {
			c.acknowledged = append(c.acknowledged, 0)
		} else if !strings.Contains(err.Error(), "a later version") {
			return err
		}
	}
	return nil
}

func (c *call) refer(ctx context.Context, s *senders) error {
	options := fhirmap.Options{UseCase: "a6t1", Now: time.Now(), Sender: east, Receiver: ours}
	bundle, _, err := fhirmap.ToBaRS(c.request(0, nil), options)
	if err != nil {
		return err
	}
	var x bars.Exchange
	if x.Sent, err = bars.ReadMessage(bundle); err != nil {
		return err
	}
	ref := uuid.NewString()
	if err := s.persist(ctx, s.barsMessage(bundle, ref)); err != nil {
		return err
	}
	c.acknowledged = append(c.acknowledged, 0)

	// The acknowledgement may have been a 409, which gives no id.
	err = s.persist(ctx, func(ctx context.Context, at *addresses) error {
		found, err := s.barsClient(at).Recover(ctx, x.Sent)
		x.ServiceRequestID = found.Get("id")
		return err
	})
	if err == nil {
		bundle, _, err = fhirmap.ToBaRS(c.request(1, nil), options)
	}
	if err == nil {
		bundle, err = x.Update(bundle, time.Now())
	}
	if err == nil {
		err = s.persist(ctx, s.barsMessage(bundle, uuid.NewString()))
	}
	if err != nil {
		return err
	}
	c.acknowledged = append(c.acknowledged, 1)

	for _, status := range statuses {
		if err := s.persist(ctx, s.status(ref, status)); err != nil {
			return err
		}
		c.statuses = append(c.statuses, status)
	}
	return nil
}

func (c *call) validate(ctx context.Context, s *senders, cas *simulate.Peer) error {
	r := c.request(0, nil)
	r.Priority.Code, r.Disposition = "G2", hl7v3.Code{}
	if err := s.persist(ctx, s.itkRequest(r, "CAS01")); err != nil {
		if strings.Contains(err.Error(), "the time allowed for the validation has passed") {
			return nil // the CAD has been told to dispatch
		}
		return err
	}
	if c.acknowledged = []int{0}; c.flow == breached {
		return nil
	}
	for _, got := range cas.Received() {
		if got.Err != nil || got.Message.Kind != bars.NewRequest || got.Message.ID() != c.id {
			continue
		}
		final, err := got.Answer.Respond(bars.StatusChange{
			Status: "finished", Seed: c.id, Now: time.Now(), Outcome: &bars.Outcome{Priority: "C2", Summary: outcomeWords},
		})
		if err == nil {
			err = s.persist(ctx, s.barsMessage(final, uuid.NewString()))
		}
		c.outcome = err == nil
		return err
	}
	return errors.New("the validator does not have the request")
}
