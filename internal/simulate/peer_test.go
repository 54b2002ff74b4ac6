package simulate

import (
	"bytes"
	"errors"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/testkit"
)

func startPeer(t *testing.T, peer *Peer) *bars.Client {
	server := httptest.NewServer(peer)
	t.Cleanup(server.Close)
	t.Cleanup(peer.Close)
	return &bars.Client{URL: server.URL, Target: "2222222222", Attempts: 1}
}

func referral(t *testing.T) *bars.Message {
	return must(readMessage(testkit.Read(t, "../../bars/testdata/referral.json")))
}

func post(bundle *fhir.Element) bars.Request {
	return bars.Request{RequestID: uuid.NewString(), CorrelationID: uuid.NewString(), Body: bundle.JSON()}
}

func refused(t *testing.T, client *bars.Client, what string, bundle *fhir.Element, want bars.Problem) {
	t.Helper()
	if _, err := client.Send(t.Context(), post(bundle)); !errors.Is(err, want) {
		t.Errorf("%s: got %v, want %v", what, err, want)
	}
}

func TestPeerCarriesACase(t *testing.T) {
	var log bytes.Buffer
	peer := &Peer{Log: &log}
	client, ctx := startPeer(t, peer), t.Context()
	equal(t, "supported", must(client.Supports(ctx, "a6t3")), true)

	x := bars.Exchange{Sent: referral(t)}
	x.Answer = must(client.Send(ctx, post(x.Sent.Bundle))).Answer
	id := x.Answer.ServiceRequestID()
	equal(t, "reference", x.Answer.CaseReference(), "BARS-0001")
	equal(t, "found by patient", must(client.Recover(ctx, x.Sent)).Get("id"), id)
	equal(t, "another patient", len(must(client.Search(ctx, bars.Search{NHSNumber: "9990000026"}))), 0)

	early, late := must(x.Update(x.Sent.Bundle, time.Now())), must(x.Update(x.Sent.Bundle, time.Now().AddDate(9, 0, 0)))
	equal(t, "after an update", must(client.Send(ctx, post(late))).Answer.CaseReference(), "BARS-0001")
	must(client.Send(ctx, post(must(x.Answer.Respond(bars.StatusChange{Status: "arrived", Now: time.Now()})))))
	equal(t, "log", log.String(), "BaRS peer received a6t3 request from RX9: case BARS-0001\n"+
		"BaRS peer received a6t3 update from RX9: case BARS-0001\nBaRS peer received a6t3 status response from AMB123\n")
	refused(t, client, "stale update", early, bars.Conflict)
	refused(t, client, "reused Bundle.id", x.Sent.Bundle, bars.BrokenRule)

	cancellation := must(x.Cancel("Not needed", time.Now()))
	must(client.Send(ctx, post(cancellation)))
	equal(t, "status", must(client.ServiceRequest(ctx, id)).Get("status"), "revoked")
	refused(t, client, "second cancellation", cancellation, bars.Conflict)
	equal(t, "completed", peer.Complete("BARS-0001"), true)
	equal(t, "status", must(client.ServiceRequest(ctx, id)).Get("status"), "completed")
	equal(t, "first lookup", peer.Lookups()[0], "/metadata")
}

func TestPeerRefuses(t *testing.T) {
	client := startPeer(t, &Peer{})
	invalid, noConsent := referral(t), referral(t)
	invalid.Patient().Set("birthDate", "yesterday")
	noConsent.Resources("Consent")[0].Set("category.coding.code", "RES")
	refused(t, client, "invalid FHIR", invalid.Bundle, bars.Malformed)
	refused(t, client, "other consent", noConsent.Bundle, bars.BrokenRule)
	unknown := bars.Exchange{Sent: referral(t), ServiceRequestID: "unknown"}
	refused(t, client, "unknown case", must(unknown.Cancel("Not needed", time.Now())), bars.NotFound)
	refused(t, startPeer(t, &Peer{ServiceID: "3"}), "another service", referral(t).Bundle, bars.BrokenRule)
	refused(t, startPeer(t, &Peer{UseCases: []string{"a4t1"}}), "use case", referral(t).Bundle, bars.Unprocessable)
}

func TestPeerTakesOneOfManyCopies(t *testing.T) {
	peer := &Peer{}
	client, request := startPeer(t, peer), post(referral(t).Bundle)
	var senders sync.WaitGroup
	for range 20 {
		senders.Go(func() { must(client.Send(t.Context(), request)) })
	}
	senders.Wait()
	equal(t, "received", len(peer.Received()), 20)
	equal(t, "accepted", len(peer.Accepted()), 1)
}

func TestPeerAnswersLate(t *testing.T) {
	peer, release, first := &Peer{}, make(chan struct{}), make(chan bars.Result)
	client, request := startPeer(t, peer), post(referral(t).Bundle)
	peer.Script(Step{Action: AnswerLate, Until: release})
	go func() { first <- must(client.Send(t.Context(), request)) }()
	equal(t, "taken at once", must(peer.Wait(t.Context(), 1))[0].Reference, "BARS-0001")
	_, err := client.Send(t.Context(), request)
	equal(t, "meanwhile too early", errors.Is(err, bars.TooEarly), true)
	close(release)
	equal(t, "first", (<-first).Delivery, bars.Accepted)
	equal(t, "afterwards", must(client.Send(t.Context(), request)).Delivery, bars.Duplicate)
}

func TestPeerScript(t *testing.T) {
	for action, want := range map[Action][2]bars.Delivery{
		Refuse:     {bars.Refused, bars.Accepted},
		Stall:      {bars.Unknown, bars.Accepted},
		Reset:      {bars.Unknown, bars.Accepted},
		Garbage:    {bars.Unknown, bars.Accepted},
		LoseAnswer: {bars.Unknown, bars.Duplicate},
	} {
		peer := &Peer{}
		client, request := startPeer(t, peer), post(referral(t).Bundle)
		peer.Script(Step{Action: action, Delay: time.Millisecond})
		for _, delivery := range want {
			got, _ := client.Send(t.Context(), request)
			equal(t, "delivery", got.Delivery, delivery)
		}
	}
	peer := &Peer{}
	peer.ScriptLookups(Step{Action: Refuse, Problem: bars.Unavailable})
	_, err := startPeer(t, peer).Metadata(t.Context())
	equal(t, "lookup refused", errors.Is(err, bars.Unavailable), true)
}

func TestPeerTakesOfficialRequestsAndResponses(t *testing.T) {
	for _, file := range testkit.Examples(t, "bars/examples/*.xml") {
		m, err := readMessage(testkit.Read(t, file))
		if err == nil && (m.Kind == bars.NewRequest || m.Kind == bars.Response) {
			_, err = startPeer(t, &Peer{}).Send(t.Context(), post(m.Bundle))
		}
		equal(t, file, err, nil)
	}
}
