package xmltree

import "github.com/itkbars/itkbars/internal/slab"

// These counts fill the allocator's size classes of 4, 2 and 1 KB.
var (
	nodeStock  = slab.Stock[Node]{Size: 21}
	attrStock  = slab.Stock[Attr]{Size: 31}
	childStock = slab.Stock[*Node]{Size: 127}
)

// slabs spare a tree an allocation for each part.
type slabs struct {
	nodes    slab.Held[Node]
	attrs    slab.Held[Attr]
	children slab.Held[*Node]
	others   []func()
}

// Release lets a later tree have the memory of the one that n is the root of. No node of it may be used again.
func (n *Node) Release() {
	if n != nil && n.slabs != nil {
		s := n.slabs
		nodeStock.Release(&s.nodes)
		attrStock.Release(&s.attrs)
		childStock.Release(&s.children)
		for _, release := range s.others {
			release()
		}
	}
}

// OnRelease has what was made from n's tree released with it.
func (n *Node) OnRelease(release func()) {
	for n.Parent != nil {
		n = n.Parent
	}
	if n.slabs != nil {
		n.slabs.others = append(n.slabs.others, release)
	}
}

// carve copies items into a slab and returns the copy.
func carve[T Attr | *Node](stock *slab.Stock[T], held *slab.Held[T], items []T) []T {
	if len(items) == 0 {
		return nil
	}
	return append(stock.List(held, len(items)), items...)
}
