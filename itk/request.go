package itk

import (
	"cmp"
	"errors"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/soap"
)

// timestampLife is how long after its Created time a request expires.
const timestampLife = 15 * time.Minute

// ownLimits are for what we send. Whoever read its payload has applied the site's limits already.
var ownLimits = xmltree.Limits{Depth: 10_000, Elements: math.MaxInt32}

// A Request is an Ambulance Request to be wrapped. Equal requests give equal bytes.
type Request struct {
	// Payload is one element, or a whole document in any text encoding.
	// The element's text is copied untouched.
	Payload []byte
	// Namespaces are declarations that the payload relies on and does not make itself.
	Namespaces []Declaration

	From string // the sender's ODS code, for the audit identity, sender address and user name
	To   string // the destination's ODS code; "" adds no address

	Origin    *Origin   // if set, the audit identity and sender address, in place of From
	Addresses []Address // To is added, unless one of these names it
	// Profile and Interaction are those of release 2.1 if they are "".
	Profile, Interaction string
	Handling             []Spec // beside the interaction

	// Username takes the place of From in the UsernameToken. A Password is written in clear.
	Username, Password string

	URL  string    // for wsa:To; "" is the anonymous address
	Time time.Time // when it is sent; only SOAP needs it

	// Seed identifies the transmission: every id is derived from it, with From
	// and To. If it is empty, the payload takes its place.
	Seed string
}

// Forward returns a request that passes the envelope's payload on untouched, with its handling,
// and with its profile and interaction if they are those of an Ambulance Request.
// The caller fills in the rest.
func (e *Envelope) Forward() Request {
	r := Request{Payload: []byte(e.PayloadText), Namespaces: e.PayloadNamespaces, Handling: e.Handling}
	if spelledAs(e.Profile, profileNames) {
		r.Profile = e.Profile
	}
	if spelledAs(e.Interaction, interactionNames) {
		r.Interaction = e.Interaction
	}
	return r
}

// MessageID returns the wsa:MessageID that SOAP writes.
func (r Request) MessageID() string { return r.id("message") }

// TrackingID returns the envelope's tracking id.
func (r Request) TrackingID() string { return r.id("tracking") }

func (r Request) id(purpose string) string {
	seed := r.Seed
	if seed == "" {
		seed = string(r.Payload)
	}
	return deriveID(purpose, r.From, r.To, seed)
}

// Envelope returns a bare DistributionEnvelope, as a UTF-8 document.
func (r Request) Envelope() ([]byte, error) {
	root, err := r.envelope()
	if err != nil {
		return nil, err
	}
	return root.Document(), nil
}

// SOAP returns the whole request, ready for Client.Send.
func (r Request) SOAP() ([]byte, error) {
	if r.Time.IsZero() {
		return nil, errors.New("itk: a SOAP request needs a Time")
	}
	to, err := url.Parse(cmp.Or(r.URL, soap.Anonymous))
	if err != nil {
		return nil, errors.New("itk: the request's URL is not valid")
	}
	to.User = nil // a password has no place in a message that is stored
	root, err := r.envelope()
	if err != nil {
		return nil, err
	}
	security := timestamp(r.id("timestamp"), r.Time)
	security.Username, security.Password = cmp.Or(r.Username, r.From, "itkbars"), r.Password
	return soap.Write(soap.Header{
		MessageID: r.MessageID(),
		Action:    Service,
		To:        to.String(),
		ReplyTo:   soap.Anonymous,
		Security:  security,
	}, root.Fragment()), nil
}

func (r Request) envelope() (*xmltree.Node, error) {
	payload, err := r.payloadElement()
	if err != nil {
		return nil, err
	}
	payloadID := "uuid_" + r.id("payload")
	root := xmltree.New("itk:DistributionEnvelope").Declare("itk", Namespace)
	r.addHeader(root, payloadID)

	prefix := r.wrapperPrefix()
	wrapper := root.Add("itk:payloads", "count", "1").Add(prefix+":payload", "id", payloadID)
	if prefix != "itk" {
		wrapper.Declare(prefix, Namespace)
	}
	for _, d := range r.Namespaces {
		// Our wrappers have no default namespace, so there is none to undo with xmlns="".
		if d.URI != "" && d != (Declaration{Prefix: prefix, URI: Namespace}) {
			wrapper.Declare(d.Prefix, d.URI)
		}
	}
	wrapper.AddRaw(payload)
	return root, nil
}

func timestamp(id string, now time.Time) soap.Security {
	// ITK wants a UUID here and the schema an xs:ID, which cannot begin with a digit.
	return soap.Security{TimestampID: "A" + id[1:], Created: now, Expires: now.Add(timestampLife)}
}

// wrapperPrefix is a prefix for the payload element that the payload does not need for something else.
func (r Request) wrapperPrefix() string {
	prefix := "itk"
	for slices.ContainsFunc(r.Namespaces, func(d Declaration) bool { return d.Prefix == prefix && d.URI != Namespace }) {
		prefix += "2"
	}
	return prefix
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*\?>`)

// payloadElement returns the text of the payload's root, once it is known to
// be well-formed with just the declarations that come with it.
func (r Request) payloadElement() (string, error) {
	text, _ := xmltree.Decode(r.Payload)
	scope := []byte("<payload")
	for _, d := range r.Namespaces {
		name := strings.TrimSuffix("xmlns:"+d.Prefix, ":")
		scope = append(xmltree.AppendAttr(append(scope, " "+name+`="`...), d.URI), '"')
	}
	text = string(scope) + ">" + text[len(xmlDeclaration.FindString(text)):] + "</payload>"

	wrapper, _, err := xmltree.ParseText(text, ownLimits)
	if refusal, ok := errors.AsType[Finding](err); ok {
		return "", within("payload", refusal)
	} else if err != nil {
		return "", err
	}
	defer wrapper.Release()
	if len(wrapper.Children) != 1 || strings.TrimSpace(wrapper.Text+wrapper.Children[0].Tail) != "" {
		return "", finding.New(finding.Malformed, "payload", "must be exactly one XML element")
	}
	return wrapper.Children[0].Raw(), nil
}
