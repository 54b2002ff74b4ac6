package hl7v3

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/itkbars/itkbars/internal/xmltree"
)

var telecomPattern = regexp.MustCompile(`^[a-z][-a-z0-9+]*:([^/]|//[-\w.]+(/|$))`)

// XML returns the request as a release 2.1 document in UTF-8. Whatever that
// release cannot hold in its place goes into a last note, as do the unexpected
// values of a request that was read. The result is valid unless Validate
// reports a missing value.
func (r *Request) XML() []byte { return r.AppendXML(make([]byte, 0, 16<<10)) }

// AppendXML appends what [Request.XML] returns.
func (r *Request) AppendXML(dst []byte) []byte {
	root, _ := new(writer).request(r)
	defer root.Release()
	return root.AppendDocument(dst)
}

// Written lists every value of the document that XML returns.
func (r *Request) Written() []Value {
	w := &writer{fields: map[place]*string{}}
	root, overflow := w.request(r)
	var values []Value
	var walk func(n *xmltree.Node)
	walk = func(n *xmltree.Node) {
		for _, a := range n.Attrs {
			v := Value{Text: a.Value, Field: w.fields[place{n, a.Name}], node: n, attr: a.Name}
			if a.Name == "nullFlavor" {
				v.Class = Null
			} else if v.Field == nil {
				v.Class = Fixed
			}
			values = append(values, v)
		}
		if field := w.fields[place{n, ""}]; field != nil {
			values = append(values, Value{Text: n.Text, Field: field, node: n})
		}
		for _, child := range n.Children {
			walk(child)
		}
	}
	walk(root)
	for _, v := range w.displaced {
		v.label = cmp.Or(v.label, elementLabel(v.node))
		if v.Class == Modelled {
			v.Class = Displaced
		}
		v.node, v.attr = overflow, ""
		values = append(values, v)
	}
	return append(values, w.plain...)
}

// request also returns the text element of the note of displaced values, if any.
func (w *writer) request(r *Request) (root, overflow *xmltree.Node) {
	root = xmltree.New("AmbulanceRequest", "classCode", "PCPR", "moodCode", "RQO")
	root.Declare("", namespace).Declare("npfitlc", localisationNamespace)
	w.code(root, "code", "request stage", &r.Stage)
	w.time(root, "effectiveTime", "request time", &r.Time)
	w.put(root.Add("id"), "root", &r.ID)
	for _, author := range r.Authors {
		w.author(root, author, r.Time)
	}
	for _, recipient := range r.Recipients {
		w.role(root.Add(recipientSlot, "typeCode", "PRCP"), "recipient", recipient)
	}
	for _, flag := range r.Flags.elements() {
		n := observation(pertinent(root, flag.wrapper), flag.element, flag.code, OIDFlag)
		w.flag(n, "value", plainWord(flag.element), flag.field)
	}
	w.encounter(pertinent(root, "pertinentInformation5"), r)
	if r.Disposition != (Code{}) {
		n := observation(pertinent(root, "pertinentInformation6"), "pertinentTriageDisposition", "TD", oidTriageDisposal)
		w.code(n, "value", "disposition", &r.Disposition)
	}
	for _, note := range r.Notes {
		w.note(root, note)
	}

	// What follows the notes can displace values too, so it is built first.
	end := xmltree.New("end")
	w.ending(end, r)
	w.beyondRelease(r)
	if len(w.displaced) > 0 {
		overflow = noteElement(root, NoteOther).AddText("text", Describe(w.displaced))
	}
	for _, n := range end.Children {
		n.Parent, root.Children = root, append(root.Children, n)
	}
	return root, overflow
}

func (w *writer) ending(root *xmltree.Node, r *Request) {
	if r.Permission != (Permission{}) {
		w.permission(root, &r.Permission)
	}
	reason := inseparable(root.Add("reason", "typeCode", "RSON"))
	w.code(observation(reason, "justifyingTriageOutcome", "TO", oidTriageOutcome), "value", "priority", &r.Priority)
	if !isUUID(r.Replaces) {
		w.displace("replaces request", &r.Replaces)
		return
	}
	prior := root.Add("replacementOf", "typeCode", "RPLC").
		Add("priorPreviousAmbulanceRequest", "classCode", "PCPR", "moodCode", "RQO")
	w.put(prior.Add("id"), "root", &r.Replaces)
}

