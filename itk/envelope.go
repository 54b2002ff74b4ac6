package itk

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// An Envelope is a DistributionEnvelope that has been read.
// Its ids and URIs are as the sender wrote them, and "" if absent.
type Envelope struct {
	Service     string
	Interaction string
	Profile     string
	TrackingID  string
	PayloadID   string

	To            []string // the destinations' ODS codes, in upper case; often none
	ToServiceIDs  []string // the destinations' Directory of Services ids
	AuditIdentity []string // URIs
	SenderAddress string   // a URI

	// These hold the same parts of the header in full, for whoever passes the request on.
	Addresses []Address
	Origin    Origin
	Handling  []Spec // all but the interaction

	// Payload is the root element of the payload, decoded if need be.
	Payload *xmltree.Node
	// PayloadText is the source text of that element, untouched. It may rely on
	// PayloadNamespaces, the declarations that it inherits from its wrappers.
	PayloadText       string
	PayloadNamespaces []Declaration
}

// A Declaration binds a Prefix, "" for the default namespace, to a URI.
type Declaration = xmltree.Namespace

// PayloadXML returns a parsed envelope's payload as a document of its own, in UTF-8, with the namespaces that it inherits.
func (e *Envelope) PayloadXML() []byte { return e.Payload.Standalone() }

// SenderODS returns the ODS code in the audit identity, or else the one in the
// sender address, or else "". It is the sender's own claim, not proof.
func (e *Envelope) SenderODS() string {
	for _, uri := range e.AuditIdentity {
		if code := odsCode(uri); code != "" {
			return code
		}
	}
	return odsCode(e.SenderAddress)
}

// odsCode takes the organisation from an address or identity, which may go on to name a person.
func odsCode(uri string) string {
	for _, prefix := range []string{odsAddress, odsIdentity} {
		if rest, ok := cutPrefixFold(uri, prefix); ok {
			code, _, _ := strings.Cut(rest, ":")
			return strings.ToUpper(strings.TrimSpace(code))
		}
	}
	return ""
}

// A Parser reads envelopes within limits. A zero limit means the default.
type Parser struct {
	MaxBytes    int // of a payload once decoded and decompressed; 10 MiB by default
	MaxDepth    int
	MaxElements int
}

// Parse reads a bare DistributionEnvelope within the default limits.
func Parse(data []byte) (*Envelope, []Finding, error) { return Parser{}.Parse(data) }

// Read reads a DistributionEnvelope element, such as a SOAP body, within the default limits.
//
// Deprecated: Its argument is of an internal type. Use [Parse], which takes a
// SOAP body from [soap.Envelope.BodyXML].
func Read(root *xmltree.Node) (*Envelope, []Finding, error) { return Parser{}.Read(root) }

// Parse reads a bare DistributionEnvelope in any text encoding.
func (p Parser) Parse(data []byte) (*Envelope, []Finding, error) {
	root, warnings, err := xmltree.Parse(data, p.treeLimits())
	if err != nil {
		return nil, warnings, err
	}
	envelope, more, err := p.Read(root)
	return envelope, append(warnings, more...), err
}

// Read reads a DistributionEnvelope element. It refuses one only if it does
// not hold exactly one readable payload; faults in the header are warnings.
//
// Deprecated: Its argument is of an internal type. Use [Parser.Parse], which takes
// a SOAP body from [soap.Envelope.BodyXML].
func (p Parser) Read(root *xmltree.Node) (*Envelope, []Finding, error) {
	if root == nil || root.Space != Namespace || root.Name != "DistributionEnvelope" {
		return nil, nil, finding.New(finding.Unsupported, "document", "is not a DistributionEnvelope in the namespace "+Namespace)
	}
	wrapper, err := onlyPayload(root)
	if err != nil {
		return nil, nil, err
	}
	r := reader{Parser: p}
	e := &Envelope{PayloadID: wrapper.Attr("id")}
	r.checkCount(wrapper.Parent, 1)

	var item *xmltree.Node
	if header := root.Child(Namespace, "header"); header == nil {
		r.warn(finding.Missing, root, "has no header")
	} else {
		r.header(e, header)
		item = r.manifestItem(header, e.PayloadID)
		e.Profile = item.Attr("profileid")
	}
	if e.Payload, err = r.payload(wrapper, item); err != nil {
		return nil, r.warnings, err
	}
	e.PayloadText, e.PayloadNamespaces = e.Payload.Raw(), e.Payload.Inherited()
	return e, r.warnings, nil
}

