package bars

import (
	"slices"
	"strconv"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

// draft returns a copy of m that a builder may change. Every entry of the copy
// has a urn: fullUrl and every reference uses it, so ids can change freely.
func (m *Message) draft() *Message {
	d := m.over(m.Bundle.Clone())
	urls := make(map[*fhir.Element]string, len(d.entries))
	for i, e := range d.entries {
		switch {
		case isURN(e.url):
			urls[e.resource] = e.url
		case e.url != "":
			urls[e.resource] = "urn:uuid:" + deriveID("fullUrl", e.url)
		default:
			urls[e.resource] = "urn:uuid:" + deriveID("fullUrl", e.resource.ResourceType, strconv.Itoa(i))
		}
	}
	eachReference(d.Bundle, func(reference *fhir.Element) {
		if url := urls[d.Resolve(reference)]; url != "" && reference.Get("reference") != "#" {
			reference.Set("reference", url)
		}
	})
	for _, e := range d.entries {
		e.resource.Parent().Set("fullUrl", urls[e.resource])
	}
	return m.over(d.Bundle)
}

// over indexes a bundle as a message of the same kind as m.
func (m *Message) over(bundle *fhir.Element) *Message {
	d := index(bundle)
	d.Kind, d.UseCase, d.Validation, d.category = m.Kind, m.UseCase, m.Validation, m.category
	return d
}

// eachReference visits every Reference below e, apart from episodeOfCare: that
// holds the journey id and is never resolved.
func eachReference(e *fhir.Element, visit func(reference *fhir.Element)) {
	for _, child := range e.Children {
		if child.Name == "episodeOfCare" {
			continue
		}
		if child.Get("reference") != "" {
			visit(child)
		}
		eachReference(child, visit)
	}
}

// dropReferences removes the references below e that drop picks, along with
// whatever existed only to hold one.
func dropReferences(e *fhir.Element, drop func(reference *fhir.Element) bool) {
	var doomed []*fhir.Element
	eachReference(e, func(reference *fhir.Element) {
		if !drop(reference) {
			return
		}
		if holder := reference.Parent(); holder.ResourceType == "" &&
			oneOf(holder.Name, "extension", "location", "diagnosis", "link") {
			reference = holder
		}
		doomed = append(doomed, reference)
	})
	removeAll(doomed)
}

// removeAll takes elements out of their parents in one pass over each.
func removeAll(elements []*fhir.Element) {
	doomed, parents := map[*fhir.Element]bool{}, map[*fhir.Element]bool{}
	for _, e := range elements {
		doomed[e], parents[e.Parent()] = true, true
	}
	for parent := range parents {
		parent.Children = slices.DeleteFunc(slices.Clone(parent.Children), func(child *fhir.Element) bool { return doomed[child] })
	}
}

// keepOnly cuts a draft down to its header, its ServiceRequest, its patient and
// the resources that keep picks, and leaves no reference dangling.
func (m *Message) keepOnly(keep func(resource *fhir.Element) bool) {
	core := []*fhir.Element{m.Header, m.ServiceRequest, m.Patient()}
	gone := map[*fhir.Element]bool{}
	for _, e := range m.entries {
		gone[e.resource] = !slices.Contains(core, e.resource) && !keep(e.resource)
	}
	dropReferences(m.Bundle, func(reference *fhir.Element) bool { return gone[m.Resolve(reference)] })
	m.Bundle.Children = slices.DeleteFunc(m.Bundle.Children, func(e *fhir.Element) bool { return gone[e.Child("resource")] })
}

// adopt adds to a draft a copy of the receiver's Encounter from another message.
func (m *Message) adopt(encounter *fhir.Element) *fhir.Element {
	url := fullURL(encounter)
	if !isURN(url) || m.targets[urlKey(url)] != nil {
		url = "urn:uuid:" + deriveID("receiver's Encounter", m.ID(), url)
	}
	added := addEntry(m.Bundle, url, "Encounter")
	for _, child := range encounter.Children {
		added.Append(child.Clone())
	}
	dropReferences(added, func(reference *fhir.Element) bool { return m.Resolve(reference) == nil })
	added.Set("subject.reference", fullURL(m.Patient()))
	return added
}

// headerFirst moves the MessageHeader to the first entry, as FHIR requires.
func (m *Message) headerFirst() {
	children := m.Bundle.Children
	at := slices.Index(children, m.Header.Parent())
	copy(children[1:at+1], children[:at])
	children[0] = m.Header.Parent()
}

func fullURL(resource *fhir.Element) string { return resource.Parent().Get("fullUrl") }

func addEntry(bundle *fhir.Element, url, resourceType string) *fhir.Element {
	e := bundle.Add("entry")
	e.Set("fullUrl", url)
	return e.AddResource("resource", resourceType)
}

func addCoding(concept *fhir.Element, system, code, display string) {
	setCoding(concept.Add("coding"), system, code, display)
}

func setCoding(coding *fhir.Element, system, code, display string) {
	coding.Set("system", system)
	coding.Set("code", code)
	coding.Set("display", display)
}

// remove takes away all of e's children that have one of the names.
func remove(e *fhir.Element, names ...string) {
	for _, name := range names {
		removeAll(e.All(name))
	}
}

func setReason(header *fhir.Element, code, display string) {
	remove(header, "reason")
	addCoding(header.Add("reason"), systemReason, code, display)
}

// stampAfter returns the stamp for a change made at now to a resource that has
// these earlier versions. It is later than theirs even if the clock went back.
func stampAfter(now time.Time, versions ...*fhir.Element) string {
	for _, version := range versions {
		// The step is one that a receiver keeping only milliseconds can see.
		if least := lastUpdated(version).Add(time.Millisecond); now.Before(least) {
			now = least
		}
	}
	return Stamp(now)
}
