package console

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/xmltree"
)

type messagePage struct {
	caseLine
	Message          entry
	Content, Answers []pane
	Ledger           *ledger
	Remade           string // how what made the ledger differs from what made the message
}

// A pane shows one body.
type pane struct{ Title, Text, Link string }

var partTitles = map[call.Part]string{
	call.Received: "As received", call.Amended: "With what stands from earlier versions",
	call.Sent: "As sent", call.Repeat: "As sent again", call.OurAnswer: "Our answer to the sender", call.FarAnswer: "The receiver's answer",
}

func (v *visit) showMessage() error {
	c, m, bodies, err := v.openMessage("view", "")
	if err != nil {
		return err
	}
	panes := func(parts ...call.Part) (all []pane) {
		for _, part := range parts {
			if bodies[part] != nil {
				all = append(all, pane{partTitles[part], readable(bodies[part]), fmt.Sprintf("/cases/%s/messages/%d/%s", c.ID, m.Sequence, part)})
			}
		}
		return all
	}
	page := messagePage{
		caseLine: v.line(c.Case), Message: v.entry(c, m),
		Content: panes(call.Received, call.Amended, call.Sent, call.Repeat), Answers: panes(call.OurAnswer, call.FarAnswer),
	}
	if in, result := v.g.Retranslate(v.r.Context(), c, m, bodies); result != nil {
		page.Ledger, page.Remade = newLedger(in, result), v.remade(m)
	}
	return render(v, http.StatusOK, "message", fmt.Sprint("Message ", m.Sequence), page)
}

func (v *visit) remade(m *call.Message) string {
	switch digest := v.g.Site().Mapping.Tables.Digest(); {
	case m.TablesDigest == "":
		return "an earlier release, whose code tables are not known"
	case m.TablesDigest != digest:
		return fmt.Sprintf("other code tables (%.12s, where today's are %.12s)", m.TablesDigest, digest)
	case m.Version != v.g.Version():
		return "another release (" + m.Version + ")"
	}
	return ""
}

func (v *visit) downloadLedger() error {
	c, m, bodies, err := v.openMessage("download", " ledger")
	if err != nil {
		return err
	}
	_, result := v.g.Retranslate(v.r.Context(), c, m, bodies)
	if result == nil {
		return badRequest{errors.New("the message was not translated, so it has no ledger")}
	}
	data, err := json.MarshalIndent(result.Ledger.Entries(), "", "  ")
	if err == nil {
		attach(v.w, fmt.Sprintf("message-%d-ledger", m.Sequence), append(data, '\n'))
	}
	return err
}

// openMessage reads the message that the path names, and audits that as an action.
func (v *visit) openMessage(action, detail string) (c *gateway.Case, m *call.Message, bodies map[call.Part][]byte, err error) {
	ctx := v.r.Context()
	number, err := messageNumber(v.r)
	if err == nil {
		c, err = v.g.Peek(ctx, v.r.PathValue("ref"))
	}
	if err == nil {
		m, err = c.Message(number)
	}
	if err == nil {
		v.operator.Note(ctx, action, c.ID, fmt.Sprint("message ", number, detail))
		bodies, err = v.g.Bodies(ctx, m)
	}
	return c, m, bodies, err
}

// readable decodes a body, and indents it if it is FHIR in JSON.
func readable(body []byte) string {
	text, _ := xmltree.Decode(body)
	if _, _, err := fhir.Parse(body); err != nil {
		return text // nothing has limited its depth, by which indenting multiplies its size
	}
	var indented bytes.Buffer
	if json.Indent(&indented, []byte(text), "", "  ") == nil {
		return indented.String()
	}
	return text
}
