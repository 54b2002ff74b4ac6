package console

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/store"
)

const (
	defaultPage = 50
	largestPage = 500
)

// readQuery reads a search, from the API or the form. Its errors quote none of it.
func readQuery(values url.Values) (store.Query, error) {
	offset, badOffset := strconv.ParseUint(cmp.Or(values.Get("offset"), "0"), 10, 30)
	limit, badLimit := strconv.Atoi(cmp.Or(values.Get("limit"), strconv.Itoa(defaultPage)))
	attention, badFlag := strconv.ParseBool(cmp.Or(values.Get("attention"), "false"))
	if errors.Join(badOffset, badLimit, badFlag) != nil || limit < 1 || limit > largestPage {
		return store.Query{}, badRequest{fmt.Errorf("offset must be 0 or more, limit 1 to %d, and attention true or false", largestPage)}
	}
	from, badFrom := startOfDay(values.Get("from"), 0)
	until, badTo := startOfDay(values.Get("to"), 1)
	switch {
	case badFrom != nil || badTo != nil:
		return store.Query{}, badRequest{errors.New("from and to must be dates, such as 2026-03-14")}
	case !until.IsZero() && !from.Before(until):
		return store.Query{}, badRequest{errors.New("the from date must not be after the to date")}
	}
	return store.Query{Text: values.Get("q"), AttentionOnly: attention, From: from, Until: until, Offset: int(offset), Limit: limit}, nil
}

// startOfDay returns midnight in the UK, some days after a date. No date gives the zero time.
func startOfDay(date string, later int) (time.Time, error) {
	if date == "" {
		return time.Time{}, nil
	}
	day, err := time.ParseInLocation(time.DateOnly, date, narrate.London())
	return day.AddDate(0, 0, later), err
}

// noteSearch audits that there was a search, but not its text, which is patient data.
func noteSearch(ctx context.Context, operator gateway.Operator, q store.Query) {
	if q.Text != "" {
		operator.Note(ctx, "search", "", "")
	}
}
