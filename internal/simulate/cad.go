package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

var errScripted = errors.New("the stand-in was told not to take this message")

// CAD is a stand-in for a dispatch system that takes Ambulance Requests over
// SOAP and ITK, on any path. The zero value is ready to use.
type CAD struct {
	Prefix string    // of its case references; "" gives CAD-0001, CAD-0002...
	Log    io.Writer // gets a line for each message, free of patient data; may be nil

	standIn
	references map[string]string // by request id
	cases      int
}

func (c *CAD) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		http.Error(w, "POST an Ambulance Request in SOAP", http.StatusMethodNotAllowed)
		return
	}
	got := Received{Header: r.Header.Clone()}
	var envelope *soap.Envelope
	if got.Body, got.Err = io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody)); got.Err == nil {
		var broken error
		got.Content, got.Err = ReadRequest(got.Body)
		envelope, got.Request, broken = checkRequest(got.Body)
		got.Err = cmp.Or(got.Err, broken)
	}
	code := itk.InvalidMessage

	c.lock()
	step := next(&c.script)
	if !step.takesEffect() {
		got.Err, code = errScripted, cmp.Or(step.Code, itk.PermanentFailure)
	} else if got.Err == nil {
		got.Reference = c.reference(got.Content)
	}
	c.record(got, step, c.Log, describeRequest(got.Content))
	c.mu.Unlock()

	if !c.play(step, w, r) {
		return
	}
	w.Header().Set("Content-Type", soap.ContentType)
	if got.Err != nil {
		w.WriteHeader(http.StatusInternalServerError)
		w.Write((&itk.Fault{Code: code, Text: got.Err.Error()}).SOAP(envelope))
		return
	}
	w.Write(itk.Acknowledge(envelope, got.Reference))
}

// checkRequest applies the standard's rules. It can refuse a message, but has no say in what it means.
func checkRequest(body []byte) (*soap.Envelope, *hl7v3.Request, error) {
	m, err := convert.Read(body, convert.Limits{Bytes: maxBody})
	if err != nil {
		return nil, nil, err
	}
	if m.Request == nil {
		return m.SOAP, nil, errors.New("the body is not an Ambulance Request")
	}
	if faults := hl7v3.Validate(m.Request); len(faults) > 0 {
		return m.SOAP, m.Request, faults[0]
	}
	return m.SOAP, m.Request, nil
}

// reference gives a repeat or a replacement the reference of its case, and
// anything else a new one.
func (c *CAD) reference(request *Content) string {
	reference := cmp.Or(c.references[request.ID], c.references[request.Replaces])
	if reference == "" {
		c.cases++
		reference = fmt.Sprintf("%s-%04d", cmp.Or(c.Prefix, "CAD"), c.cases)
	}
	if c.references == nil {
		c.references = map[string]string{}
	}
	c.references[request.ID] = reference
	return reference
}

func describeRequest(request *Content) string {
	if request == nil {
		return "CAD received a message"
	}
	kind := "request"
	if request.Replaces != "" {
		kind = "replacement"
	}
	return fmt.Sprintf("CAD received a %s at priority %.10s from %.20s", kind, request.Priority, request.Author)
}
