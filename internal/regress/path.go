package regress

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
)

// A path is names joined by dots, each with any number of [path=value] and [index] filters.
type path []step

type step struct {
	name    string
	filters []filter
}

type filter struct {
	where path // nil for an index
	value string
	index int
}

var (
	stepSyntax   = regexp.MustCompile(`^([\w-]+)((?:\[[^\[\]]*\])*)(\.|$)`)
	filterSyntax = regexp.MustCompile(`\[([^\[\]]*)\]`)

	errPathSyntax = errors.New("a path is names joined by dots, each with any [name=value] or [index] after it")
)

func parsePath(text string) (p path, err error) {
	for {
		m := stepSyntax.FindStringSubmatch(text)
		if m == nil {
			return nil, errPathSyntax
		}
		s := step{name: m[1]}
		for _, inside := range filterSyntax.FindAllStringSubmatch(m[2], -1) {
			f, err := parseFilter(inside[1])
			if err != nil {
				return nil, err
			}
			s.filters = append(s.filters, f)
		}
		if p, text = append(p, s), text[len(m[0]):]; m[3] == "" {
			return p, nil
		}
	}
}

func parseFilter(text string) (f filter, err error) {
	where, value, isTest := strings.Cut(text, "=")
	if !isTest {
		if f.index, err = strconv.Atoi(text); err != nil || f.index < 0 {
			return f, errPathSyntax
		}
		return f, nil
	}
	if f.value = strings.Trim(value, ` "'`); f.value == "" {
		return f, errPathSyntax
	}
	f.where, err = parsePath(strings.TrimSpace(where))
	return f, err
}

// find looks for the first name at any depth, so that wrappers and the order of entries do not matter.
func (p path) find(document *node) []*node { return p.among(document.below()) }

func (p path) among(candidates []*node) (found []*node) {
	for _, s := range p {
		found = named(candidates, s.name)
		for _, f := range s.filters {
			found = f.keep(found)
		}
		candidates = nil
		for _, n := range found {
			candidates = append(candidates, n.children...)
		}
	}
	return found
}

func (f filter) keep(nodes []*node) []*node {
	if f.where == nil {
		nodes = nodes[min(f.index, len(nodes)):]
		return nodes[:min(1, len(nodes))]
	}
	return slices.DeleteFunc(nodes, func(n *node) bool {
		return !slices.Contains(texts(f.where.among(n.children)), f.value)
	})
}

func texts(nodes []*node) (all []string) {
	for _, n := range nodes {
		if text := n.text(); text != "" {
			all = append(all, text)
		}
	}
	return all
}

// misspelt returns a name in the path that no such document could have, or "".
// Without this, a mistyped path would be absent for ever.
func (p path) misspelt(document *node) string {
	if document.children[0].resourceType == "" {
		return p.notInXML(document.below())
	}
	first := p[0].name
	for _, version := range []fhir.Version{fhir.STU3, fhir.R4} {
		if resource := version.New(p[0].name); resource.Type() == p[0].name {
			first = append(path{{filters: p[0].filters}}, p[1:]...).notInFHIR(resource)
		}
		if first == "" {
			break
		}
	}
	return first
}

// notInFHIR follows the standard's definitions from e, which a step with no name stands for.
func (p path) notInFHIR(e *fhir.Element) string {
	for _, s := range p {
		if s.name != "" {
			if e = e.Add(s.name); e.Type() == "" {
				return s.name
			}
		}
		for _, f := range s.filters {
			if name := f.where.notInFHIR(e); name != "" {
				return name
			}
		}
	}
	return ""
}

func (p path) notInXML(present []*node) string {
	for _, s := range p {
		if named(present, s.name) == nil && !slices.Contains(optionalNames, s.name) {
			return s.name
		}
		for _, f := range s.filters {
			if name := f.where.notInXML(present); name != "" {
				return name
			}
		}
	}
	return ""
}

// optionalNames are those that an Ambulance Request of either release, or its envelope, may lack.
var optionalNames = strings.Fields(`
	AssignedAuthor AssignedAuthorDevice AssignedEntity IntendedRecipient PermissionToView RecipientWorkgroup
	RelatedEntity Workgroup additionalLocator addr address addressKey addresslist assignedAuthoringDevice assignedPerson
	assigningAuthorityName callBackContact city codeSystem country county desc displayName extension family given high
	houseNumber informant languageCode languageCommunication low manufacturerModelName mediaType modeCode name noteText
	nullFlavor originalText pertinentAdditionalNotes pertinentClinicalDiscriminator pertinentInformation6
	pertinentInformation7 pertinentInformation8 pertinentInformation9 pertinentTriageDisposition postalCode preferenceInd
	prefix priorPreviousAmbulanceRequest proficiencyLevelCode providerOrganization recipientRoleCode relationshipHolder
	replacementOf softwareName standardIndustryClassCode streetAddressLine streetName suffix telecom text use`)
