package console

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/gateway"
)

// An action is something that an operator can do to a case: fill in its fields, check them, confirm.
type action struct {
	Name, Title, Effect string
	done                string
	onItem              bool // it acts on one message of the outbox
	fields              []field
	offered             func(c *gateway.Case, item *call.Message) bool
	do                  doFunc
}

type field struct {
	Name, Label, Hint string
	Choices           []choice // none for text
	Long, Optional    bool
	Value             string
}

type choice struct{ Value, Label string }

// Shown is the value as the operator chose it.
func (f field) Shown() string {
	if i := slices.IndexFunc(f.Choices, func(c choice) bool { return c.Value == f.Value }); i >= 0 {
		return f.Choices[i].Label
	} else if f.Choices != nil {
		return ""
	}
	return f.Value
}

const queued = "The timeline shows when the other service has it."

var actions = []action{{
	Name: "dismiss", Title: "Mark as dealt with", done: "Marked as dealt with.",
	Effect:  "The case leaves the attention list, unless its outbox is stuck. Nothing is sent.",
	offered: func(c *gateway.Case, _ *call.Message) bool { return c.Attention.Dismissible() },
	do: func(ctx context.Context, o gateway.Operator, id string, _ url.Values) (*gateway.Case, error) {
		return o.Dismiss(ctx, id)
	},
}, {
	Name: "status", Title: "Send a status", done: "Status recorded. " + queued,
	Effect: "The service that sent the case is told this status.",
	fields: []field{{Name: "status", Label: "Status", Choices: []choice{
		{"planned", "Not allocated, or stood down"}, {"in-progress", "Allocated"}, {"arrived", "On scene"}, {"finished", "Closed"},
	}}},
	offered: func(c *gateway.Case, _ *call.Message) bool { return c.CanReport() && !c.Case.IsValidation() },
	do:      report(""),
}, {
	Name: "start", Title: "Say that a clinician has started", done: "Interim response recorded. " + queued,
	Effect: "The service that asked for the validation is told that it is under way.",
	offered: func(c *gateway.Case, _ *call.Message) bool {
		return c.CanReport() && c.Case.IsValidation() && c.Status == ""
	},
	do: report("in-progress"),
}, {
	Name: "outcome", Title: "Record the outcome", done: "Outcome recorded. " + queued,
	Effect: "The service that asked for the validation will act on this outcome. It closes the case, and cannot be changed here.",
	fields: []field{
		{Name: "priority", Label: "Priority", Choices: []choice{
			{"C1", "C1, life threatening"}, {"C2", "C2, emergency"}, {"C3", "C3, urgent"}, {"C4", "C4, less urgent"}, {"C5", "C5, NO AMBULANCE"},
		}},
		{Name: "summary", Label: "Summary", Long: true},
		{Name: "disposition", Label: "Disposition", Hint: "A Dx code, such as Dx0116.", Optional: true},
		{Name: "itk_request_id", Label: "Id of a separate ambulance request", Hint: "Give it if you have sent one, so that nobody dispatches twice.", Optional: true},
	},
	offered: func(c *gateway.Case, _ *call.Message) bool { return c.CanConclude() },
	do:      report("finished"),
}, {
	Name: "reject", Title: "Reject the request", done: "Rejection recorded. " + queued,
	Effect: "The service that sent the case is told that you will not act on it. This closes the case and cannot be undone. It changes nothing in your CAD.",
	fields: []field{
		{Name: "reason", Label: "Reason", Choices: []choice{{"RRNA", bars.RejectionDisplay("RRNA")}, {"FC", "Failed contact"}, {"OTH", "Other"}}},
		{Name: "text", Label: "Details", Hint: "Needed if the reason is Other.", Long: true, Optional: true},
	},
	offered: func(c *gateway.Case, _ *call.Message) bool {
		return c.CanReport() && (c.Case.IsValidation() || c.UseCase == "a6t2" || c.UseCase == "a6t3")
	},
	do: report("cancelled"),
}, {
	Name: "cancel", Title: "Cancel the request", done: "The other service has the cancellation.",
	Effect:  "The other service is told to stop acting on this request. This cannot be undone. It changes nothing in your CAD.",
	fields:  []field{{Name: "reason", Label: "Reason", Long: true}},
	offered: func(c *gateway.Case, _ *call.Message) bool { return c.CanCancel() },
	do: func(ctx context.Context, o gateway.Operator, id string, form url.Values) (*gateway.Case, error) {
		return o.Cancel(ctx, id, form.Get("reason"))
	},
}, {
	Name: "retry", Title: "Retry the message", done: "The message is being tried again. The timeline shows the result.",
	Effect: "The gateway sends this message again now.", onItem: true,
	offered: func(c *gateway.Case, item *call.Message) bool { return c.Messages.CanRetry(item) },
	do:      onMessage(gateway.Operator.Retry),
}, {
	Name: "drop", Title: "Drop the message", done: "The message has been taken out of the outbox.",
	Effect: "The gateway stops trying to deliver this message. Do this only once you have passed it on by phone.", onItem: true,
	offered: func(_ *gateway.Case, item *call.Message) bool { return item.Outcome == call.Queued },
	do:      onMessage(gateway.Operator.Drop),
}}

