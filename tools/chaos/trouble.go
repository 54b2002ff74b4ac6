package main

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
)

// The judges wait for a run to settle, so they would forgive a gateway that hung until its trouble
// was over. Here a trouble lasts until an R1 has got through and a fail-safe has fired.

// troubleLimit allows for a busy machine. A gateway that waits on its trouble takes minutes, or for ever.
const troubleLimit = 30 * time.Second

type trouble struct {
	name  string
	begin func(context.Context) (end func() error, _ error)
}

// makeTrouble brings each in turn, while the other calls go on.
func (r *crashRun) makeTrouble(ctx context.Context) error {
	troubles := []trouble{{"a stalled log", r.stallLogs}, {"a damaged row", r.damageRow}}
	if r.postgres {
		troubles = append(troubles, trouble{"silent database connections", r.silenceDatabase})
	}
	r.far.behave.Store(true)
	defer r.far.behave.Store(false)
	for _, t := range troubles {
		if err := r.withstand(ctx, t); err != nil {
			return fmt.Errorf("with %s: %w", t.name, err)
		}
	}
	return nil
}

func (r *crashRun) withstand(ctx context.Context, t trouble) (err error) {
	ctx, cancel := context.WithTimeout(ctx, troubleLimit)
	defer cancel()
	validation, err := r.openCall(ctx, "G2", validator)
	if err != nil {
		return err
	}
	end, err := t.begin(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, end()) }()
	began := time.Now()
	if _, err := r.openCall(ctx, "R1", peer); err != nil {
		return err
	}
	r.slowest[t.name] = max(r.slowest[t.name], time.Since(began))
	return until(ctx, "no breach notice reached the CAD", func() bool { return len(validation.takenBy(r.far.cad.Accepted())) > 0 })
}

func until(ctx context.Context, otherwise string, done func() bool) error {
	for !done() {
		if !sleep(ctx, 100*time.Millisecond) {
			return fmt.Errorf("%s in %s", otherwise, troubleLimit)
		}
	}
	return nil
}

// openCall has our CAD send a request, and returns once it is acknowledged. Nothing follows it.
// On a busy machine a validation's time can run out first, and then there is another call.
func (r *crashRun) openCall(ctx context.Context, priority, to string) (*call, error) {
	for {
		c, began := r.newCall(), time.Now()
		c.record.flow = fromCAD
		request := c.nextRequest(priority)
		if err := c.addVersion(request, to, c.itkPost(request.XML(), ourCAD, to, "/itk/"+to)); err != nil {
			return nil, err
		}
		switch answer := c.persist(ctx, c.latest()); {
		case answer == acknowledged:
			return c, nil
		case answer != refused || to != validator || time.Since(began) < r.breach:
			return nil, fmt.Errorf("a request at %s was not acknowledged:\n%s", priority, strings.Join(c.record.story(), "\n"))
		}
	}
}

func (r *crashRun) stallLogs(context.Context) (end func() error, _ error) {
	var resumes []func()
	for _, gateway := range r.senders.replicas {
		resumes = append(resumes, gateway.valve.stall())
	}
	return func() error {
		for _, resume := range resumes {
			resume()
		}
		return nil
	}, nil
}

func (r *crashRun) silenceDatabase(context.Context) (end func() error, _ error) {
	r.relay.Silence()
	return func() error { return nil }, nil
}

// damageRow spoils an open validation, and makes its timer the first that is due. It stays so to
// the end of the run, and the gateway must notice by itself.
func (r *crashRun) damageRow(ctx context.Context) (end func() error, _ error) {
	victim, err := r.openCall(ctx, "G2", validator)
	if err != nil {
		return nil, err
	}
	var db *sql.DB
	if r.postgres {
		db, err = sql.Open("pgx", r.database.url(serverPort))
	} else {
		db, err = openSQLite(r.senders.replicas[0].dir)
	}
	if err != nil {
		return nil, err
	}
	defer db.Close()
	_, err = db.ExecContext(ctx, `UPDATE cases SET patient = $1, timer_at = 1, revision = revision + 1 WHERE sender_reference = $2`,
		[]byte("spoilt"), fmt.Sprint("CHAOS-", victim.number))
	victim.record.damaged = true
	r.damaged++
	return func() error {
		want := fmt.Appendf(nil, "itkbars_attention_reasons{reason=\"damaged\"} %d\n", r.damaged)
		return until(ctx, "the case got no attention", func() bool {
			at := r.senders.gateway(ctx)
			if at == nil {
				return false
			}
			_, metrics := r.senders.do(ctx, http.MethodGet, at.Admin+"/metrics", http.Header{}, nil)
			return bytes.Contains(metrics, want)
		})
	}, err
}
