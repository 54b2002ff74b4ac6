package console

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/xmltree"
)

const (
	maxBodyBytes = 64 << 10
	defaultPage  = 50
	largestPage  = 500
)

type api struct{ g *gateway.Gateway }

// badRequest is a fault in the HTTP request itself.
type badRequest struct{ error }

func (a api) routes() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /api/cases", a.list)
	routes.Handle("GET /api/cases/{ref}", a.onCase(http.StatusOK, a.show))
	routes.Handle("POST /api/cases/{ref}/status", a.onCase(http.StatusAccepted, a.status))
	routes.Handle("POST /api/cases/{ref}/cancel", a.onCase(http.StatusOK, a.cancel))
	routes.Handle("POST /api/cases/{ref}/dismiss", a.onCase(http.StatusOK, a.dismiss))
	routes.Handle("POST /api/cases/{ref}/messages/{n}/retry", a.onCase(http.StatusAccepted, onItem(a.g.Retry)))
	routes.Handle("POST /api/cases/{ref}/messages/{n}/drop", a.onCase(http.StatusOK, onItem(a.g.Drop)))
	routes.HandleFunc("POST /api/peers/flush", func(w http.ResponseWriter, _ *http.Request) {
		a.g.FlushPeers()
		w.WriteHeader(http.StatusNoContent)
	})
	return routes
}

func (a api) list(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	offset, badOffset := strconv.ParseUint(cmp.Or(query.Get("offset"), "0"), 10, 30)
	limit, badLimit := strconv.Atoi(cmp.Or(query.Get("limit"), strconv.Itoa(defaultPage)))
	attention, badFlag := strconv.ParseBool(cmp.Or(query.Get("attention"), "false"))
	if errors.Join(badOffset, badLimit, badFlag) != nil || limit < 1 || limit > largestPage {
		a.writeError(w, badRequest{fmt.Errorf("offset must be 0 or more, limit 1 to %d, and attention true or false", largestPage)})
		return
	}
	cases, more, err := a.g.Cases(r.Context(), store.Query{Text: query.Get("q"), AttentionOnly: attention, Offset: int(offset), Limit: limit})
	if err != nil {
		a.writeError(w, err)
		return
	}
	page := Page{Cases: []Case{}}
	for _, c := range cases {
		page.Cases = append(page.Cases, viewCase(c, nil))
	}
	if more {
		page.NextOffset = int(offset) + limit
	}
	writeJSON(w, http.StatusOK, page)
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
		writeJSON(w, success, viewCase(c.Case, c.Messages))
	}
}

func (a api) show(r *http.Request, ref string) (*gateway.Case, error) {
	return a.g.Case(r.Context(), ref)
}

func (a api) dismiss(r *http.Request, ref string) (*gateway.Case, error) {
	return a.g.Dismiss(r.Context(), ref)
}

func (a api) status(r *http.Request, ref string) (*gateway.Case, error) {
	status, err := readJSON[gateway.Status](r)
	if err != nil {
		return nil, err
	}
	return a.g.Report(r.Context(), ref, status)
}

func (a api) cancel(r *http.Request, ref string) (*gateway.Case, error) {
	cancellation, err := readJSON[Cancellation](r)
	if err != nil {
		return nil, err
	}
	return a.g.Cancel(r.Context(), ref, cancellation.Reason)
}

func onItem(act func(ctx context.Context, ref string, sequence int) (*gateway.Case, error)) caseAction {
	return func(r *http.Request, ref string) (*gateway.Case, error) {
		sequence, err := strconv.Atoi(r.PathValue("n"))
		if err != nil {
			return nil, badRequest{errors.New("a message is named by its number in the case")}
		}
		return act(r.Context(), ref, sequence)
	}
}

// readJSON refuses an unknown field, which may be a misspelt priority.
func readJSON[T gateway.Status | Cancellation](r *http.Request) (value T, _ error) {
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
	status, text := http.StatusBadRequest, err.Error()
	if _, ok := errors.AsType[badRequest](err); !ok {
		status, text = a.g.Explain(err)
	}
	writeJSON(w, status, Problem{text})
}

func writeJSON[T Page | Case | Problem](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.Encode(value)
}
