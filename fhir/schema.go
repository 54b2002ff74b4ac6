package fhir

import (
	_ "embed"
	"math/bits"
	"strings"
	"sync"
)

// Version is a release of FHIR.
type Version int

// The releases that can be read and written.
const (
	R4   Version = iota // 4.0.1
	STU3                // 3.0
)

// The format of the tables is described in tools/fhirgen.
var (
	//go:embed tables/r4.txt
	r4Table string
	//go:embed tables/stu3.txt
	stu3Table string

	r4Schema   = sync.OnceValue(func() schema { return loadSchema(r4Table) })
	stu3Schema = sync.OnceValue(func() schema { return loadSchema(stu3Table) })
)

func (v Version) schema() schema {
	if v == STU3 {
		return stu3Schema()
	}
	return r4Schema()
}

// kind says how a type is written.
type kind uint8

const (
	kindComplex kind = iota
	kindResource
	kindSlot  // holds a resource of any type
	kindText  // a primitive whose white space matters
	kindToken // any other primitive that JSON writes as a string
	kindNumber
	kindBoolean
	kindXHTML
)

var kinds = map[string]kind{
	"complex": kindComplex, "resource": kindResource, "slot": kindSlot, "text": kindText,
	"token": kindToken, "number": kindNumber, "boolean": kindBoolean, "xhtml": kindXHTML,
}

// schema holds a release's types by name. A backbone element's name is its path.
type schema map[string]*typeDef

// typeDef is a resource, data type or backbone element. Nil is an unknown type.
type typeDef struct {
	name         string
	standardName string // which for a backbone element is not its path
	kind         kind
	source       string // the table's text for the fields, which are read on first use
	schema       schema

	once     sync.Once
	fields   []*field // a hash table, whose length is a power of two; see slot
	required []*field // one for each required element or choice
}

// field is an element's definition. A choice has one for each of its types.
type field struct {
	name      string
	choice    string // "value" for valueString
	owner     *typeDef
	typ       *typeDef
	order     int
	repeats   bool
	required  bool
	attribute bool // XML writes it as an attribute
}

// anyResource is what can be assumed of a resource whose type is unknown.
const anyResource = "id:id meta:Meta implicitRules:uri language:code text:Narrative " +
	"contained*:Resource extension*:Extension modifierExtension*:Extension"

func loadSchema(table string) schema {
	s := make(schema, strings.Count(table, "\n"))
	for line := range strings.Lines(table) {
		if line[0] == '#' {
			continue
		}
		name, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		kindName, source, _ := strings.Cut(rest, " ")
		s[name] = &typeDef{name: name, kind: kinds[kindName], source: source, schema: s}
	}
	for name, t := range s {
		switch outer, _, nested := strings.Cut(name, "."); {
		case !nested:
			t.standardName = name
		case s.resource(outer) != nil:
			t.standardName = "BackboneElement"
		default:
			t.standardName = "Element"
		}
	}
	s[""] = &typeDef{source: anyResource, schema: s}
	return s
}

// resource returns the named resource type, or nil.
func (s schema) resource(name string) *typeDef {
	if t := s[name]; t.is(kindResource) {
		return t
	}
	return nil
}

func (t *typeDef) is(k kind) bool { return t != nil && t.kind == k }

func (t *typeDef) primitive() bool { return t != nil && t.kind >= kindText }

// field returns the definition of the named child, or nil.
func (t *typeDef) field(name string) *field {
	if t == nil {
		return nil
	}
	t.once.Do(t.load)
	return *t.slot(name)
}

// slot returns where a field is, or would be. Every element is looked up here,
// and a map's full hash of the name would cost a tenth of a conversion.
func (t *typeDef) slot(name string) **field {
	i, mask := len(name), len(t.fields)-1
	if i > 0 {
		i = i*31 + int(name[0])*7 + int(name[i/2])*3 + int(name[i-1])
	}
	for t.fields[i&mask] != nil && t.fields[i&mask].name != name {
		i++
	}
	return &t.fields[i&mask]
}

func (t *typeDef) requiredFields() []*field {
	t.once.Do(t.load)
	return t.required
}

func (t *typeDef) load() {
	specs := strings.Fields(t.source)
	count := len(specs) + strings.Count(t.source, "|")
	t.fields = make([]*field, 2<<bits.Len(uint(count)))
	order := 0
	for _, spec := range specs {
		marked, types, _ := strings.Cut(spec, ":")
		name, isChoice := strings.CutSuffix(strings.TrimRight(marked, "!*@"), "[x]")
		for i, typeName := range strings.Split(types, "|") {
			f := &field{
				name:      name,
				owner:     t,
				typ:       t.schema[typeName],
				order:     order,
				repeats:   strings.Contains(marked, "*"),
				required:  strings.Contains(marked, "!"),
				attribute: strings.Contains(marked, "@"),
			}
			if isChoice {
				f.choice = name
				f.name = name + strings.ToUpper(typeName[:1]) + typeName[1:]
			}
			*t.slot(f.name) = f
			order++
			if f.required && i == 0 {
				t.required = append(t.required, f)
			}
		}
	}
}

// fieldOf returns the definition of a child of this type. The one that the
// child remembers is checked first, because callers may rename and move elements.
func (t *typeDef) fieldOf(child *Element) *field {
	if f := child.field; f != nil && f.owner == t && f.name == child.Name {
		return f
	}
	return t.field(child.Name)
}

// typeOf returns the type of an element with the given definition, or nil.
func (s schema) typeOf(e *Element, f *field) *typeDef {
	if e.ResourceType != "" {
		if t := s.resource(e.ResourceType); t != nil {
			return t
		}
		return s[""]
	}
	if f == nil {
		return nil
	}
	return f.typ
}
