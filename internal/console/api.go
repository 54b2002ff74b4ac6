package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/xmltree"
)

const maxBodyBytes = 64 << 10

// apiActor names the token's holder in the audit trail. No operator's name can look like it.
const apiActor = "(api)"

type api struct {
	g        *gateway.Gateway
	operator gateway.Operator
}

// badRequest is a fault in the HTTP request itself.
type badRequest struct{ error }

// apiRoutes returns the API's handlers by pattern. docs/openapi.yaml describes each.
func apiRoutes(g *gateway.Gateway) map[string]http.HandlerFunc {
	a := api{g, g.As(apiActor)}
	return map[string]http.HandlerFunc{
		"GET /api/cases":             a.list,
		"GET /api/cases/{ref}":       a.onCase(http.StatusOK, a.show),
		"GET /api/cases/{ref}/audit": a.audit,
		"GET /api/cases/{ref}/messages/{number}/bodies/{part}": a.download,
		"POST /api/cases/{ref}/status":                         a.onCase(http.StatusAccepted, a.status),
		"POST /api/cases/{ref}/cancel":                         a.onCase(http.StatusOK, a.cancel),
		"POST /api/cases/{ref}/dismiss":                        a.onCase(http.StatusOK, a.dismiss),
		"POST /api/cases/{ref}/messages/{number}/retry":        a.onCase(http.StatusAccepted, onItem(a.operator.Retry)),
		"POST /api/cases/{ref}/messages/{number}/drop":         a.onCase(http.StatusOK, onItem(a.operator.Drop)),
		"POST /api/reload":                                     a.reload,
		"POST /api/peers/flush": func(w http.ResponseWriter, r *http.Request) {
			a.operator.FlushPeers(r.Context())
			w.WriteHeader(http.StatusNoContent)
		},
	}
}

func (a api) list(w http.ResponseWriter, r *http.Request) {
	q, err := readQuery(r.URL.Query())
	if err != nil {
		a.writeError(w, err)
		return
	}
	noteSearch(r.Context(), a.operator, q)
	cases, more, err := a.g.Cases(r.Context(), q)
	if err != nil {
		a.writeError(w, err)
		return
	}
	page := Page{Cases: []Case{}}
	for _, c := range cases {
		page.Cases = append(page.Cases, viewCase(a.g.Site(), c, nil))
	}
	if more {
		page.NextOffset = q.Offset + q.Limit
	}
	writeJSON(w, http.StatusOK, page)
}

func (a api) reload(w http.ResponseWriter, r *http.Request) {
	if done, err := a.operator.Reload(r.Context()); err != nil {
		a.writeError(w, err)
	} else {
		writeJSON(w, http.StatusOK, done)
	}
}

func (a api) audit(w http.ResponseWriter, r *http.Request) {
	c, err := a.operator.View(r.Context(), r.PathValue("ref"), "audit trail")
	var events []store.Event
	if err == nil {
		events, err = a.g.Events(r.Context(), c)
	}
	if err != nil {
		a.writeError(w, err)
		return
	}
	view := trail{Events: []event{}}
	for _, e := range events {
		view.Events = append(view.Events, event{e.At, e.Actor, e.Action, e.Detail})
	}
	writeJSON(w, http.StatusOK, view)
}

func (a api) download(w http.ResponseWriter, r *http.Request) {
	if err := download(w, r, a.operator); err != nil {
		a.writeError(w, err)
	}
}

// download sends one of a message's bodies, byte for byte.
func download(w http.ResponseWriter, r *http.Request, operator gateway.Operator) error {
	number, err := messageNumber(r)
	if err != nil {
		return err
	}
	body, err := operator.Download(r.Context(), r.PathValue("ref"), number, call.Part(r.PathValue("part")))
	if err == nil {
		attach(w, fmt.Sprintf("message-%d-%s", number, r.PathValue("part")), body)
	}
	return err
}

// attach sends a file under a type that no browser will render, since a peer wrote its content.
func attach(w http.ResponseWriter, name string, body []byte) {
	text, _ := xmltree.Decode(body)
	switch text = strings.TrimSpace(text); {
	case strings.HasPrefix(text, "<"):
		name += ".xml"
	case strings.HasPrefix(text, "{"), strings.HasPrefix(text, "["):
		name += ".json"
	default:
		name += ".txt"
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	w.Write(body)
}

func messageNumber(r *http.Request) (int, error) {
	number, err := strconv.Atoi(r.PathValue("number"))
	if err != nil {
		return 0, badRequest{errors.New("a message is named by its number in the case")}
	}
	return number, nil
}

// caseAction does something to the case that ref names, and returns the case as it then stands.
type caseAction func(r *http.Request, ref string) (*gateway.Case, error)

func (a api) onCase(success int, act caseAction) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c, err := act(r, r.PathValue("ref"))
		if err != nil {
			a.writeError(w, err)
			return
		}
		writeJSON(w, success, viewCase(a.g.Site(), c.Case, c.Messages))
	}
}

func (a api) show(r *http.Request, ref string) (*gateway.Case, error) {
	return a.operator.View(r.Context(), ref, "")
}

func (a api) dismiss(r *http.Request, ref string) (*gateway.Case, error) {
	return a.operator.Dismiss(r.Context(), ref)
}

func (a api) status(r *http.Request, ref string) (*gateway.Case, error) {
	status, err := readJSON[call.Status](r)
	if err != nil {
		return nil, err
	}
	return a.operator.Report(r.Context(), ref, status)
}

func (a api) cancel(r *http.Request, ref string) (*gateway.Case, error) {
	cancellation, err := readJSON[Cancellation](r)
	if err != nil {
		return nil, err
	}
	return a.operator.Cancel(r.Context(), ref, cancellation.Reason)
}

func onItem(act func(ctx context.Context, ref string, sequence int) (*gateway.Case, error)) caseAction {
	return func(r *http.Request, ref string) (*gateway.Case, error) {
		sequence, err := messageNumber(r)
		if err != nil {
			return nil, err
		}
		return act(r.Context(), ref, sequence)
	}
}

// readJSON refuses an unknown field, which may be a misspelt priority.
func readJSON[T call.Status | Cancellation](r *http.Request) (value T, _ error) {
	data, err := io.ReadAll(io.LimitReader(r.Body, maxBodyBytes+1))
	if err != nil || len(data) > maxBodyBytes {
		return value, badRequest{fmt.Errorf("the body is cut short, or over the limit of %d bytes", maxBodyBytes)}
	}
	text, _ := xmltree.Decode(data) // PowerShell writes a BOM, or UTF-16
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&value); err == nil && decoder.More() {
		err = errors.New("more follows it")
	}
	if err != nil {
		return value, badRequest{fmt.Errorf("the body must be one JSON object of strings: %s", strings.TrimPrefix(err.Error(), "json: "))}
	}
	return value, nil
}

func (a api) writeError(w http.ResponseWriter, err error) {
	status, text := explain(a.g, err)
	writeJSON(w, status, Problem{text})
}

func explain(g *gateway.Gateway, err error) (status int, text string) {
	if _, ok := errors.AsType[badRequest](err); ok {
		return http.StatusBadRequest, err.Error()
	}
	return g.Explain(err)
}

func writeJSON[T Page | Case | trail | gateway.Reloaded | Problem | pulse](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.Encode(value)
}
