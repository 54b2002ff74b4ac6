package caller

import (
	"slices"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/journal"
	"github.com/itkbars/itkbars/itk"
)

// freshFor is how long a wrapper goes again as it is. Receivers commonly refuse one that is five minutes old.
const freshFor = time.Minute

// writeITK wraps a message for the journal, so with no password. request is as it came in, if it came by ITK.
func (c *Callers) writeITK(w call.Write, request itk.Request) call.Written {
	if w.Request != nil {
		request = rewritten(request, w.Request)
	}
	request.Addresses = c.addressesFor(w.To, request.Addresses)
	if w.To != c.Config.Service.ODS || request.Origin == nil {
		request.Origin = new(itk.OriginOf(w.From))
	}
	request = c.address(request, w.Key, w.To)
	body, failure := wrap(request)
	return call.Written{Write: w, Content: call.Content{Bytes: body, Request: w.Request}, TrackingID: request.TrackingID(), Failure: failure}
}

// rewritten gives a request a payload of our own writing, which is of release 2.1 whatever the first was.
func rewritten(request itk.Request, payload *hl7v3.Request) itk.Request {
	request.Payload, request.Namespaces, request.Profile, request.Interaction = payload.XML(), nil, "", ""
	return request
}

// addressesFor keeps the addresses that a request came with, but for those that would lead it elsewhere.
func (c *Callers) addressesFor(to string, addresses []itk.Address) []itk.Address {
	// named returns the ODS code that an address stands for, or "" if we cannot tell.
	named := func(a itk.Address) string {
		own, id := c.Config.Service, a.ServiceID()
		if slices.Contains(own.AlsoKnownAs, a.ODS()) || id != "" && id == own.ServiceID {
			return own.ODS
		}
		for _, peer := range c.Config.Peers {
			if id != "" && id == peer.ServiceID {
				return peer.ODS
			}
		}
		return a.ODS()
	}
	elsewhere := func(a itk.Address) bool { return named(a) != "" && named(a) != to }
	if slices.ContainsFunc(addresses, elsewhere) && !slices.ContainsFunc(addresses, func(a itk.Address) bool { return named(a) == to }) {
		return nil // we route it, so the others were for its old destination too
	}
	return slices.DeleteFunc(slices.Clone(addresses), elsewhere)
}

// address fills in what belongs to one transmission. The seed gives the wrapper's ids.
func (c *Callers) address(request itk.Request, seed, to string) itk.Request {
	far := c.farSides[to]
	request.From, request.To, request.URL = c.Config.Service.ODS, to, far.URL
	request.Seed, request.Time, request.Username = seed, c.Now(), far.credentials.UsernameToken.Username()
	return request
}

func wrap(request itk.Request) ([]byte, *call.Failure) {
	body, err := request.SOAP()
	if err != nil {
		return nil, call.Fail(call.Invalid, "%v", err)
	}
	return body, nil
}

// wireForm returns the bytes to send. They are the journal's, unless the wrapper must be made
// afresh. It then keeps its ids.
func (c *Callers) wireForm(s call.Send) ([]byte, *call.Failure) {
	password, _ := c.farSides[s.To].credentials.UsernameToken.Password()
	if s.Message.Kind == call.Notice {
		request := c.address(itk.Request{Payload: s.Content.Bytes, Origin: new(itk.OriginOf(s.From))}, s.Message.RequestID, s.To)
		request.Password = password
		return wrap(request)
	}
	asWritten := password == "" && s.Marked == nil
	if asWritten && s.Message.Attempts <= 1 {
		return s.Content.Bytes, nil
	}
	sent, err := convert.Read(s.Content.Bytes, journal.AnySize)
	if err != nil || sent.SOAP == nil || sent.ITK == nil {
		return nil, call.ErrBroken
	}
	request := c.address(sent.ITK.Forward(), s.Message.Key, s.To)
	if asWritten && sent.SOAP.To == request.URL && request.Time.Sub(sent.SOAP.Security.Created).Abs() < freshFor {
		return s.Content.Bytes, nil
	}
	if s.Marked != nil {
		request = rewritten(request, s.Marked)
	}
	request.Origin, request.Addresses, request.Password = &sent.ITK.Origin, sent.ITK.Addresses, password
	return wrap(request)
}
