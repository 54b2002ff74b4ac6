package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// Query chooses a page of cases.
type Query struct {
	Text          string // the whole of a case's id, its peer's ODS code or any of its keys; "" for all
	AttentionOnly bool
	From, Until   time.Time // a case was created at or after From and before Until; zero is no bound
	Offset, Limit int
}

const (
	needsAttention = `(attention <> '')`
	inPeriod       = `created_at >= $1 AND created_at < $2`

	// hasText tests one case, so it suits the few that need attention.
	hasText = `(id = $3 OR peer = $4 OR EXISTS (
		SELECT 1 FROM case_keys WHERE value = $5 AND case_at = cases.created_at AND case_id = cases.id))`
	// newestWithText takes in the first $6 cases that have the text, and reads little more than that from any index.
	newestWithText = `id IN (SELECT CAST($3 AS TEXT)
		UNION ALL SELECT id FROM (
			SELECT id FROM cases WHERE peer = $4 AND ` + inPeriod + ` ORDER BY created_at DESC, id LIMIT $6) AS of_peer
		UNION ALL SELECT case_id FROM case_keys WHERE value = $5 AND case_at < $2 AND case_at >= coalesce((
			SELECT DISTINCT case_at FROM case_keys WHERE value = $5 AND case_at >= $1 AND case_at < $2
			ORDER BY case_at DESC LIMIT 1 OFFSET $6), $1))`
)

// List returns a page of cases: those that need attention, then the rest, each newest first.
// more says whether there is a next page.
func (s *Store) List(ctx context.Context, q Query) (page []*call.Case, more bool, err error) {
	// Two queries, since each can follow an index and a sort of both together cannot.
	urgent, urgentArgs := inPeriod+` AND `+needsAttention, []any{toMicros(q.From), upperBound(q.Until)}
	rest, restArgs := inPeriod+` AND NOT `+needsAttention, urgentArgs
	if text := strings.TrimSpace(q.Text); text != "" {
		urgent, urgentArgs = urgent+` AND `+hasText, append(urgentArgs, strings.ToLower(text), strings.ToUpper(text), s.keyValue(call.Key{Value: text}))
		rest = newestWithText + ` AND ` + rest
	}
	part := func(condition string, args []any, offset, limit int) ([]*call.Case, error) {
		return queryAll(ctx, s.reader, s.scanCase, fmt.Sprintf(`%sWHERE %s ORDER BY created_at DESC, id LIMIT $%d OFFSET $%d`,
			selectCases, condition, len(args)+1, len(args)+2), append(args, limit, offset)...)
	}
	if page, err = part(urgent, urgentArgs, q.Offset, q.Limit+1); err != nil {
		return nil, false, err
	}
	if len(page) <= q.Limit && !q.AttentionOnly {
		before, err := first(queryAll(ctx, s.reader, scanOne[int], `SELECT count(*) FROM cases WHERE `+urgent, urgentArgs...))
		if err != nil {
			return nil, false, err
		}
		if len(urgentArgs) > len(restArgs) {
			restArgs = append(urgentArgs, q.Offset+q.Limit+1) // every match up to the end of this page, and one more
		}
		others, err := part(rest, restArgs, max(q.Offset-before, 0), q.Limit+1-len(page))
		if err != nil {
			return nil, false, err
		}
		page = append(page, others...)
	}
	return page[:min(len(page), q.Limit)], len(page) > q.Limit, nil
}
