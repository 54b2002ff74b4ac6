package narrate

import (
	"math/bits"
	"unsafe"

	"github.com/itkbars/itkbars/fhir"
)

// A use says how a source value has been dealt with.
type use uint8

const (
	passedOver use = 1 << iota
	shown          // mapped, or put into words
	whole          // and so has all that is inside it
)

// A Field is where a source keeps one of its values.
type Field interface{ *fhir.Element | *string }

// uses is a hash table by address. It is asked thousands of times for one message, and a map takes twice as long.
type uses[S Field] struct {
	fields []S // its length is a power of two, and a third of it is always free
	uses   []use
	count  int
	ofNil  use
}

func newUses[S Field](room int) uses[S] {
	size := 1 << bits.Len(uint(max(room, 4)*3/2))
	return uses[S]{fields: make([]S, size), uses: make([]use, size)}
}

// place returns where a field is, or would be.
func (u *uses[S]) place(field S) int {
	const scatter = 0x9E3779B97F4A7C15
	i, mask := int(uint64(uintptr(unsafe.Pointer(field)))*scatter>>40), len(u.fields)-1
	for u.fields[i&mask] != field && u.fields[i&mask] != nil {
		i++
	}
	return i & mask
}

func (u *uses[S]) of(field S) use {
	if field == nil {
		return u.ofNil
	}
	return u.uses[u.place(field)]
}

// at returns a field's use, to be changed before the next call.
func (u *uses[S]) at(field S) *use {
	if field == nil {
		return &u.ofNil
	}
	if u.count*3 >= len(u.fields)*2 {
		u.grow()
	}
	i := u.place(field)
	if u.fields[i] == nil {
		u.fields[i] = field
		u.count++
	}
	return &u.uses[i]
}

func (u *uses[S]) grow() {
	larger := newUses[S](len(u.fields))
	for i, field := range u.fields {
		*larger.at(field) = u.uses[i]
	}
	larger.ofNil = u.ofNil
	*u = larger
}