func (p Parser) treeLimits() xmltree.Limits {
	return xmltree.Limits{Depth: p.MaxDepth, Elements: p.MaxElements}
}

type reader struct {
	Parser
	warnings []Finding
}

func (r *reader) warn(kind string, at *xmltree.Node, message string) {
	r.warnings = append(r.warnings, finding.New(kind, at.Path(), message))
}

// The published spellings of each id, without URN prefix or version.
var (
	serviceNames     = []string{"RequestAmbulanceDispatch"}
	interactionNames = []string{"primaryNHS111RequestforAmbulance", "primaryIntegratedUrgentCareRequestforAmbulance"}
	profileNames     = []string{"nhs111AmbulanceRequest", "AmbulanceRequest", "IntegratedUrgentCareAmbulanceRequest"}
)

func spelledAs(id string, names []string) bool {
	name, _, _ := strings.Cut(id[strings.LastIndexByte(id, ':')+1:], "-")
	return slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(name, known) })
}

func (r *reader) header(e *Envelope, header *xmltree.Node) {
	e.Service, e.TrackingID = header.Attr("service"), header.Attr("trackingid")
	if !spelledAs(e.Service, serviceNames) {
		r.warn(finding.Invalid, header, "the service is not RequestAmbulanceDispatch")
	}
	if e.TrackingID == "" {
		r.warn(finding.Missing, header, "has no trackingid")
	}
	for _, address := range header.Child(Namespace, "addresslist").All(Namespace, "address") {
		r.destination(e, address)
	}
	e.Addresses = readAddresses(header.Child(Namespace, "addresslist"), "address")
	e.Origin = Origin{readAddresses(header.Child(Namespace, "auditIdentity"), "id"), readAddress(header.Child(Namespace, "senderAddress"))}
	for _, id := range e.Origin.AuditIdentity {
		e.AuditIdentity = appendNew(e.AuditIdentity, id.URI)
	}
	e.SenderAddress = e.Origin.SenderAddress.URI
	for _, spec := range header.Child(Namespace, "handlingSpecification").All(Namespace, "spec") {
		if other := (Spec{spec.Attr("key"), spec.Attr("value")}); !other.isInteraction() {
			if other.Key != "" && other.Value != "" {
				e.Handling = append(e.Handling, other)
			}
			if other.asksForMessage() {
				r.warn(finding.Unsupported, spec, "asks for an acknowledgement or a response in a message of its own; none will come, only the answer to this call")
			}
			continue
		}
		e.Interaction = cmp.Or(e.Interaction, spec.Attr("value"))
		if !spelledAs(spec.Attr("value"), interactionNames) {
			r.warn(finding.Invalid, spec, "the interaction is not a request for an ambulance")
		}
	}
}

func (r *reader) destination(e *Envelope, address *xmltree.Node) {
	uri := address.Attr("uri")
	switch code := odsCode(uri); {
	case code != "":
		e.To = appendNew(e.To, code)
	case address.Attr("type") == serviceIDType:
		e.ToServiceIDs = appendNew(e.ToServiceIDs, uri)
	default:
		r.warn(finding.Invalid, address, "is neither an ODS address nor a Directory of Services id, and is ignored")
	}
}

func appendNew(list []string, value string) []string {
	if value == "" || slices.Contains(list, value) {
		return list
	}
	return append(list, value)
}

// manifestItem returns the item with the payload's id, or else the first, or else nil.
func (r *reader) manifestItem(header *xmltree.Node, payloadID string) *xmltree.Node {
	manifest := header.Child(Namespace, "manifest")
	items := manifest.All(Namespace, "manifestitem")
	if len(items) == 0 {
		r.warn(finding.Missing, header, "has no manifest item")
		return nil
	}
	r.checkCount(manifest, len(items))
	if len(items) > 1 {
		r.warn(finding.Invalid, manifest, "lists more than one item, but only one payload came")
	}
	match := slices.IndexFunc(items, func(item *xmltree.Node) bool { return item.Attr("id") == payloadID })
	item := items[max(match, 0)]
	if match < 0 {
		r.warn(finding.Invalid, item, "the id is not the payload's id")
	}
	if id := item.Attr("profileid"); id != "" && !spelledAs(id, profileNames) {
		r.warn(finding.Invalid, item, "the profileid is not that of an Ambulance Request")
	}
	return item
}

func (r *reader) checkCount(list *xmltree.Node, want int) {
	if count, err := strconv.Atoi(list.Attr("count")); err != nil || count != want {
		r.warn(finding.Invalid, list, "the count should be "+strconv.Itoa(want))
	}
}
