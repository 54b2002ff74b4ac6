package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/itk"
)

// A pastCall is one of the invented cases that the demo's console opens with.
type pastCall struct {
	minutesAgo                   int
	priority, complaint, summary string
	to                           string // an ODS code; "" comes to us from North Ambulance
	useCase                      string // of one that comes to us
	answer                       simulate.Action
	statuses                     []string // that we then send
	flags                        hl7v3.Flags
}

var safeScene = hl7v3.Flags{SceneSafe: hl7v3.Yes}

var pastCalls = []pastCall{
	{171, "G2", "Fall, hip pain", "On the hall floor since breakfast. Alert.", "AMB456", "", simulate.Accept, nil, safeScene},
	{148, "R2", "Suspected stroke", "Face drooping and speech slurred for 20 minutes.", "", "a6t1", simulate.Accept, []string{"in-progress", "arrived", "finished"}, safeScene},
	{126, "G4", "Back pain", "Cannot get out of bed. No injury.", "AMB456", "", simulate.Accept, nil, safeScene},
	{104, "R2", "Breathing difficulty", "Asthmatic, and the inhaler is not helping.", "AMB456", "", simulate.Accept, nil, hl7v3.Flags{}},
	{77, "G2", "Dizziness", "Dizzy on standing since yesterday.", "CAS02", "", simulate.Accept, nil, safeScene},
	{57, "R1", "Road collision", "Car against a wall. The driver is trapped and not responding.", "", "a6t1", simulate.Accept, []string{"in-progress", "arrived"},
		hl7v3.Flags{SceneSafe: hl7v3.No, Trauma: hl7v3.Yes, Trapped: hl7v3.Yes, Police: hl7v3.Yes, Fire: hl7v3.No}},
	{41, "G2", "Burn to the arm", "Scalded by a kettle. Cooling it under the tap.", "AMB456", "", simulate.Refuse, nil, safeScene},
	{33, "R2", "Seizure", "Fitting for six minutes. No crew of ours is near.", "", "a6t3", simulate.Accept, nil, safeScene},
	{22, "G4", "Vomiting", "Sick four times overnight. Keeping water down.", "", "a4t1", simulate.Accept, nil, safeScene},
	{12, "R2", "Allergic reaction", "Lips swelling after a meal.", "AMB456", "", simulate.LoseAnswer, nil, safeScene},
	{6, "G2", "Headache", "Since this morning, and getting worse.", "CAS02", "", simulate.Accept, nil, safeScene},
}

// history is a gateway on the demo's store whose clock is set back, so that the past calls take
// the same path as real ones.
type history struct {
	gateway         *gateway.Gateway
	north           *simulate.Peer
	itkURL, barsURL string
	behind          atomic.Int64
}

func (h *history) now() time.Time { return time.Now().Add(-time.Duration(h.behind.Load())) }

func (d *demo) addPastCalls(ctx context.Context, cfg config.Config) error {
	cadURL, stopCAD, err := serveOnLoopback(&simulate.CAD{Prefix: "INC"})
	if err != nil {
		return err
	}
	defer stopCAD()
	cfg.CAD.URL = cadURL + "/itk"
	db, err := cfg.OpenStore(ctx)
	if err != nil {
		return err
	}
	defer db.Close()
	h := &history{north: &d.north}
	if h.gateway, err = gateway.New(gateway.Options{Config: &cfg, Store: db, Now: h.now}); err != nil {
		return err
	}
	if err := h.gateway.Start(ctx); err != nil {
		return err
	}
	defer h.gateway.Close(ctx)
	var stopITK, stopBaRS func() error
	if h.itkURL, stopITK, err = serveOnLoopback(h.gateway.ITK()); err != nil {
		return err
	}
	defer stopITK()
	if h.barsURL, stopBaRS, err = serveOnLoopback(h.gateway.BaRS()); err != nil {
		return err
	}
	defer stopBaRS()

	for i, past := range pastCalls {
		h.behind.Store(int64(time.Duration(past.minutesAgo) * time.Minute))
		if err := h.settle(ctx, db); err != nil {
			return err
		}
		send := h.receive
		if past.to != "" {
			send = h.send
		}
		if err := errors.Join(send(ctx, past, past.request(i, h.now())), h.settle(ctx, db)); err != nil {
			return err
		}
	}
	return nil
}

