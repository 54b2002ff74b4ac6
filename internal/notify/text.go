package notify

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	mostCases = 10     // in one message
	paragraph = "\n\n" // Teams joins lines that have no blank one between them
)

// A reference is a sender's text. It is shown only if it is plainly a code, and holds no NHS or phone number, nor a name and a date.
var (
	plainCode     = regexp.MustCompile(`^[A-Za-z0-9/-]{0,36}\d[A-Za-z0-9/-]{0,36}$`)
	patientNumber = regexp.MustCompile(`(?i)(^|[/-]|nhs|tel)(\d{3}-?\d{3}-?\d{4}|(0|44)(-?\d){10})($|\D)|[a-z]{4,}-?(19|20)\d{6}$`)
)

// Name says which call a case is, in words that a dispatcher can find it by without the console.
func Name(site *call.Site, k *call.Case) string {
	name := "Case " + k.ID
	if reference := site.CADReference(k); plainCode.MatchString(reference) && !patientNumber.MatchString(reference) {
		name = "Call " + reference
	}
	priority, _ := site.Mapping.Tables.Priority(k.Priority)
	var with string
	if peer := site.PeerOf(k); peer != nil {
		with = "with " + cmp.Or(peer.Name, peer.ODS)
	}
	return words.Join(" ", name, words.Bracketed(words.Join(", ", priority, with)))
}

func isUrgent(u store.Untold) bool {
	return slices.ContainsFunc(u.Attention.Reasons(), call.Reason.Urgent)
}

// describe words any number of cases as one message, the urgent ones first.
func (w *Webhook) describe(cases []store.Untold) string {
	cases = slices.Concat(
		slices.DeleteFunc(slices.Clone(cases), func(u store.Untold) bool { return !isUrgent(u) }),
		slices.DeleteFunc(slices.Clone(cases), isUrgent))
	parts := []string{"a case needs attention."}
	if len(cases) > 1 {
		parts[0] = fmt.Sprint(len(cases), " cases need attention.")
	}
	for _, u := range cases[:min(len(cases), mostCases)] {
		texts := []string{Name(w.Site, u.Case) + ":"}
		if untold(u) == nil {
			texts = append(texts, "STILL WAITING.")
		}
		for _, reason := range u.Attention.Reasons() {
			texts = append(texts, w.Site.Explain(u.Case, reason))
		}
		parts = append(parts, words.Join(" ", append(texts, w.link("/cases/"+u.ID))...))
	}
	if more := len(cases) - mostCases; more > 0 {
		parts = append(parts, words.Join(" ", fmt.Sprint("And ", more, " more."), w.link("/")))
	}
	return strings.Join(parts, paragraph)
}

func (w *Webhook) link(path string) string {
	if w.Console == "" {
		return ""
	}
	return strings.TrimRight(w.Console, "/") + path
}

func untold(u store.Untold) []call.Reason {
	if reasons := slices.DeleteFunc(u.Attention.Reasons(), u.Told.Has); len(reasons) > 0 {
		return reasons
	}
	return nil
}