// beyondRelease displaces what release 2.1 has no element for.
func (w *writer) beyondRelease(r *Request) {
	for _, priority := range r.ExtraPriorities {
		w.displaceCode("further priority", priority)
	}
	for _, discriminator := range r.Discriminators {
		w.displaceCode("clinical discriminator", discriminator)
	}
	if r.CallBack != nil {
		w.displaceRole("call-back contact", r.CallBack)
	}
	if r.source != nil {
		for _, v := range r.source.values {
			if v.Class == Unexpected {
				w.displaced = append(w.displaced, v)
			}
		}
	}
}

func pertinent(root *xmltree.Node, wrapper string) *xmltree.Node {
	return inseparable(root.Add(wrapper, "typeCode", "PERT"))
}

func inseparable(n *xmltree.Node) *xmltree.Node {
	n.Add("seperatableInd", "value", "false") // so spelt in the schema
	return n
}

func observation(parent *xmltree.Node, name, code, system string) *xmltree.Node {
	n := parent.Add(name, "classCode", "OBS", "moodCode", "EVN")
	n.Add("code", "code", code, "codeSystem", system)
	return n
}

func noteElement(root *xmltree.Node, kind string) *xmltree.Node {
	return observation(pertinent(root, "pertinentInformation7"), "pertinentAdditionalNotes", kind, oidNoteKind)
}

func (w *writer) note(root *xmltree.Node, note *Note) {
	kind, text := note.Kind, note.Text
	switch kind {
	case NoteComplaint, NotePatient, NoteAccess, NoteOther:
	case NoteRationale:
		kind, text = NoteOther, "Rationale: "+text
	case "":
		kind = NoteOther
	default:
		kind, text = NoteOther, kind+": "+text
	}
	n := noteElement(root, kind)
	if w.fields != nil && note.Kind != "" {
		w.fields[place{n.Children[0], "code"}] = &note.Kind
	}
	if text == "" {
		null(n, "text", "NI")
	} else {
		w.putAs(n.Add("text"), "", &note.Text, text)
	}
}

func (w *writer) permission(root *xmltree.Node, p *Permission) {
	const id, role = "COCD_TP146050GB01", "PermissionToView"
	wrapper := root.Add("pertinentInformation8", "typeCode", "PERT")
	contentID(wrapper, id, role)
	n := observation(inseparable(wrapper), id+"."+role, "PTV", OIDPermissionToView)
	w.interval(n, "permission to view", &p.Start, &p.End)
	templateID(n, id, role)
	w.code(n, "value", "permission to view", &p.Value)
}

func (w *writer) encounter(parent *xmltree.Node, r *Request) {
	n := parent.Add("pertinentEncounterEvent", "classCode", "ENC", "moodCode", "EVN")
	w.interval(n, "case", &r.Case.Start, &r.Case.End)
	w.ids(n, "case id", schemeFirst(OIDCaseUnique, r.Case.IDs), many, (*ID).fitsAny, "UNK")
	if r.Case.Summary != "" {
		w.put(n.Add("text", "mediaType", "text/plain"), "", &r.Case.Summary)
	}
	if r.Informant != nil {
		w.role(n.Add(informantSlot, "typeCode", "INF", "contextControlCode", "OP"), "caller", r.Informant)
	}
	w.location(n.Add("location", "typeCode", "LOC"), &r.Location)
	w.patient(n.Add("recordTarget", "typeCode", "RCT", "contextControlCode", "OP"), &r.Patient)
}

// schemeFirst puts first the id that a receiver looks for there.
func schemeFirst(root string, ids []*ID) []*ID {
	i := slices.IndexFunc(ids, func(id *ID) bool { return id.Root == root })
	if i <= 0 {
		return ids
	}
	return slices.Concat(ids[i:i+1], ids[:i], ids[i+1:])
}

func (w *writer) location(parent *xmltree.Node, l *Location) {
	const id, role = "COCD_TP145222GB02", "HealthCareFacility"
	contentID(parent, id, role)
	n := parent.Add(id+"."+role, "classCode", "ISDLOC")
	w.plainCode(n, "code", "type of place", &l.Type)
	w.ids(n, "location id", schemeFirst(OIDUPRN, l.IDs), 3, (*ID).fitsGazetteer, "NA")
	templateID(n, id, role)
	place := entity(n, "location", "PLC")
	w.addresses(place, "incident", []*Address{&l.Address}, 1)
	w.text(place, "name", &l.Name)
	templateID(place, id, place.Name)
}
