// Package limit counts what is in flight and how fast it comes, by key. Nothing here waits: past a
// limit the answer is no at once, so that the caller can pick up the phone. All is safe for concurrent use.
package limit

import (
	"maps"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// Slots gives each key the same number of places.
type Slots struct {
	size  int
	mu    sync.Mutex
	taken map[string]int
}

// NewSlots returns slots that are all free.
func NewSlots(size int) *Slots { return &Slots{size: size, taken: map[string]int{}} }

// Take takes one of a key's places, if there is one.
func (s *Slots) Take(key string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.taken[key] >= s.size {
		return false
	}
	s.taken[key]++
	return true
}

// Free gives a place back.
func (s *Slots) Free(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.taken[key]--; s.taken[key] <= 0 {
		delete(s.taken, key)
	}
}

// maxKeys bounds the memory of Rates. Any further keys share one bucket.
const maxKeys = 10_000

// Rates gives each key a token bucket.
type Rates struct {
	mu       sync.Mutex
	buckets  map[string]*rate.Limiter
	overflow *rate.Limiter
	swept    time.Time
}

// NewRates allows each key a burst, and then so many a second.
func NewRates(perSecond, burst int) *Rates {
	return &Rates{buckets: map[string]*rate.Limiter{}, overflow: rate.NewLimiter(rate.Limit(perSecond), burst)}
}

// Allow counts one request, unless it is over the rate.
func (r *Rates) Allow(key string, now time.Time) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if now.Sub(r.swept) >= 10*time.Second {
		// A full bucket is as good as a new one.
		maps.DeleteFunc(r.buckets, func(_ string, b *rate.Limiter) bool { return b.TokensAt(now) >= float64(b.Burst()) })
		r.swept = now
	}
	bucket := r.buckets[key]
	if bucket == nil {
		if bucket = r.overflow; len(r.buckets) < maxKeys {
			bucket = rate.NewLimiter(r.overflow.Limit(), r.overflow.Burst())
			r.buckets[key] = bucket
		}
	}
	return bucket.AllowN(now, 1)
}
