package limit

import (
	"strconv"
	"testing"
	"time"
)

func TestSlotsAreCountedByKey(t *testing.T) {
	s := NewSlots(2)
	if [4]bool{s.Take("a"), s.Take("a"), s.Take("a"), s.Take("b")} != [4]bool{true, true, false, true} {
		t.Error("each key must have exactly two places")
	}
	if s.Free("a"); !s.Take("a") || s.Take("a") {
		t.Error("one place must have come free")
	}
}

func TestRatesRefill(t *testing.T) {
	r, now := NewRates(2, 3), time.Now()
	allowed := func(key string, after time.Duration) (count int) {
		for r.Allow(key, now.Add(after)) {
			count++
		}
		return count
	}
	got := [4]int{allowed("a", 0), allowed("b", 0), allowed("a", time.Second), allowed("a", time.Hour)}
	if want := [4]int{3, 3, 2, 3}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRatesUseBoundedMemory(t *testing.T) {
	r, now := NewRates(1, 2), time.Now()
	for i := range 2 * maxKeys {
		r.Allow(strconv.Itoa(i), now)
	}
	if len(r.buckets) != maxKeys || !r.Allow("0", now) {
		t.Errorf("%d buckets are kept, or a known sender lost its own", len(r.buckets))
	}
	if !r.Allow("new", now.Add(time.Minute)) || len(r.buckets) != 1 {
		t.Errorf("%d buckets are left after a quiet minute", len(r.buckets))
	}
}
