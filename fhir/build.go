package fhir

import (
	"slices"
	"strings"
)

// New returns an empty R4 resource. Its children may be added in any order: the
// writers put them in the standard's order and leave out empty elements.
func New(resourceType string) *Element { return R4.New(resourceType) }

// New returns an empty resource of this release.
func (v Version) New(resourceType string) *Element {
	a := &arena{schema: v.schema()}
	e := a.element(nil, resourceType, nil)
	e.ResourceType = resourceType
	return e
}

// Add appends a child and returns it.
func (e *Element) Add(name string) *Element {
	if e == nil {
		return nil
	}
	child := e.ownArena().element(e, name, e.typeDef().field(name))
	e.push(child)
	return child
}

// AddValue appends a primitive and returns it. For "" it does nothing and
// returns nil.
func (e *Element) AddValue(name, value string) *Element {
	if e == nil || value == "" {
		return nil
	}
	child := e.Add(name)
	child.Value = value
	return child
}

// AddResource appends an empty resource, under a name such as "resource" or
// "contained", and returns it.
func (e *Element) AddResource(name, resourceType string) *Element {
	if e == nil {
		return nil
	}
	child := e.Add(name)
	child.ResourceType = resourceType
	return child
}

// Set follows the first child of each name in path, adding any that is missing,
// gives the last one the value and returns it. For "" it does nothing and
// returns nil.
func (e *Element) Set(path, value string) *Element {
	if e == nil || value == "" {
		return nil
	}
	for name := range strings.SplitSeq(path, ".") {
		child := e.Child(name)
		if child == nil {
			child = e.Add(name)
		}
		e = child
	}
	e.Value = value
	return e
}

// Append makes child the last child of e. One that already has a parent is
// copied, so its own tree is unchanged. A resource from [New] or [Parse] is
// renamed "resource" or "contained", whichever e has.
func (e *Element) Append(child *Element) {
	if e == nil || child == nil {
		return
	}
	if child.parent != nil || child == e.root() {
		child = child.Clone()
	}
	t := e.typeDef()
	if child.Name == child.ResourceType {
		for _, slot := range [...]string{"resource", "contained"} {
			if f := t.field(slot); f != nil && f.typ.is(kindSlot) {
				child.Name = slot
			}
		}
	}
	e.ownArena().adopt(child, e, t)
	e.push(child)
}

// adopt gives a subtree the definitions of its new place.
func (a *arena) adopt(e, parent *Element, parentType *typeDef) {
	e.parent, e.arena, e.field = parent, a, parentType.fieldOf(e)
	t := a.schema.typeOf(e, e.field)
	for _, child := range e.Children {
		a.adopt(child, e, t)
	}
}

// Remove takes a child out of e. It may be called while ranging over Children.
func (e *Element) Remove(child *Element) {
	if e == nil {
		return
	}
	if i := slices.Index(e.Children, child); i >= 0 {
		e.Children = slices.Concat(e.Children[:i], e.Children[i+1:])
		child.parent = nil
	}
}

// Clone returns a deep copy that has no parent. The copy forgets the flaws of
// form that reading put right, so [Validate] judges it as it would be written.
func (e *Element) Clone() *Element {
	if e == nil {
		return nil
	}
	a := &arena{schema: e.schema()}
	return a.clone(e, nil)
}

func (a *arena) clone(e, parent *Element) *Element {
	c := a.element(parent, e.Name, e.field)
	c.Value, c.ResourceType, c.space, c.form = e.Value, e.ResourceType, e.space, e.form
	if len(e.Children) > 0 {
		c.Children = a.list(len(e.Children))
		for _, child := range e.Children {
			c.Children = append(c.Children, a.clone(child, c))
		}
	}
	return c
}

func (e *Element) root() *Element {
	for e.parent != nil {
		e = e.parent
	}
	return e
}

func (e *Element) ownArena() *arena {
	if e.arena == nil {
		e.arena = &arena{schema: R4.schema()}
	}
	return e.arena
}

func (e *Element) push(child *Element) {
	if n := len(e.Children); n == cap(e.Children) {
		e.Children = append(e.arena.list(max(3, 2*n)), e.Children...)
	}
	e.Children = append(e.Children, child)
}
