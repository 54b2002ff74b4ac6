package itk

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// An Address names a destination or a sender. Type is an OID, or "" for the default of its place.
type Address struct{ URI, Type string }

const serviceIDType = "2.16.840.1.113883.2.1.3.2.4.18.44"

// ODS returns the ODS code in an address, in upper case, or "".
func (a Address) ODS() string { return odsCode(a.URI) }

// ServiceID returns the Directory of Services id in an address, or "".
func (a Address) ServiceID() string {
	if a.Type != serviceIDType {
		return ""
	}
	return a.URI
}

func readAddress(n *xmltree.Node) Address { return Address{n.Attr("uri"), n.Attr("type")} }

func readAddresses(list *xmltree.Node, name string) (all []Address) {
	for _, n := range list.All(Namespace, name) {
		if a := readAddress(n); a.URI != "" {
			all = append(all, a)
		}
	}
	return all
}

func (a Address) addTo(parent *xmltree.Node, name string) {
	parent.Add(name, "uri", a.URI, "type", a.Type)
}

// An Origin says who a request is from.
type Origin struct {
	AuditIdentity []Address
	SenderAddress Address
}

// OriginOf returns the origin that names an organisation. For "" it is empty.
func OriginOf(ods string) Origin {
	if ods == "" {
		return Origin{}
	}
	ods = url.PathEscape(ods)
	return Origin{[]Address{{URI: odsIdentity + ods}}, Address{URI: odsAddress + ods}}
}

// A Spec is an entry of the handling specification.
type Spec struct{ Key, Value string }

func (s Spec) isInteraction() bool { return strings.EqualFold(s.Key, interactionKey) }

// asksForMessage is true of a request for an acknowledgement or a response in a message of its own.
func (s Spec) asksForMessage() bool {
	return isTrue(s.Value) && spelledAs(s.Key, []string{"ackrequested", "infackrequested", "busresponserequested"})
}

func (r Request) addHeader(root *xmltree.Node, payloadID string) {
	header := root.Add("itk:header", "service", Service, "trackingid", r.TrackingID())
	addList := func(list, item string, addresses []Address) {
		if len(addresses) > 0 {
			parent := header.Add(list)
			for _, a := range addresses {
				a.addTo(parent, item)
			}
		}
	}
	addresses := r.Addresses
	if r.To != "" && !slices.ContainsFunc(addresses, func(a Address) bool { return strings.EqualFold(a.ODS(), r.To) }) {
		addresses = append(slices.Clip(addresses), Address{URI: odsAddress + url.PathEscape(r.To)})
	}
	origin := cmp.Or(r.Origin, new(OriginOf(r.From)))

	addList("itk:addresslist", "itk:address", addresses)
	addList("itk:auditIdentity", "itk:id", origin.AuditIdentity)
	header.Add("itk:manifest", "count", "1").Add("itk:manifestitem", "id", payloadID, "mimetype", "text/xml", "profileid", cmp.Or(r.Profile, profile))
	if origin.SenderAddress.URI != "" {
		origin.SenderAddress.addTo(header, "itk:senderAddress")
	}
	handling := header.Add("itk:handlingSpecification")
	handling.Add("itk:spec", "key", interactionKey, "value", cmp.Or(r.Interaction, interaction))
	for _, spec := range r.Handling {
		handling.Add("itk:spec", "key", spec.Key, "value", spec.Value)
	}
}
