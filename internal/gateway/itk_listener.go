package gateway

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

// ITK returns the handler that takes Ambulance Requests, on any path: in SOAP, in a bare
// DistributionEnvelope, or bare. The answer is always SOAP.
func (g *Gateway) ITK() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet && strings.EqualFold(r.URL.RawQuery, "wsdl") {
			serveWSDL(w, r)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), g.config.Timeouts.ITK)
		defer cancel()
		sender := &itkCaller{}
		g.itkDoor.serve(ctx, w, r, visitor{
			handle: func(v *visit) (reply, error) {
				x, err := g.readITK(v, r, sender)
				if err != nil {
					return reply{}, err
				}
				return g.carry(ctx, x), nil
			},
			refuse: sender.refuse,
			write: func(answer reply) {
				if r.Method != http.MethodPost {
					w.Header().Set("Allow", http.MethodPost)
					answer.status = http.StatusMethodNotAllowed
				}
				w.Header().Set("Content-Type", soap.ContentType)
				w.Header().Set("Content-Length", strconv.Itoa(len(answer.body)))
				w.WriteHeader(answer.status)
				w.Write(answer.body)
			},
		})
	})
}

func (g *Gateway) readITK(v *visit, r *http.Request, sender *itkCaller) (*exchange, error) {
	if r.Method != http.MethodPost {
		return nil, fail(invalid, "an Ambulance Request must be sent with POST; the WSDL is at ?wsdl")
	}
	data, err := v.readBody(r, readPlain)
	if err != nil {
		return nil, err
	}
	in, err := sender.read(v, data)
	if err != nil {
		return nil, err
	}
	v.caller.ods = strings.ToUpper(in.Request.AuthorODS())
	if in.ITK != nil {
		v.caller.ods = cmp.Or(in.ITK.SenderODS(), v.caller.ods)
		if id, err := uuid.Parse(in.ITK.TrackingID); err == nil {
			v.trace.id = id.String()
		}
	}
	if err := cmp.Or(g.admitITK(v.caller, in.SOAP), v.pace()); err != nil {
		return nil, err
	}
	x, err := g.itkExchange(data, in, g.route(r.URL.Path, in), sender)
	if err != nil {
		return nil, err
	}
	x.trace = v.trace
	return x, v.waitFor(x.destination)
}

// route returns the ODS code that a request is for, which need not be one that we know.
func (g *Gateway) route(path string, in *convert.Message) string {
	if ods, found := strings.CutPrefix(strings.ToUpper(strings.TrimRight(path, "/")), "/ITK/"); found && !strings.Contains(ods, "/") {
		return ods
	}
	if in.ITK == nil || len(in.ITK.To) == 0 {
		return strings.ToUpper(in.Request.RecipientODS())
	}
	for _, ods := range in.ITK.To {
		if ods == g.config.Service.ODS || g.config.Peer(ods) != nil {
			return ods
		}
	}
	return in.ITK.To[0]
}

func (g *Gateway) itkExchange(data []byte, in *convert.Message, destination string, caller *itkCaller) (*exchange, error) {
	x := &exchange{answerer: caller, received: data, waitForTwin: true, hash: hashXML(in.Payload), destination: destination}
	if in.ITK != nil {
		x.sender = in.ITK.SenderODS()
	}
	request := itkRequest{g: g, in: in, destination: destination}
	request.key = request.keyOf(cmp.Or(in.Request.ID, x.hash))
	x.key = request.key

	switch peer := g.config.Peer(destination); {
	case destination == g.config.Service.ODS && g.config.CAD.URL != "":
		x.direction, x.flow = store.Forwarded, &forward{request, g.config.CAD.URL}
	case peer == nil:
		return nil, fail(invalid, "not delivered: the destination is not known here; it is the ODS code in the path "+
			"/itk/{ods}, else the envelope's address, else the request's recipient")
	case peer.ITK != nil:
		x.direction, x.flow = store.Forwarded, &forward{request, peer.ITK.URL}
	default:
		x.direction, x.flow = store.ToBaRS, &toBaRS{itkRequest: request, peer: g.barsPeers[peer.ODS]}
		if peer.BaRS.Validation() {
			caller.advice = "Do not wait for a validation: dispatch as usual."
		}
	}
	return x, nil
}

// itkRequest is what the flows from the ITK listener share.
type itkRequest struct {
	g           *Gateway
	in          *convert.Message
	destination string // ODS code
	key         string
}

// keyOf includes the destination, since a CAD that passes a request on keeps its id.
// Keys are logged, so an id that could be any text is hashed.
func (r *itkRequest) keyOf(requestID string) string {
	id, err := uuid.Parse(requestID)
	if err != nil {
		return "itk/" + r.destination + "/" + deriveID(strings.ToUpper(requestID))
	}
	return "itk/" + r.destination + "/" + id.String()
}

