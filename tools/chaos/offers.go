package main

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/simulate"
)

var (
	versionMark = regexp.MustCompile(`Chaos call \d+ version (\d+)`)
	replyMark   = regexp.MustCompile(`Chaos reply \d+`)
)

// versionNumber goes by the complaint, which reaches every kind of far side. A note may quote an earlier one.
func versionNumber(c *simulate.Content) (number int) {
	for _, found := range versionMark.FindAllStringSubmatch(c.Text, -1) {
		n, _ := strconv.Atoi(found[1])
		number = max(number, n)
	}
	return number
}

// addOffers files what one far side received under its calls. It returns how many whole messages
// could not be read, or belong to no call.
func addOffers(records []*record, place string, received []simulate.Received, start time.Time) (unreadable int) {
	for _, got := range received {
		if got.Header.Get("Content-Length") != strconv.Itoa(len(got.Body)) && got.Content == nil {
			continue // cut short by a kill
		}
		number := -1
		if got.Content != nil {
			number = callNumber(got.Content.NHSNumber)
		}
		if number < 0 || number >= len(records) {
			unreadable++
			continue
		}
		r, c := records[number], got.Content
		r.offers = append(r.offers, offer{
			message: message{Content: *c, kind: r.kindOf(place, c), number: versionNumber(c), mark: replyMark.FindString(c.Text), incident: got.Reference},
			place:   place, id: cmp.Or(got.Header.Get("X-Request-Id"), c.ID), at: got.At.Sub(start),
			taken: got.Err == nil, refused: got.Action == simulate.Refuse,
		})
	}
	return unreadable
}

func (r *record) kindOf(place string, c *simulate.Content) kind {
	switch {
	case c.Kind == simulate.Response:
		return status
	case c.Kind == simulate.Cancellation, strings.Contains(c.Complaint, "CANCELLED BY SENDER"):
		return cancellation
	case place == ourCAD && r.flow == fromCAD && !r.sent(func(a attempt) bool { return a.kind == version && a.ID == c.ID }):
		return notice
	}
	return version
}
