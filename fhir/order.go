package fhir

import (
	"cmp"
	"slices"
)

// placed is a child with its definition, which is nil if there is none.
type placed struct {
	*Element
	def  *field
	rank int
}

// sorter lists children as the writers need them. Its stack holds the lists of
// every element that is still being written.
type sorter struct {
	schema schema
	stack  []placed
}

func newSorter(root *Element) sorter {
	return sorter{schema: root.schema(), stack: make([]placed, 0, 64)}
}

// push returns the children of e that are not empty, in the standard's order.
// Undefined ones come last, and those of one name always lie together.
func (s *sorter) push(e *Element, t *typeDef) []placed {
	const firstUndefined = 1 << 16
	var undefined map[string]int
	start, sorted, previous := len(s.stack), true, 0
	for _, child := range e.Children {
		if child.Value == "" && child.empty() {
			continue
		}
		p := placed{Element: child, def: t.fieldOf(child)}
		if p.def != nil {
			p.rank = p.def.order
		} else if p.rank = undefined[child.Name]; p.rank == 0 {
			if undefined == nil {
				undefined = make(map[string]int)
			}
			p.rank = firstUndefined + len(undefined)
			undefined[child.Name] = p.rank
		}
		sorted, previous = sorted && previous <= p.rank, p.rank
		s.stack = append(s.stack, p)
	}
	children := s.stack[start:]
	if !sorted {
		slices.SortStableFunc(children, func(a, b placed) int { return cmp.Compare(a.rank, b.rank) })
	}
	return children
}

// pop releases the list that push returned last.
func (s *sorter) pop(children []placed) { s.stack = s.stack[:len(s.stack)-len(children)] }

// cutGroup splits off the leading children that share a name.
func cutGroup(children []placed) (group, rest []placed) {
	n := 1
	for n < len(children) && children[n].rank == children[0].rank {
		n++
	}
	return children[:n], children[n:]
}

// sizeHint estimates the length of e as JSON on one line.
func (e *Element) sizeHint() int {
	size := len(e.Name) + len(e.Value) + len(e.ResourceType) + 8
	for _, child := range e.Children {
		size += child.sizeHint()
	}
	return size
}

func appendNewline(dst []byte, depth int) []byte {
	dst = append(dst, '\n')
	for range depth {
		dst = append(dst, ' ', ' ')
	}
	return dst
}