// findCase names a case after its first request, even one never seen. So a replacement and its
// original meet at the same lock, whichever comes first.
func (r *itkRequest) findCase(ctx context.Context) (string, error) {
	if r.in.Request.Replaces == "" {
		return deriveID("case", r.key), nil
	}
	key := r.keyOf(r.in.Request.Replaces)
	replaced, err := r.g.store.Message(ctx, key)
	if errors.Is(err, store.ErrNotFound) && key != r.key {
		// It may be waiting for its turn in a case, which this one must then join.
		unlock, lockErr := r.g.store.Lock(ctx, messageLock(key))
		if lockErr != nil {
			return "", ifLocked(lockErr, errBusy)
		}
		unlock()
		replaced, err = r.g.store.Message(ctx, key)
	}
	if errors.Is(err, store.ErrNotFound) {
		// The CAD may be replacing one of our notices.
		replaced, err = r.g.store.Message(ctx, noticeKey(r.in.Request.Replaces))
		if errors.Is(err, store.ErrNotFound) || err == nil && !r.isDestinationOf(ctx, replaced.CaseID) {
			return deriveID("case", key), nil
		}
	}
	if err != nil {
		return "", err
	}
	return replaced.CaseID, nil
}

func (r *itkRequest) isDestinationOf(ctx context.Context, caseID string) bool {
	kase, err := r.g.store.Case(ctx, caseID)
	return err == nil && kase.Peer == r.destination
}

func (r *itkRequest) admit(ctx context.Context, x *exchange) error {
	if r.in.Request.Replaces == "" && latest(x.others, mayHaveArrived) != nil {
		return errSuperseded.withReference(x.kase.ReceiverReference)
	}
	if len(x.others) > 0 && x.others[0].Sender != "" && x.sender != "" && !strings.EqualFold(x.others[0].Sender, x.sender) {
		x.kase.Attention = attentionSender
	}
	own := r.g.config.Service.ODS
	if r.destination == own {
		return nil
	}
	cases, err := r.g.store.Find(ctx, store.Key{Kind: store.ByRequestID, Value: r.in.Request.ID})
	for _, other := range cases {
		if other.State == store.Active && other.Direction != store.FromBaRS && other.Peer != own && other.Peer != r.destination {
			return fail(conflict, "not delivered: %s has a request with this id already", other.Peer).
				withReference(other.ReceiverReference)
		}
	}
	return err
}

// describe is the first step of building.
func (r *itkRequest) describe(x *exchange) {
	r.g.describe(x, r.in.Request)
	x.kase.Peer = r.destination
	x.kase.ClockStart = cmp.Or(x.kase.ClockStart, r.in.Request.Time)
	x.message.Kind, x.message.Warnings = store.NewRequest, r.in.Warnings
}

// itkCaller answers in SOAP.
type itkCaller struct {
	envelope  *soap.Envelope // nil if the request had none
	faultCode soap.FaultCode // if SOAP itself prescribes one
	advice    string         // ends a fault's text, if phoning is not the thing to do
}

func (c *itkCaller) read(v *visit, data []byte) (*convert.Message, error) {
	in, err := v.unwrap(data)
	if _, limited := errors.AsType[*failure](err); limited {
		return nil, err
	}
	if err != nil {
		c.envelope, _, _ = soap.Parse(data) // so that the fault can say what it relates to
		if errors.Is(err, soap.ErrVersionMismatch) {
			c.faultCode = soap.VersionMismatch
		}
		return nil, fail(invalid, "%v", err)
	}
	if c.envelope = in.SOAP; in.SOAP != nil && len(in.SOAP.NotUnderstood) > 0 {
		c.faultCode = soap.MustUnderstand
		return nil, fail(invalid, "a SOAP header that is marked mustUnderstand is not known here")
	}
	if in.Request == nil {
		return nil, fail(invalid, "the message is not an HL7 v3 Ambulance Request")
	}
	return in, nil
}

func (c *itkCaller) acknowledge(x *exchange) reply { return c.repeat(x.message) }

// repeat gives the first answer's text in a wrapper that relates to this transmission.
func (c *itkCaller) repeat(first *store.Message) reply {
	return reply{status: http.StatusOK, body: itk.Acknowledge(c.envelope, cmp.Or(first.Reference, "OK"))}
}

func (c *itkCaller) refuse(err error) reply {
	f := asFailure(err)
	advice := cmp.Or(c.advice, "Pass the call by phone.")
	fault := itk.Fault{Code: itk.RetryableFailure, SOAPCode: c.faultCode, Text: words.Sentence(f.reason) + " " + advice}
	switch f.problem {
	case invalid, tooLarge:
		fault.Code = itk.InvalidMessage
	case denied:
		fault.Code = itk.AccessDenied
	case refused, conflict:
		fault.Code = itk.PermanentFailure
	}
	return reply{status: http.StatusInternalServerError, body: fault.SOAP(c.envelope)}
}
