package fhir

import "strconv"

// Path returns the element's place, with an index wherever an element may or
// does repeat: Bundle.entry[3].resource.name[0].family. It is safe to log.
// It counts siblings each time, so use [Paths] for many elements of one tree.
func (e *Element) Path() string { return e.path(nil) }

// Paths returns a function that is [Element.Path], but counts each long list
// only once. It is for one goroutine, and for trees that no longer change.
func Paths() func(*Element) string {
	known := places{}
	return func(e *Element) string { return e.path(known) }
}

// A place is an element's position among the siblings of its name.
type place struct {
	index   int
	several bool
}

// places remembers those in long lists, unless it is nil.
type places map[*Element]place

const longList = 32

func (e *Element) path(known places) string {
	if e == nil {
		return ""
	}
	return string(e.appendPath(make([]byte, 0, 96), known))
}

func (e *Element) appendPath(dst []byte, known places) []byte {
	if e.parent == nil {
		if e.ResourceType != "" && e.schema().resource(e.ResourceType) == nil {
			return append(dst, "Resource"...) // in JSON a type is a value, which could be any text
		}
		return append(dst, loggable(e.rootName())...)
	}
	dst = append(e.parent.appendPath(dst, known), '.')
	if e.form&renamed != 0 {
		return append(dst, hiddenName...)
	}
	dst = append(dst, loggable(e.Name)...)
	if p, f := known.of(e), e.definition(); p.several || f != nil && f.repeats {
		dst = append(strconv.AppendInt(append(dst, '['), int64(p.index), 10), ']')
	}
	return dst
}

func (known places) of(e *Element) place {
	siblings := e.parent.Children
	if known == nil || len(siblings) < longList {
		index, count := 0, 0
		for _, sibling := range siblings {
			if sibling == e {
				index = count
			}
			if sibling.Name == e.Name {
				count++
			}
		}
		return place{index, count > 1}
	}
	if _, counted := known[e]; !counted {
		total, seen := map[string]int{}, map[string]int{}
		for _, sibling := range siblings {
			total[sibling.Name]++
		}
		for _, sibling := range siblings {
			known[sibling] = place{seen[sibling.Name], total[sibling.Name] > 1}
			seen[sibling.Name]++
		}
	}
	return known[e]
}
