package bars

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptrace"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/internal/certs"
)

const (
	// attemptTimeout is a little over the 32 s for which the national proxy waits.
	attemptTimeout = 35 * time.Second
	longestBackoff = 2 * time.Second
)

// call is a request, and the test that a 200 answer to it must pass.
type call struct {
	method, path string
	header       http.Header
	body         []byte
	read         func(body []byte) error
}

// attempt is the outcome of sending a call once.
type attempt struct {
	delivery Delivery
	err      error
	retry    bool
	badToken bool
	wait     time.Duration // the least pause that the far side asked for
	status   int
	body     []byte
}

func (c *Client) do(ctx context.Context, request call) (Result, error) {
	result := Result{Delivery: NotDelivered}
	if !isHTTPURL(c.URL) {
		return result, errors.New("the BaRS URL is not an http or https URL")
	}
	pause, renewed := cmp.Or(c.Backoff, 100*time.Millisecond), false
	for {
		a := c.try(ctx, request)
		result.Attempts++
		if a.status != 0 {
			result.Status, result.Body = a.status, a.body
		}
		if a.err == nil {
			result.Delivery = a.delivery
			return result, nil
		}
		// A later failure says nothing of an earlier copy that may have arrived.
		if result.Delivery != Unknown && a.delivery != NotDelivered {
			result.Delivery = a.delivery
		}
		if a.badToken {
			a.retry, renewed = !renewed, true
		}
		if !a.retry || result.Attempts >= cmp.Or(c.Attempts, 5) || !sleep(ctx, max(pause, a.wait)) {
			return result, a.err
		}
		pause = max(pause, min(2*pause, longestBackoff))
	}
}

// sleep pauses, unless ctx would end first or the pause is unreasonably long.
func sleep(ctx context.Context, pause time.Duration) bool {
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) <= pause || pause > attemptTimeout {
		return false
	}
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}

func (c *Client) try(ctx context.Context, request call) attempt {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	header := request.header.Clone()
	var token string
	if c.Tokens != nil {
		var err error
		if token, err = c.Tokens.get(ctx); err != nil {
			return attempt{delivery: NotDelivered, err: err, retry: !errors.Is(err, ErrSignIn) && !errors.Is(err, errTokenSlow)}
		}
		header.Set("Authorization", "Bearer "+token)
	}
	if err := ctx.Err(); err != nil {
		return attempt{delivery: NotDelivered, err: err}
	}

	// Nothing is written before there is a connection. A transport that does
	// not report its progress proves nothing either way.
	var sought, connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { sought.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
	})
	r, err := http.NewRequestWithContext(ctx, request.method, strings.TrimRight(c.URL, "/")+request.path, bytes.NewReader(request.body))
	if err != nil {
		return attempt{delivery: NotDelivered, err: errors.New("the request's URL is not valid")}
	}
	r.Header = header
	response, err := withoutRedirects(c.HTTP).Do(r)
	if err != nil {
		if sought.Load() && !connected.Load() || certs.TurnedAway(err) {
			return attempt{delivery: NotDelivered, err: fmt.Errorf("cannot connect: %w", withoutURL(err)), retry: true}
		}
		return attempt{err: fmt.Errorf("no answer: %w", safeCause(err)), retry: true}
	}
	defer response.Body.Close()

	body, unreadable := readBounded(response.Body, response.Header, cmp.Or(max(c.MaxBytes, 0), defaultLimit)+len(request.body))
	if unreadable != nil {
		err := fmt.Errorf("the HTTP %d answer cannot be read: %s", response.StatusCode, unreadable.text())
		return attempt{err: errors.Join(err, ctx.Err()), retry: true, status: response.StatusCode}
	}
	a := c.judge(request, response, body)
	a.status, a.body, a.wait = response.StatusCode, body, retryAfter(response.Header)
	if a.badToken {
		c.Tokens.forget(token)
	}
	return a
}

// judge decides what an answer says of the delivery, and whether to try again.
func (c *Client) judge(request call, response *http.Response, body []byte) attempt {
	status, proxied := response.StatusCode, c.Tokens != nil
	echoed := true
	for _, name := range []string{headerRequestID, headerCorrelationID} {
		echoed = echoed && fold(response.Header.Get(name)) == fold(request.header.Get(name))
	}
	if status == http.StatusOK {
		if !echoed {
			return attempt{err: errors.New("the HTTP 200 answer does not echo the request's ids"), retry: true}
		}
		if err := request.read(body); err != nil {
			return attempt{err: fmt.Errorf("the HTTP 200 answer is no BaRS answer: %v", err), retry: true}
		}
		return attempt{delivery: Accepted}
	}

	outcome, _, _ := c.parser(0).Parse(body)
	e := ReadOutcome(status, outcome)
	if e == nil || status < 400 {
		err := fmt.Errorf("the HTTP %d answer is neither a BaRS answer nor a BaRS error", status)
		return attempt{err: err, retry: true, badToken: proxied && status == http.StatusUnauthorized}
	}
	fromReceiver := strings.HasPrefix(e.Code, "REC_")
	fromProxy := proxied && !fromReceiver && e.Code != ""
	switch {
	case status == http.StatusRequestTimeout || status == http.StatusTooEarly:
		return attempt{err: e, retry: true}
	case proxied && !fromReceiver && (status == http.StatusUnauthorized || e.Code == "SEND_FORBIDDEN"):
		return attempt{delivery: Refused, err: e, badToken: true}
	case !echoed && (!fromProxy || status == http.StatusConflict):
		err := fmt.Errorf("the answer does not echo the request's ids: %v", e)
		return attempt{err: err, retry: true}
	case e.Is(AlreadyProcessed) && request.method == http.MethodPost:
		return attempt{delivery: Duplicate}
	case status == http.StatusTooManyRequests || e.Issue == "throttled" || strings.HasSuffix(e.Code, "TOO_MANY_REQUESTS"):
		return attempt{delivery: Refused, err: e, retry: true}
	case status < 500 || status == http.StatusNotImplemented:
		return attempt{delivery: Refused, err: e}
	case status != http.StatusInternalServerError && status != http.StatusServiceUnavailable:
		return attempt{err: e, retry: true}
	case proxied:
		// The proxy writes such errors in the receiver's name, and may do so
		// after it has passed the message on.
		return attempt{err: e, retry: status == http.StatusServiceUnavailable}
	}
	return attempt{delivery: Refused, err: e, retry: status == http.StatusServiceUnavailable}
}

func retryAfter(h http.Header) time.Duration {
	value := strings.TrimSpace(h.Get("Retry-After"))
	if seconds, err := strconv.ParseUint(value, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if when, err := http.ParseTime(value); err == nil {
		return time.Until(when)
	}
	return 0
}

// withoutURL strips an HTTP client's error of its URL, since that of a search
// names the patient.
func withoutURL(err error) error { return cmp.Or(errors.Unwrap(err), err) }

// safeCause is withoutURL for an error on an open connection, whose text may
// also quote whatever the far side sent in place of HTTP.
func safeCause(err error) error {
	for _, known := range []error{context.DeadlineExceeded, context.Canceled} {
		if errors.Is(err, known) {
			return known
		}
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network
	}
	return errors.New("the connection closed, or what came back was not HTTP")
}
