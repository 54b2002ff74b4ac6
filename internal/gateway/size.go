package gateway

import (
	"bytes"
	"errors"
	"io"
	"net/http"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
)

// smallLimit is as much as may be read of a message that has no place among the large ones.
const smallLimit = config.LargeMessage - 1

// weigh takes a place for a large message, as soon as it is known to be one.
func (v *visit) weigh(size int) error {
	if size < config.LargeMessage || v.large {
		return nil
	}
	if v.large = v.door.large.Take(""); !v.large {
		return errFullLarge
	}
	return nil
}

// waitFor moves a large message to one of its destination's places, so that a dead peer fills only its own.
func (v *visit) waitFor(destination string) error {
	if !v.large {
		return nil
	}
	if !v.door.large.Take(destination) {
		return errFullLarge
	}
	v.door.large.Free(v.destination)
	v.destination = destination
	return nil
}

// mayGrow is true of a message that has no place among the large ones, and could yet need one.
func (v *visit) mayGrow() bool { return !v.large && v.door.g.config.Limits.MessageSize > smallLimit }

// A bodyReader decodes a body, up to a limit in bytes. Past that, its problem is tooLarge.
type bodyReader func(r *http.Request, limit int) ([]byte, error)

func (v *visit) readBody(r *http.Request, read bodyReader) (data []byte, err error) {
	defer func() { v.bodyRead = err == nil }()
	limit := int(v.door.g.config.Limits.MessageSize)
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
	if data, err = read(&trial, smallLimit); asFailure(err).problem != tooLarge {
		return data, err
	}
	if err := v.weigh(config.LargeMessage); err != nil {
		return nil, err
	}
	trial.Body = io.NopCloser(io.MultiReader(&start, r.Body))
	return read(&trial, limit)
}

// unwrap reads a message, whose ITK payload may be compressed and so be large.
func (v *visit) unwrap(data []byte) (*convert.Message, error) {
	l := v.door.g.config.Limits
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
		return nil, fail(tooLarge, "%v", err)
	}
	return in, err
}

func overLimit(err error) bool {
	f, ok := errors.AsType[finding.Finding](err)
	return ok && f.Kind == finding.Limit
}

func overSize(limit int) error {
	return fail(tooLarge, "the message is over the limit of %d bytes", limit)
}

func readPlain(r *http.Request, limit int) ([]byte, error) {
	if r.ContentLength > int64(limit) {
		return nil, overSize(limit)
	}
	data, err := io.ReadAll(io.LimitReader(r.Body, int64(limit)+1))
	switch {
	case err != nil:
		return nil, fail(unreachable, "not taken: the message was cut short, or too slow to arrive")
	case len(data) > limit:
		return nil, overSize(limit)
	}
	return data, nil
}

// readFHIR adds the advice to phone, since sending the same again may not help.
func (g *Gateway) readFHIR(r *http.Request, limit int) ([]byte, error) {
	data, err := bars.ReadBody(r, limit)
	if errors.Is(err, barsProblems[tooLarge]) {
		return nil, overSize(limit)
	}
	if e, ok := errors.AsType[*bars.Error](err); ok {
		e.Message += g.ringUs()
	}
	return data, err
}
