package fhir

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
)

// jsonReader builds a tree from JSON. Its two stacks hold the children and the
// members of every object that is still open.
type jsonReader struct {
	*reader
	scanner
	pending []*Element
	members []member
}

// member is an object's key, and where its elements lie in pending.
type member struct {
	key        string
	start, end int
}

// openObject is an object that is being read.
type openObject struct {
	firstMember int
	index       map[string]int // only for an object too large to search
}

func (r *reader) readJSON(text string) (*Element, error) {
	j := jsonReader{
		reader:  r,
		scanner: scanner{text: text},
		pending: make([]*Element, 0, 128),
		members: make([]member, 0, 48),
	}
	root := r.arena.element(nil, "", nil)
	r.elements++
	j.take('{')
	if err := j.object(root, 1); err != nil {
		return nil, err
	}
	if j.peek(); j.pos < len(text) {
		return nil, j.refuse(finding.Ambiguous, "there is trailing content after the resource")
	}
	return root, nil
}

// object reads the members that follow an opening brace into e.
func (j *jsonReader) object(e *Element, depth int) error {
	if j.take('}') {
		return nil
	}
	open, firstChild, hasExtras := openObject{firstMember: len(j.members)}, len(j.pending), false
	for more := true; more; more = j.take(',') {
		if j.peek() != '"' {
			return j.expected("a key in double quotes")
		}
		key, _, err := j.quoted()
		if err != nil {
			return err
		}
		if !j.take(':') {
			return j.expected("a colon")
		}
		name, isExtras := strings.CutPrefix(key, "_")
		hasExtras = hasExtras || isExtras
		start := len(j.pending)
		if err := j.value(name, 0, depth+1); err != nil {
			return err
		}
		if j.find(&open, key) == nil {
			j.remember(&open, member{key, start, len(j.pending)})
			continue
		}
		// The refusal waits for bind, which knows the path.
		marker := j.arena.element(e, key, nil)
		marker.form = repeatedKey
		j.pending = append(j.pending[:start], marker)
	}
	if !j.take('}') {
		return j.expected("a comma or a closing brace")
	}

	children := j.pending[firstChild:]
	if hasExtras {
		j.mergeExtras(&open)
		children = slices.DeleteFunc(children, func(child *Element) bool { return child == nil })
	}
	e.Children = append(j.arena.list(len(children)), children...)
	j.pending, j.members = j.pending[:firstChild], j.members[:open.firstMember]
	return nil
}

func (j *jsonReader) find(open *openObject, key string) *member {
	if open.index != nil {
		if i, ok := open.index[key]; ok {
			return &j.members[i]
		}
		return nil
	}
	for i := open.firstMember; i < len(j.members); i++ {
		if j.members[i].key == key {
			return &j.members[i]
		}
	}
	return nil
}

func (j *jsonReader) remember(open *openObject, m member) {
	const longestSearch = 64
	j.members = append(j.members, m)
	if len(j.members)-open.firstMember <= longestSearch {
		return
	}
	if open.index == nil {
		open.index = make(map[string]int)
	}
	for i := open.firstMember + len(open.index); i < len(j.members); i++ {
		open.index[j.members[i].key] = i
	}
}

// mergeExtras moves what each "_name" holds to the element of "name" in the
// same position, and leaves nil in pending where it was.
func (j *jsonReader) mergeExtras(open *openObject) {
	for _, m := range j.members[open.firstMember:] {
		name, isExtras := strings.CutPrefix(m.key, "_")
		if !isExtras {
			continue
		}
		var values []*Element
		if plain := j.find(open, name); plain != nil && !strings.HasPrefix(name, "_") {
			values = j.pending[plain.start:plain.end]
		}
		extras := j.pending[m.start:m.end]
		if len(values) > 0 && len(values) != len(extras) {
			values[0].form |= misaligned
		}
		for i, extra := range extras {
			if stray := extra.AddValue(strayText, extra.Value); stray != nil {
				stray.form, extra.Value = extra.form&cleaned, ""
			}
			extra.form = extra.form&(inArray|inNestedArray) | asExtras
			if i < len(values) {
				values[i].Children = append(values[i].Children, extra.Children...)
				extras[i] = nil
			}
		}
	}
}

// value reads one value into pending: an element, or one for each item of an array.
func (j *jsonReader) value(name string, within form, depth int) error {
	next := j.peek()
	if next == '[' {
		return j.array(name, within, depth)
	}
	e, err := j.element(name, within, depth)
	if err != nil {
		return err
	}

	start := j.pos
	switch {
	case next == '"':
		var replaced bool
		if e.Value, replaced, err = j.quoted(); replaced {
			e.form |= cleaned
		}
	case next == '{':
		j.pos++
		e.form |= asObject
		err = j.object(e, depth)
	case j.takeWord("true") || j.takeWord("false"):
		e.Value = j.text[start:j.pos]
		e.form |= asBoolean
	case j.takeWord("null"):
	default:
		if j.pos += numberLength(j.text[start:]); j.pos == start {
			return j.expected("a value")
		}
		e.Value = j.text[start:j.pos]
		e.form |= asNumber
	}
	return err
}

func (j *jsonReader) element(name string, within form, depth int) (*Element, error) {
	if breach := j.admit(depth); breach != "" {
		return nil, j.refuse(finding.Limit, "the document "+breach)
	}
	e := j.arena.element(nil, name, nil)
	e.form = within
	j.pending = append(j.pending, e)
	return e, nil
}

func (j *jsonReader) array(name string, within form, depth int) error {
	if within != 0 {
		within |= inNestedArray
		depth++
		if breach := j.admit(depth); breach != "" {
			return j.refuse(finding.Limit, "the document "+breach)
		}
	}
	within |= inArray
	j.pos++
	if j.take(']') {
		// An empty element keeps the place, for Validate to report.
		_, err := j.element(name, within, depth)
		return err
	}
	for more := true; more; more = j.take(',') {
		if err := j.value(name, within, depth); err != nil {
			return err
		}
	}
	if !j.take(']') {
		return j.expected("a comma or a closing bracket")
	}
	return nil
}
