package listener

import (
	"bytes"
	"errors"
	"io"
	"net/http"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/httpbody"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// smallLimit is as much as may be read of a message that has no place among the large ones.
const smallLimit = config.LargeMessage - 1

// weigh takes a place for a large message, as soon as it is known to be one.
func (v *Visit) weigh(size int) error {
	if size < config.LargeMessage || v.large {
		return nil
	}
	if v.large = v.port.large.Take(""); !v.large {
		return errFullLarge
	}
	return nil
}

// WaitFor moves a large message to one of its destination's places, so that a dead peer fills only its own.
func (v *Visit) WaitFor(destination string) error {
	if !v.large {
		return nil
	}
	if !v.port.large.Take(destination) {
		return errFullLarge
	}
	v.port.large.Free(v.destination)
	v.destination = destination
	return nil
}

// mayGrow is true of a message that has no place among the large ones, and could yet need one.
func (v *Visit) mayGrow() bool { return !v.large && v.port.Config.Limits.MessageSize > smallLimit }

// A BodyReader decodes a body, up to a limit in bytes. Past that, its problem is TooLarge.
type BodyReader func(r *http.Request, limit int) ([]byte, error)

// ReadBody reads a request within the limits on size.
func (v *Visit) ReadBody(r *http.Request, read BodyReader) (data []byte, err error) {
	defer func() { v.bodyRead = err == nil }()
	r = new(*r)
	r.Body = timedBody{r.Body, v}
	limit := int(v.port.Config.Limits.MessageSize)
	if r.ContentLength > int64(limit) {
		return read(r, limit) // which refuses it unread
	}
	if err := v.weigh(int(r.ContentLength)); err != nil {
		return nil, err
	}
	if !v.mayGrow() || r.ContentLength >= 0 && r.Header.Get("Content-Encoding") == "" {
		return read(r, limit)
	}

	// Its size shows only as it is read. If it proves large, it takes a place and is read again.
	var start bytes.Buffer
	trial := *r
	trial.Body = io.NopCloser(io.TeeReader(r.Body, &start))
	if data, err = read(&trial, smallLimit); problemOf(err) != call.TooLarge {
		return data, err
	}
	if err := v.weigh(config.LargeMessage); err != nil {
		return nil, err
	}
	trial.Body = io.NopCloser(io.MultiReader(&start, r.Body))
	return read(&trial, limit)
}

// Unwrap reads a message, whose ITK payload may be compressed and so be large.
func (v *Visit) Unwrap(data []byte) (*convert.Message, error) {
	l := v.port.Config.Limits
	limits := convert.Limits{Bytes: smallLimit, Depth: l.Depth, Elements: l.Elements}
	if v.mayGrow() {
		if in, err := convert.Read(data, limits); !overLimit(err) {
			return in, err
		}
		if err := v.weigh(config.LargeMessage); err != nil {
			return nil, err
		}
	}
	limits.Bytes = int(l.MessageSize)
	in, err := convert.Read(data, limits)
	if overLimit(err) {
		return nil, call.Fail(call.TooLarge, "%v", err)
	}
	return in, err
}

func overLimit(err error) bool {
	f, ok := errors.AsType[finding.Finding](err)
	return ok && f.Kind == finding.Limit
}

// OverSize refuses a message for its size.
func OverSize(limit int) error {
	return call.Fail(call.TooLarge, "the message is over the limit of %d bytes", limit)
}

// ReadSOAP is a BodyReader for a body that may be compressed, or in MTOM.
func (v *Visit) ReadSOAP(r *http.Request, limit int) ([]byte, error) {
	if r.ContentLength > int64(limit) {
		return nil, OverSize(limit)
	}
	data, err := io.ReadAll(io.LimitReader(r.Body, int64(limit)+1))
	switch {
	case err != nil:
		return nil, call.Fail(call.Unreachable, "not taken: the message was cut short, or too slow to arrive")
	case len(data) > limit:
		return nil, OverSize(limit)
	}
	l := v.port.Config.Limits
	data, err = httpbody.Unpack(r.Header, data, httpbody.Limits{Bytes: limit, XML: xmltree.Limits{Depth: l.Depth, Elements: l.Elements}})
	switch {
	case overLimit(err):
		return nil, call.Fail(call.TooLarge, "%v", err)
	case err != nil:
		return nil, call.Fail(call.Invalid, "%v", err)
	}
	return data, nil
}
