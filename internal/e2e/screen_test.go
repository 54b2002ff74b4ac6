package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
)

func TestUpdateSaysWhatChangedToTheCADAndOnTheCasePage(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	x := s.openCase()
	fresh := readMessage(t, x.Sent.Bundle.JSON())
	fresh.Resources("Location")[0].Set("address.postalCode", "LS99 7QQ")
	update, err := x.Update(fresh.Bundle, time.Now())
	if err != nil {
		t.Fatal(err)
	}
	s.refer(update).wantAccepted("CAD-0001")
	got := s.cad.Accepted()[1].Request
	equal(t, "complaint", got.Complaint(), "UPDATE: address. Chest pain")
	contains(t, notesOf(got), "address: ", "ls99 7qq, was ", "ls99 1zz")

	d := s.signIn()
	d.get("/cases/CAD-0001").want(200, "<b>Address:</b>")
	equal(t, "changes", strings.Count(d.page, "(was "), 1)
	d.get("/cases/CAD-0001/messages/2").want(200, "UPDATE: address")
}

func TestNotesAreFittedToTheCADAndShownInFullInTheConsole(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"BaRS", "ITK"} {
		s, r := newSite(t, "cancel: note", "notes: {max_count: 3, max_length: 100}"), newRequest()
		for i := range 6 {
			r.Notes = append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteOther, Text: fmt.Sprint("Remark ", i, strings.Repeat(" word", 16))})
		}
		r.Notes = append(r.Notes, &hl7v3.Note{Kind: hl7v3.NoteOther, Text: "Son has a knife"})
		if way == "BaRS" {
			s.refer(referralOf(t, r, "a6t1").Bundle).wantAccepted("CAD-0001")
		} else {
			s.send(r, "RX9").wantReference("CAD-0001")
		}
		got := s.cad.Accepted()[0].Request
		equal(t, "notes", len(got.Notes), 3)
		for _, note := range got.Notes {
			equal(t, "fits", utf8.RuneCountInString(note.Text) <= 100, true)
		}
		contains(t, notesOf(got), "son has a knife", "more: see the gateway's console.")
		equal(t, "the last remark reached the CAD", strings.Contains(notesOf(got), "remark 5"), false)
		s.signIn().get("/cases/CAD-0001").want(200, "Remark 5")
	}
}

func TestWorkbenchShowsTheFirstScreen(t *testing.T) {
	t.Parallel()
	d := newSite(t, "cancel: note", "notes: {max_count: 5, max_length: 255}").signIn()
	d.get("/workbench")
	for _, message := range [][]byte{newReferral(t).Bundle.JSON(), sample.Request().XML()} {
		d.post("/workbench", "message", string(message)).want(200, "It holds 5 notes of 255 characters.")
		contains(t, d.page, "<dt>Priority</dt><dd>R2, category C2</dd>", "<dt>1 PRC</dt><dd>Chest pain</dd>")
	}
}
