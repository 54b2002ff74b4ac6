package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// Counts says how much is waiting for someone.
type Counts struct {
	Attention    int       // cases that need it
	Outbox       int       // items that are queued
	OldestQueued time.Time // when the oldest of those was made; zero if there is none
	FirstTimer   time.Time // zero if there is none
}

// Counts returns the figures for the whole store, whichever replica is asked.
func (s *Store) Counts(ctx context.Context) (Counts, error) {
	scan := func(rows *sql.Rows) (c Counts, err error) {
		scanWhatCanBe(rows, &c.Attention, &c.Outbox, micros{&c.OldestQueued}, micros{&c.FirstTimer})
		return c, nil
	}
	// The sum keeps the planner from finding the minimum by a walk through every message.
	return first(queryAll(ctx, s.reader, scan, `SELECT (SELECT count(*) FROM cases WHERE `+needsAttention+`),
		count(*), coalesce(min(created_at + 0), 0), (SELECT coalesce(min(timer_at), 0) FROM cases WHERE timer_at > 0)
		FROM messages WHERE outcome = 'queued'`))
}

// Bucket counts the messages that began in one step of time, by their outcome as it is now.
// One that is still being sent or is queued is in neither count.
type Bucket struct {
	Start             time.Time
	Delivered, Failed int
}

// Traffic returns a bucket for each step from since, up to the last that has a message.
func (s *Store) Traffic(ctx context.Context, since time.Time, step time.Duration) ([]Bucket, error) {
	const mostBuckets = 100_000
	if step < time.Microsecond {
		return nil, errors.New("the step of a traffic chart must be positive")
	}
	var buckets []Bucket
	scan := func(rows *sql.Rows) (none struct{}, _ error) {
		var i, delivered, failed int
		if err := rows.Scan(&i, &delivered, &failed); err != nil || i >= mostBuckets {
			return none, err
		}
		for len(buckets) <= i {
			buckets = append(buckets, Bucket{Start: since.Add(time.Duration(len(buckets)) * step)})
		}
		buckets[i].Delivered, buckets[i].Failed = delivered, failed
		return none, nil
	}
	_, err := queryAll(ctx, s.reader, scan, `SELECT (created_at - $1) / $2,
			count(*) FILTER (WHERE outcome = 'delivered'),
			count(*) FILTER (WHERE outcome IN ('refused', 'failed', 'unknown', 'dropped'))
		FROM messages WHERE created_at >= $1 GROUP BY 1`, toMicros(since), step.Microseconds())
	return buckets, err
}

// Reasons returns how many cases have each reason for attention.
func (s *Store) Reasons(ctx context.Context) (map[call.Reason]int, error) {
	counts := map[call.Reason]int{}
	scan := func(rows *sql.Rows) (attention call.Attention, err error) {
		var cases int
		err = rows.Scan(&attention, &cases)
		for _, reason := range attention.Reasons() {
			counts[reason] += cases
		}
		return attention, err
	}
	_, err := queryAll(ctx, s.reader, scan, `SELECT attention, count(*) FROM cases WHERE `+needsAttention+` GROUP BY attention`)
	return counts, err
}
