package hl7v3

import (
	"slices"

	"github.com/itkbars/itkbars/internal/words"
)

// LeadWith puts a notice at the head of the primary reason for the call, which
// is the one note that every CAD shows.
func (r *Request) LeadWith(notice string) {
	i := slices.IndexFunc(r.Notes, func(n *Note) bool { return n.Kind == NoteComplaint })
	if i < 0 {
		r.Notes = slices.Insert(r.Notes, 0, &Note{Kind: NoteComplaint, Text: notice})
		return
	}
	r.Notes[i].Text = words.Join(" ", words.Sentence(notice), r.Notes[i].Text)
}
