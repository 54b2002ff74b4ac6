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

const needsAttention = `(attention <> '')`

// List returns a page of cases: those that need attention, then the rest, each newest first.
// more says whether there is a next page.
func (s *Store) List(ctx context.Context, q Query) (page []*call.Case, more bool, err error) {
	matches, args := `created_at >= $1 AND created_at < $2`, []any{toMicros(q.From), upperBound(q.Until)}
	if text := strings.TrimSpace(q.Text); text != "" {
		matches += ` AND (id = $3 OR peer = $4 OR id IN (SELECT case_id FROM case_keys WHERE value = $5))`
		args = append(args, strings.ToLower(text), strings.ToUpper(text), s.keyValue(call.Key{Value: text}))
	}
	// Two queries, since each can follow an index and a sort of both together cannot.
	part := func(condition string, offset, limit int) ([]*call.Case, error) {
		return queryAll(ctx, s.reader, s.scanCase, fmt.Sprintf(
			`SELECT %s FROM cases WHERE %s AND %s ORDER BY created_at DESC, id LIMIT $%d OFFSET $%d`,
			caseColumns, matches, condition, len(args)+1, len(args)+2), append(args, limit, offset)...)
	}
	if page, err = part(needsAttention, q.Offset, q.Limit+1); err != nil {
		return nil, false, err
	}
	if len(page) <= q.Limit && !q.AttentionOnly {
		urgent, err := first(queryAll(ctx, s.reader, scanOne[int], `SELECT count(*) FROM cases WHERE `+matches+` AND `+needsAttention, args...))
		if err != nil {
			return nil, false, err
		}
		rest, err := part("NOT "+needsAttention, max(q.Offset-urgent, 0), q.Limit+1-len(page))
		if err != nil {
			return nil, false, err
		}
		page = append(page, rest...)
	}
	return page[:min(len(page), q.Limit)], len(page) > q.Limit, nil
}
