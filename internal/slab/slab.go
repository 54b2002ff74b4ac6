// Package slab hands out the many small parts of a tree from a few large allocations, which a later
// tree can use again. Fresh memory is never in the processor's cache, and brings on the collector.
package slab

import "sync"

// A Stock holds the slabs that trees have given back. It is safe for concurrent use.
type Stock[T any] struct {
	Size  int // of a slab, in items
	spare sync.Pool
}

type slab[T any] struct {
	items    []T
	previous *slab[T]
}

// Held is the slabs of one tree. The zero value is none.
type Held[T any] struct {
	latest *slab[T]
	used   int // of its items
}

// One returns a zero item.
func (s *Stock[T]) One(h *Held[T]) *T { return &s.List(h, 1)[:1][0] }

// List returns an empty list with room for exactly n, so that it cannot grow into its neighbour.
func (s *Stock[T]) List(h *Held[T], n int) []T {
	if h.latest == nil || h.used+n > s.Size {
		if n > s.Size {
			return make([]T, 0, n)
		}
		s.add(h)
	}
	h.used += n
	return h.latest.items[h.used-n : h.used-n : h.used]
}

func (s *Stock[T]) add(h *Held[T]) {
	next, ok := s.spare.Get().(*slab[T])
	if !ok {
		next = &slab[T]{items: make([]T, s.Size)}
	}
	next.previous, h.latest, h.used = h.latest, next, 0
}

// Release wipes a tree's slabs, and keeps them for another. Nothing from them may be used again.
func (s *Stock[T]) Release(h *Held[T]) {
	held := h.latest
	for *h = (Held[T]{}); held != nil; {
		spare := held
		held, spare.previous = held.previous, nil
		clear(spare.items)
		s.spare.Put(spare)
	}
}
