package fhir

import "github.com/itkbars/itkbars/internal/slab"

// These counts fill the allocator's size classes of 4 KB and 1 KB.
var (
	elementStock = slab.Stock[Element]{Size: 36}
	pointerStock = slab.Stock[*Element]{Size: 127}
)

// arena hands out one tree's elements and child lists from slabs.
type arena struct {
	schema   schema
	elements slab.Held[Element]
	pointers slab.Held[*Element]
	fromXML  bool // the tree was read from XML, where order matters
}

func (a *arena) element(parent *Element, name string, f *field) *Element {
	e := elementStock.One(&a.elements)
	e.Name, e.parent, e.field, e.arena = name, parent, f, a
	return e
}

func (a *arena) list(n int) []*Element { return pointerStock.List(&a.pointers, n) }

// Release lets a later tree have the memory of the whole tree that e is in, which saves time where
// there are very many. It is never needed. Afterwards no element that was read or made in that tree
// may be used, nor a ledger of it: they would hold another message's values. Strings stay good.
func (e *Element) Release() {
	if e != nil && e.arena != nil {
		a := e.arena
		elementStock.Release(&a.elements)
		pointerStock.Release(&a.pointers)
	}
}
