package e2e

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/simulate"
)

func TestAnswersMatchTheOpenAPIFile(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	doc := must(openapi3.NewLoader().LoadFromFile(root + "/docs/openapi.yaml"))
	doc.Servers = nil
	router, succeeded := must(gorillamux.NewRouter(doc)), map[string]bool{}
	check := func(status int, method, path, body string) {
		t.Helper()
		got := call(t, method, s.urls.Admin+path, []byte(body))
		if inAPI, ok := strings.CutPrefix(path, "/api"); ok && status != 401 {
			got = s.api(method, inAPI, body)
		}
		got.want(status, "")
		request := must(http.NewRequest(method, path, strings.NewReader(body)))
		request.Header.Set("Content-Type", "application/json")
		route, parameters, err := router.FindRoute(request)
		if err != nil {
			t.Fatalf("%s %s: %v", method, path, err)
		}
		options := &openapi3filter.Options{IncludeResponseStatus: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}
		input := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route, Options: options}
		if err := openapi3filter.ValidateRequest(t.Context(), input); (err != nil) != (status == 400) {
			t.Errorf("%s %s got %d, but the file says: %v", method, path, status, err)
		}
		if err := openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
			RequestValidationInput: input, Status: status, Header: got.header, Body: io.NopCloser(bytes.NewReader(got.body)), Options: options,
		}); err != nil {
			t.Errorf("%s %s: %v", method, path, err)
		}
		succeeded[route.Operation.OperationID] = succeeded[route.Operation.OperationID] || status < 300
	}

	s.openCase()
	s.askCAS()
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	s.send(newRequest(), "RYD").wantReference("SOUTH-0001")
	s.send(requestAt("R1"), "CAS01")
	for _, path := range strings.Fields(`/healthz /readyz /metrics /api/cases /api/cases?limit=1&offset=1&attention=false&q=LS991ZZ&from=2026-03-14&to=2999-01-01
		/api/cases/CAS-0001 /api/cases/CAD-0001/audit /api/cases/CAD-0001/messages/1/bodies/sent`) {
		check(200, "GET", path, "")
	}
	s.peer.Script(simulate.Step{Action: simulate.Refuse, Problem: bars.BrokenRule})
	check(202, "POST", "/api/cases/CAD-0001/status", `{"status": "arrived"}`)
	s.settled("CAD-0001")
	check(200, "POST", "/api/cases/CAD-0001/messages/2/drop", "")
	check(202, "POST", "/api/cases/CAD-0001/messages/2/retry", "")
	check(200, "POST", "/api/cases/CAD-0001/dismiss", "")
	check(200, "POST", "/api/cases/BARS-0001/cancel", `{"reason": "Made own way"}`)
	check(204, "POST", "/api/peers/flush", "")
	check(200, "POST", "/api/reload", "")

	check(400, "GET", "/api/cases?limit=501", "")
	check(400, "GET", "/api/cases?from=yesterday", "")
	check(400, "POST", "/api/cases/CAD-0001/status", `{"status": "arrived", "prority": "C1"}`)
	check(400, "POST", "/api/cases/CAS-0001/cancel", `{}`)
	check(401, "GET", "/api/cases", "")
	check(404, "GET", "/api/cases/NONE", "")
	check(409, "POST", "/api/cases/CAD-0001/cancel", `{"reason": "Left"}`)

	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			equal(t, method+" "+path+" was tried", succeeded[operation.OperationID], true)
		}
	}
}
