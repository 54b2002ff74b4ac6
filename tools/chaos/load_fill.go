package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"
	"modernc.org/sqlite"

	life "github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/corpus"
	"github.com/itkbars/itkbars/internal/store"
)

// A gateway would take a quarter of an hour to fill a store. So it makes a few hundred cases from
// varied requests, and the store's own code saves copies of those under new ids.

const (
	mostModels = 400
	casesADay  = 2500 // about a large ambulance service's
	fillBatch  = 500
)

// A model is a case that a gateway made, with its one message.
type model struct {
	life.Case
	message life.Message
	bodies  map[life.Part][]byte
}

// Until it is full, the store need not survive a crash. Only this file opens one in this process, and
// a gateway sets its own pragmas.
func init() {
	sqlite.RegisterConnectionHook(func(conn sqlite.ExecQuerierContext, source string) (err error) {
		if strings.Contains(source, "_txlock=immediate") { // the store's writer
			_, err = conn.ExecContext(context.Background(),
				`PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; PRAGMA cache_size = -400000`, nil)
		}
		return err
	})
}

func fill(ctx context.Context, gateway *replica, t *traffic, cases int) error {
	err := gateway.start(ctx)
	if err == nil {
		err = sendVaried(ctx, t, *gateway.at.Load(), min(mostModels, (cases+1)/2))
	}
	if err = errors.Join(err, gateway.kill()); err != nil {
		return err
	}
	site, err := config.Load(gateway.configFile())
	if err != nil {
		return err
	}
	s, err := site.OpenStore(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	models, err := readModels(ctx, s)
	if err != nil {
		return err
	}
	copies, start := cases-len(models), time.Now().Add(-time.Duration(cases)*(24*time.Hour/casesADay))
	var taken atomic.Int64
	savers, saving := errgroup.WithContext(ctx)
	for range runtime.GOMAXPROCS(0) + 1 { // the others encrypt while one commits
		savers.Go(func() error {
			for saving.Err() == nil {
				first := int(taken.Add(fillBatch)) - fillBatch
				var batch []store.Change
				for n := first; n < min(first+fillBatch, copies); n++ {
					batch = append(batch, models[n%len(models)].copy(n, start.Add(time.Duration(n)*(24*time.Hour/casesADay))))
				}
				if batch == nil {
					return nil
				}
				if err := s.Save(saving, batch...); err != nil {
					return err
				}
			}
			return saving.Err()
		})
	}
	if err := savers.Wait(); err != nil {
		return err
	}
	// Or the gateway would seal the audit trail, and the system write the file out, during the timing.
	if err := s.Upkeep(ctx); err != nil {
		return err
	}
	file, err := os.OpenFile(site.Store, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

func sendVaried(ctx context.Context, t *traffic, to addresses, requests int) error {
	for m := range corpus.Messages(1, 1000*requests) {
		if len(m.Earlier) > 0 {
			continue
		}
		wrapped, bundle, err := bothForms(m.Request)
		if err == nil && requests%2 == 0 {
			err = t.sendITK(ctx, to, wrapped)
		} else if err == nil {
			err = t.sendBaRS(ctx, to, bundle)
		}
		if requests--; err != nil || requests == 0 {
			return err
		}
	}
	return errors.New("the corpus ran out")
}

func readModels(ctx context.Context, s *store.Store) (models []model, _ error) {
	cases, _, err := s.List(ctx, store.Query{Limit: mostModels})
	if err != nil {
		return nil, err
	}
	for _, k := range cases {
		messages, err := s.Messages(ctx, k.ID)
		if err != nil {
			return nil, err
		}
		m := model{*k, *messages[0], map[life.Part][]byte{}}
		for _, part := range []life.Part{life.Received, life.Amended, life.Sent, life.FarAnswer, life.OurAnswer} {
			if m.bodies[part], err = s.Body(ctx, m.message.Key, part); err != nil && !errors.Is(err, store.ErrNotFound) {
				return nil, err
			}
		}
		models = append(models, m)
	}
	return models, nil
}

// The copies have values that a search can be sure to find.
func copyReference(n int) string { return fmt.Sprint("COPY-", n) }
func copyNHSNumber(n int) string { return nhsNumber(n % 100_000) }

// busyPostcode is that of one copy in ten, as if of a very large hospital.
const busyPostcode = "LS99 1ZZ"

func (m model) copy(n int, at time.Time) store.Change {
	k, delivered, id := m.Case, m.message, uuid.NewString
	k.ID, k.CallID, k.Revision, k.Created, k.Updated, k.Attention = id(), id(), 0, at, at, ""
	k.SenderReference, k.ReceiverReference, k.BundleID, k.CorrelationID, k.ServiceRequestID = copyReference(n), id(), id(), id(), id()
	if k.Patient.NHSNumber = copyNHSNumber(n); n%10 == 0 {
		k.Patient.Postcode = busyPostcode
	}
	keys := []life.Key{
		{Kind: life.ByReference, Value: k.SenderReference}, {Kind: life.ByCaseID, Value: k.SenderReference},
		{Kind: life.ByBundleID, Value: k.BundleID}, {Kind: life.ByRequestID, Value: k.BundleID},
		{Kind: life.ByReference, Value: k.ReceiverReference}, {Kind: life.ByCorrelationID, Value: k.CorrelationID},
		{Kind: life.ByServiceRequestID, Value: k.ServiceRequestID},
		{Kind: life.ByNHSNumber, Value: k.Patient.NHSNumber}, {Kind: life.ByPostcode, Value: k.Patient.Postcode},
	}
	if k.Direction == life.FromBaRS {
		for _, kind := range []life.KeyKind{life.ByCaller, life.ByCaller, life.ByRequestID, life.ByRequestURL} {
			keys = append(keys, life.Key{Kind: kind, Value: id()})
		}
	}
	delivered.Key = delivered.Key[:len(delivered.Key)-len(k.ID)] + id()
	delivered.CaseID, delivered.Created, delivered.Updated = k.ID, at, at
	sending := delivered // each outcome is an event in the audit trail
	sending.Outcome = life.Sending
	return store.Change{Case: &k, Keys: keys, Entries: []store.Entry{{Message: &sending, Bodies: m.bodies}, {Message: &delivered}}}
}