type doFunc = func(ctx context.Context, o gateway.Operator, id string, form url.Values) (*gateway.Case, error)

func report(status string) doFunc {
	return func(ctx context.Context, o gateway.Operator, id string, form url.Values) (*gateway.Case, error) {
		return o.Report(ctx, id, call.Status{
			Status: cmp.Or(status, form.Get("status")), Reason: form.Get("reason"), Text: form.Get("text"), Priority: form.Get("priority"),
			Disposition: form.Get("disposition"), Summary: form.Get("summary"), ITKRequestID: form.Get("itk_request_id"),
		})
	}
}

func onMessage(act func(gateway.Operator, context.Context, string, int) (*gateway.Case, error)) doFunc {
	return func(ctx context.Context, o gateway.Operator, id string, form url.Values) (*gateway.Case, error) {
		number, _ := strconv.Atoi(form.Get("message"))
		return act(o, ctx, id, number)
	}
}

func findAction(name string) *action {
	if i := slices.IndexFunc(actions, func(a action) bool { return a.Name == name }); i >= 0 {
		return &actions[i]
	}
	return nil
}

type actionPage struct {
	casePage
	Action   *action
	Fields   []field
	Item     *entry
	Checking bool // the fields are shown for confirmation, not for editing
	Closed   bool // the case does not allow the action
	Seen     string
	Problem  string
}

// act takes an action only at the step "confirm", and only on the case as the operator saw it.
// That also makes a second click harmless.
func (v *visit) act() error {
	ctx, a := v.r.Context(), findAction(v.r.PathValue("action"))
	if a == nil {
		http.NotFound(v.w, v.r)
		return nil
	}
	c, err := v.g.Peek(ctx, v.r.PathValue("ref"))
	if err != nil {
		return err
	}
	var item *call.Message
	form := url.Values{"message": {v.r.FormValue("message")}}
	if a.onItem {
		number, _ := strconv.Atoi(form.Get("message"))
		if item, err = c.Message(number); err != nil {
			return err
		}
	}
	step, status := v.r.PostFormValue("step"), http.StatusOK
	page := actionPage{Action: a, Fields: slices.Clone(a.fields), Checking: a.fields == nil || step == "check" || step == "confirm"}
	for i := range page.Fields {
		f := &page.Fields[i]
		f.Value = strings.TrimSpace(strings.ReplaceAll(v.r.PostFormValue(f.Name), "\r\n", "\n"))
		if form.Set(f.Name, f.Value); page.Checking && !f.Optional && f.Shown() == "" {
			status, page.Checking, page.Problem = http.StatusBadRequest, false, "Give the "+strings.ToLower(f.Label)+"."
		}
	}
	switch {
	case !a.offered(c, item):
		status, page.Closed, page.Problem = http.StatusConflict, true, "The case does not allow this now. It may have been done already."
	case step != "" && v.r.PostFormValue("seen") != situation(c):
		status, page.Problem = http.StatusConflict, "The case has changed since you opened this form. Nothing more was sent. Check the case before you confirm."
	case step == "confirm" && page.Checking:
		after, err := a.do(ctx, v.operator, c.ID, form)
		if err == nil {
			return v.redirect("/cases/" + c.ID + "?done=" + a.Name + "&at=" + situation(after))
		}
		status, page.Problem = v.g.Explain(err)
		page.Checking = a.fields == nil
	}

	if c, err = v.operator.View(ctx, c.ID, a.Name+" form"); err != nil {
		return err
	}
	if page.casePage, err = v.describeCase(c); err != nil {
		return err
	}
	if page.Seen = situation(c); item != nil {
		page.Item = new(v.entry(c, item))
	}
	return render(v, status, "action", a.Title, page)
}
