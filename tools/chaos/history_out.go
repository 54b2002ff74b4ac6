package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/simulate"
)

var (
	allPriorities = []string{"R1", "R2", "G2", "G4"}
	// Mostly those that may be validated.
	lowPriorities = []string{"G2", "G2", "G2", "G4", "G4", "G4", "R1"}
)

// sendOut is a call of our CAD's, with what the far sides and an operator make of it.
func (c *call) sendOut(ctx context.Context) error {
	to := pick(c.dice, validator, validator, validator, validator, peer, neighbour)
	r, err := c.update(ctx, to)
	for steps := 1 + c.dice.roll(6); steps > 0 && err == nil; steps-- {
		switch roll := c.dice.roll(20); {
		case roll < 4:
			r, err = c.update(ctx, to)
		case roll < 7:
			to = pick(c.dice, validator, validator, peer, peer, neighbour, neighbour)
			r, err = c.update(ctx, to)
		case roll < 8:
			r, err = c.update(ctx, pick(c.dice, unlisted, ourCAD))
		case roll < 9: // the same version, for another service
			to = pick(c.dice, validator, peer, neighbour)
			c.versions[len(c.versions)-1] = &letter{c.latest().message, to, c.itkPost(r.XML(), ourCAD, to, "/itk/"+to)}
			c.sender()(ctx, c.latest())
		case roll < 10:
			c.repeat(ctx)
		case roll < 11:
			c.cancel(ctx, to)
		case roll < 13 && to == validator:
			sleep(ctx, c.record.breach+c.dice.upTo(500*time.Millisecond)-250*time.Millisecond)
			c.repeat(ctx)
		default:
			err = c.respond(ctx)
		}
	}
	return err
}

// update sends the next version. It may name the CAD's last version, a notice, or one that was never sent.
func (c *call) update(ctx context.Context, to string) (*hl7v3.Request, error) {
	priorities := allPriorities
	if to == validator {
		priorities = lowPriorities
	}
	r := c.nextRequest(priorities...)
	if len(c.versions) > 0 {
		r.Replaces = c.latest().ID
		if notices := c.takenBy(c.far.cad.Accepted()); c.dice.oneIn(2) && len(notices) > 0 {
			r.Replaces = notices[len(notices)-1].Content.ID
		}
		if c.dice.oneIn(8) && !c.renumbered() {
			r.Replaces = strings.ToUpper(uuid.NewString())
		}
	}
	return r, c.sendVersion(ctx, r, to, c.itkPost(r.XML(), ourCAD, to, "/itk/"+to))
}

func (c *call) sendVersion(ctx context.Context, r *hl7v3.Request, to string, p post) error {
	err := c.addVersion(r, to, p)
	if err == nil {
		c.sender()(ctx, c.latest())
	}
	return err
}

func (c *call) addVersion(r *hl7v3.Request, to string, p post) error {
	body, err := wrap(r.XML(), ourCAD, to)
	if err != nil {
		return err
	}
	content, err := simulate.ReadRequest(body)
	if err != nil {
		return err
	}
	c.versions = append(c.versions, &letter{&message{Content: *content, kind: version, number: len(c.versions)}, to, p})
	return nil
}

// takenBy returns this call's part of a far side's record.
func (c *call) takenBy(taken []simulate.Received) []simulate.Received {
	return slices.DeleteFunc(taken, func(got simulate.Received) bool {
		return callNumber(got.Content.NHSNumber) != c.number || got.Content.Kind == simulate.Cancellation
	})
}

