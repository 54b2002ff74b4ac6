package store

import (
	"testing"
	"time"
)

func TestGarbledAttentionIsToldOnce(t *testing.T) {
	t.Parallel()
	for _, garbled := range []string{`CAST('breached' AS BLOB)`, `x'ff00fe'`, `CAST(x'62ff' AS TEXT)`} {
		s := open(t, engines["sqlite"](t), nil)
		save(t, s, sampleChange("one"))
		exec(t, s, `UPDATE cases SET attention = `+garbled)
		cases, err := s.Untold(t.Context(), time.Now())
		same(t, len(cases), err, 1)
		cases[0].Told = cases[0].Attention
		succeed(t, s.MarkTold(t.Context(), cases))
		cases, err = s.Untold(t.Context(), time.Now())
		same(t, len(cases), err, 0)
		counts, err := s.Counts(t.Context())
		same(t, counts.Attention, err, 1)
	}
}