// settle waits for the outbox and the timers, so that no message takes an answer scripted for another.
func (h *history) settle(ctx context.Context, db *store.Store) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for ctx.Err() == nil {
		timers, timersErr := db.DueTimers(ctx, h.now())
		counts, err := db.Counts(ctx)
		if err = errors.Join(timersErr, err); err != nil || len(timers)+counts.Outbox == 0 {
			return err
		}
		time.Sleep(10 * time.Millisecond)
	}
	return ctx.Err()
}

func (c pastCall) request(i int, now time.Time) *hl7v3.Request {
	r := newDemoRequest()
	r.Time = hl7v3.Time{Instant: now, Digits: 14}.String()
	r.Case.Start, r.Authors[0].Time = r.Time, r.Time
	r.Case.IDs[0].Extension, r.Case.Summary = fmt.Sprint("WES-", 4100+7*i), c.summary
	r.Priority.Code, r.Disposition, r.Flags = c.priority, hl7v3.Code{}, c.flags
	r.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: c.complaint}}
	r.Location = hl7v3.Location{Address: hl7v3.Address{Parts: []*hl7v3.Part{
		{Kind: "streetAddressLine", Value: fmt.Sprint(3+11*i, " ", []string{"Tansy Row", "Marl Pit Road", "Osier Close"}[i%3])},
		{Kind: "city", Value: "Leeds"}, {Kind: "postalCode", Value: fmt.Sprintf("LS99 %dZ%c", 2+i%7, "ABDEF"[i%5])},
	}}}
	name := sample.Name([]string{"Maud", "Idris", "Nell", "Tomos"}[i%4], []string{"Askwith", "Pellow", "Garside"}[i%3])
	r.Patient = hl7v3.Patient{
		Names: []*hl7v3.Name{&name}, BirthTime: fmt.Sprint(1941+5*i, "0412"),
		IDs: []*hl7v3.ID{{Root: hl7v3.OIDLocalPerson, Extension: fmt.Sprint("P", 7300+i), Authority: r.Case.IDs[0].Authority}},
	}
	r.Informant = &hl7v3.Role{Name: sample.Name("Jo", "Hartley"), Telecoms: []*hl7v3.Telecom{{Value: fmt.Sprint("tel:07700900", 200+i), Use: "EC"}}}
	return r
}

func (h *history) send(ctx context.Context, past pastCall, r *hl7v3.Request) error {
	switch step := (simulate.Step{Action: past.answer, Problem: bars.BrokenRule}); past.answer {
	case simulate.Refuse:
		h.north.Script(step)
	case simulate.LoseAnswer:
		h.north.Script(slices.Repeat([]simulate.Step{step}, 3)...) // the gateway tries three times
	}
	url := h.itkURL + "/itk/" + past.to
	body, err := itk.Request{Payload: r.XML(), From: "RX9", To: past.to, URL: url, Time: h.now()}.SOAP()
	if err != nil {
		return err
	}
	if _, err = (itk.Client{URL: url}).Send(ctx, body); past.answer != simulate.Accept {
		return nil // the fault is the point
	}
	return err
}

func (h *history) receive(ctx context.Context, past pastCall, r *hl7v3.Request) error {
	r.Case.IDs[0].Extension = "N" + r.Case.IDs[0].Extension[3:]
	r.Authors[0].Organisation = sample.Organisation("AMB456", "North Ambulance")
	r.Recipients[0].Organisation = sample.Organisation("RX9", "Example Ambulance Service")
	options := h.gateway.Mapping()
	options.Sender, options.UseCase, options.Breach = fhirmap.Service{}, past.useCase, h.now().Add(time.Hour)
	bundle, _, err := fhirmap.ToBaRS(r, options)
	if err != nil {
		return err
	}
	client := &bars.Client{URL: h.barsURL, Target: "111111111", ODS: "AMB456", Organisation: "North Ambulance"}
	_, err = client.Send(ctx, bars.Request{RequestID: uuid.NewString(), CorrelationID: uuid.NewString(), Body: bundle.JSON()})
	for _, status := range past.statuses {
		h.behind.Add(-int64(7 * time.Minute))
		_, failed := h.gateway.As(demoOperator).Report(ctx, r.CaseReference(), call.Status{Status: status})
		err = cmp.Or(err, failed)
	}
	return err
}
