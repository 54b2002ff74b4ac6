package bars

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/itkbars/itkbars/fhir"
)

const defaultLimit = 4 << 20

// zippers are reused, since each holds over a megabyte.
var zippers = sync.Pool{New: func() any {
	w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	return w
}}

// ReadBody returns the body of a request, unzipped if need be. The limit, in
// bytes, applies both before and after unzipping; zero means 4 MiB.
func ReadBody(r *http.Request, limit int) ([]byte, error) {
	if contentType := r.Header.Get("Content-Type"); contentType != "" {
		if _, known := formatOf(readItem(contentType).name); !known {
			return nil, Unsupported.At("Content-Type", "must be application/fhir+json or application/fhir+xml")
		}
	}
	if limit <= 0 {
		limit = defaultLimit
	}
	if r.ContentLength > int64(limit) {
		return nil, tooLong(limit)
	}
	data, err := readBounded(r.Body, r.Header, limit)
	if err != nil {
		return nil, err
	}
	if len(data) == 0 {
		return nil, Missing.At("body", "is empty")
	}
	return data, nil
}

func tooLong(limit int) *Error {
	return Problem{400, "REC_BAD_REQUEST", "too-long"}.At("body", fmt.Sprintf("is over the limit of %d bytes", limit))
}

var unzippers = sync.Pool{New: func() any { return new(gzip.Reader) }}

func readBounded(body io.Reader, h http.Header, limit int) ([]byte, *Error) {
	wire := &io.LimitedReader{R: body, N: int64(limit) + 1}
	var plain io.Reader = wire
	switch fold(h.Get("Content-Encoding")) {
	case "", "identity":
	case "gzip", "x-gzip":
		unzipped := unzippers.Get().(*gzip.Reader)
		defer unzippers.Put(unzipped)
		if unzipped.Reset(wire) != nil {
			return nil, Malformed.At("body", "is not gzip, as Content-Encoding says")
		}
		plain = io.LimitReader(unzipped, int64(limit)+1)
	default:
		return nil, Unsupported.At("Content-Encoding", "must be gzip, or absent")
	}
	data, err := io.ReadAll(plain)
	if over, ok := errors.AsType[*http.MaxBytesError](err); ok {
		limit, wire.N = int(over.Limit), 0
	}
	if wire.N == 0 || len(data) > limit {
		return nil, tooLong(limit)
	}
	if err != nil {
		return nil, Malformed.At("body", "is cut short, damaged or too slow to arrive")
	}
	return data, nil
}

// Write answers a request with a resource: in the format that [Negotiate]
// chooses, zipped if the request allows, and with the request's ids echoed.
func Write(w http.ResponseWriter, r *http.Request, status int, resource *fhir.Element) error {
	format, _ := Negotiate(r) // a request that accepts nothing still needs its 406
	h := w.Header()
	echoIDs(h, r.Header)
	h.Set("Content-Type", format.ContentType()+"; charset=utf-8")
	h.Set("Cache-Control", "no-store")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Vary", "Accept, Accept-Encoding")
	body := format.Encode(resource)
	// Errors stay plain: the national proxy replaces those that it cannot read.
	if status != http.StatusOK || !acceptsGzip(r.Header) {
		h.Set("Content-Length", strconv.Itoa(len(body)))
		w.WriteHeader(status)
		_, err := w.Write(body)
		return err
	}
	h.Set("Content-Encoding", "gzip")
	w.WriteHeader(status)
	zipped := zippers.Get().(*gzip.Writer)
	defer zippers.Put(zipped)
	zipped.Reset(w)
	if _, err := zipped.Write(body); err != nil {
		return err
	}
	return zipped.Close()
}

// WriteError answers a request with an OperationOutcome. An [*Error] or a
// [Problem] goes as it is, and a parser's refusal as [Malformed]. Any other
// error becomes a [ServerError] that says nothing of its cause, and so does one
// that a [Client] returned, which is about another exchange.
func WriteError(w http.ResponseWriter, r *http.Request, err error) error {
	e := asError(err)
	return Write(w, r, e.Status, e.Outcome(r.Header.Get(headerRequestID)))
}
