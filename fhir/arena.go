package fhir

// Slabs start small, for a tree of a few elements, and double up to a limit.
// These counts fill the allocator's size classes of 2, 4 and 8 KB.
const (
	firstSlab   = 18
	largestSlab = 72
)

// arena hands out one tree's elements and child lists from slabs.
type arena struct {
	schema   schema
	elements []Element
	pointers []*Element
	slab     int
	fromXML  bool // the tree was read from XML, where order matters
}

func (a *arena) element(parent *Element, name string, f *field) *Element {
	if len(a.elements) == 0 {
		a.slab = min(max(firstSlab, 2*a.slab), largestSlab)
		a.elements = make([]Element, a.slab)
	}
	e := &a.elements[0]
	a.elements = a.elements[1:]
	e.Name, e.parent, e.field, e.arena = name, parent, f, a
	return e
}

// list returns an empty list with room for exactly n, so that appending to it
// can never overwrite its neighbour in the slab.
func (a *arena) list(n int) []*Element {
	if len(a.pointers) < n {
		a.pointers = make([]*Element, max(n, 2*a.slab))
	}
	list := a.pointers[:0:n]
	a.pointers = a.pointers[n:]
	return list
}