// cancel is an operator's cancellation, by the far side's reference, and then a repeat of the call.
func (c *call) cancel(ctx context.Context, place string) {
	standIn := map[string]*simulate.Peer{peer: &c.far.peer, validator: &c.far.cas}[place]
	if standIn == nil {
		return
	}
	if taken := c.takenBy(standIn.Accepted()); len(taken) > 0 {
		m := &message{kind: cancellation, incident: taken[len(taken)-1].Reference}
		l := &letter{m, place, c.adminPost(m.incident+"/cancel", `{"reason": "Made own way"}`)}
		// While it is in doubt a repeat can get no final answer, so the operator sees it through.
		if answer := c.once(ctx, l); answer != acknowledged && answer != refused {
			c.once(ctx, c.latest())
			c.persist(ctx, l)
		}
		c.repeat(ctx)
	}
}

// respond is a response to any version that a BaRS service took, whether or not the call is still there.
func (c *call) respond(ctx context.Context) error {
	from, taken := validator, c.takenBy(c.far.cas.Accepted())
	if others := c.takenBy(c.far.peer.Accepted()); len(taken) == 0 || len(others) > 0 && c.dice.oneIn(4) {
		from, taken = peer, others
	}
	if len(taken) == 0 {
		return nil
	}
	got := taken[pick(c.dice, len(taken)-1, c.dice.roll(len(taken)))]
	m := &message{kind: rejection, number: versionNumber(got.Content), incident: got.Reference}
	if from == validator {
		m.kind = pick(c.dice, outcome, outcome, outcome, outcome, outcome, rejection, interim)
	}
	if m.kind != interim && c.dice.oneIn(5) {
		m.stranger = pick(c.dice, otherService, otherOrganisation, otherRequest)
	}
	// Only a gateway that has had the right id can know a wrong one.
	if m.stranger == otherRequest && !c.wasGiven(got.Reference) {
		m.stranger = otherOrganisation
	}
	l, err := c.response(m, got.Answer, from)
	if err != nil {
		return err
	}
	send := c.sender()
	if c.dice.oneIn(3) {
		delay := c.dice.upTo(60 * time.Millisecond)
		c.tasks.Go(func() {
			sleep(ctx, delay)
			send(ctx, l)
		})
	} else if send(ctx, l); c.dice.oneIn(3) {
		c.repeat(ctx)
	}
	return nil
}

func (c *call) wasGiven(reference string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.record.sent(func(a attempt) bool { return a.kind == version && a.words == reference })
}

// The ways in which a response is a stranger's.
const (
	otherService      = "from another service"
	otherOrganisation = "from another organisation"
	otherRequest      = "for another ServiceRequest"
)

// response writes m, from a far side's answer to a request.
func (c *call) response(m *message, answer *bars.Message, from string) (*letter, error) {
	c.responses++
	m.made = c.responses
	change := bars.StatusChange{Status: "in-progress", Seed: uuid.NewString(), Now: time.Now()}
	if m.kind != interim {
		m.mark = fmt.Sprintf("Chaos reply %d", c.responses)
	}
	switch m.kind {
	case rejection:
		change.Status, change.Reason, change.Text = "cancelled", "OTH", m.mark
	case outcome:
		change.Status, change.Outcome = "finished", &bars.Outcome{Priority: pick(c.dice, "C1", "C2", "C3", "C4", "C4", "C5", "C5"), Summary: m.mark}
	}
	bundle, err := answer.Respond(change)
	if err != nil {
		return nil, err
	}
	request := bundle.Find("entry.resource.intent").Parent()
	if request.ResourceType != "ServiceRequest" {
		return nil, errors.New("the ServiceRequest is not where it was expected")
	}
	if m.kind == outcome {
		request.Set("status", pick(c.dice, "completed", "completed", "active", "revoked"))
		if c.dice.oneIn(6) { // no payload table requires them
			for _, id := range request.All("identifier") {
				request.Remove(id)
			}
		}
		if c.dice.oneIn(8) {
			dropPriority(bundle)
		}
	}
	switch m.stranger {
	case otherService:
		bundle.Set("entry.resource.source.endpoint", bars.Endpoint("9999999999"))
	case otherOrganisation:
		from = unlisted
	case otherRequest:
		request.Set("id", uuid.NewString())
	}
	return c.barsLetter(m, bundle, from)
}
