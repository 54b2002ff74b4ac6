package simulate

import (
	"bytes"
	"context"
	"errors"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/itk"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func startCAD(t *testing.T, cad *CAD) itk.Client {
	server := httptest.NewServer(cad)
	t.Cleanup(server.Close)
	t.Cleanup(cad.Close)
	return itk.Client{URL: server.URL}
}

func wrap(request *hl7v3.Request) []byte {
	return must(itk.Request{Payload: request.XML(), From: "Y99001", Time: time.Now()}.SOAP())
}

func TestCADKeepsOneReferenceForAChain(t *testing.T) {
	var log bytes.Buffer
	cad := &CAD{Log: &log}
	client := startCAD(t, cad)
	const id = "AAAAAAAA-0000-4000-8000-00000000000"
	for i, c := range []struct{ id, replaces, want string }{
		{id + "1", "", "CAD-0001"},
		{id + "2", "", "CAD-0002"},
		{id + "3", id + "1", "CAD-0001"},
		{id + "4", id + "3", "CAD-0001"},
		{id + "2", "", "CAD-0002"},
		{id + "5", id + "9", "CAD-0003"},
	} {
		request := sample.Request()
		request.ID, request.Replaces = c.id, c.replaces
		body := wrap(request)
		equal(t, "reference", must(client.Send(t.Context(), body)).Reference, c.want)
		got := cad.Accepted()[i]
		equal(t, "record", got.Request.ID+got.Reference+string(got.Body), c.id+c.want+string(body))
	}
	equal(t, "third line", strings.Split(log.String(), "\n")[2], "CAD received a replacement at priority R2 from Y99001: case CAD-0001")
}

func TestCADFaultsBadMessages(t *testing.T) {
	cad := &CAD{}
	client := startCAD(t, cad)
	invalid := sample.Request()
	invalid.ID = "not a UUID"
	for name, body := range map[string][]byte{"not XML": []byte("hello"), "bare": sample.Request().XML(), "invalid": wrap(invalid)} {
		_, err := client.Send(t.Context(), body)
		if fault, ok := errors.AsType[*itk.Fault](err); !ok || fault.Code != itk.InvalidMessage {
			t.Errorf("%s: got %v, want fault 1000", name, err)
		}
	}
	equal(t, "received", len(cad.Received()), 3)
	equal(t, "accepted", len(cad.Accepted()), 0)
}

func TestCADScript(t *testing.T) {
	for action, want := range map[Action]struct {
		outcome itk.Outcome
		taken   int
	}{Refuse: {itk.Refused, 0}, Stall: {itk.Unknown, 0}, Reset: {itk.Unknown, 0}, Garbage: {itk.Unknown, 0}, LoseAnswer: {itk.Unknown, 1}} {
		cad := &CAD{}
		client := startCAD(t, cad)
		cad.Script(Step{Action: action, Delay: time.Millisecond})
		if _, err := client.Send(t.Context(), wrap(sample.Request())); err == nil || itk.OutcomeOf(err) != want.outcome {
			t.Errorf("action %d: got %v, want %v", action, err, want.outcome)
		}
		equal(t, "taken", len(cad.Accepted()), want.taken)
		equal(t, "afterwards", must(client.Send(t.Context(), wrap(sample.Request()))).Reference, "CAD-0001")
	}
}

func TestCloseEndsAStall(t *testing.T) {
	cad := &CAD{}
	client := startCAD(t, cad)
	cad.Script(Step{Action: Stall})
	go func() {
		cad.Wait(t.Context(), 1)
		cad.Close()
	}()
	_, err := client.Send(t.Context(), wrap(sample.Request()))
	equal(t, "failed", err != nil, true)

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = cad.Wait(ended, 2)
	equal(t, "waiting in vain", errors.Is(err, context.Canceled), true)
}
