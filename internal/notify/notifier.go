package notify

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/store"
)

const (
	// settle is how long a reason must last to be told, and how long a burst must have paused.
	// A notice that the CAD takes at once is no news.
	settle = time.Second
	// longestWait is for a burst that does not pause.
	longestWait = 5 * time.Second
	// longestPause is between attempts on a webhook that fails.
	longestPause = 30 * time.Second
	// mostAnnouncements are kept for a webhook that fails, and announcementsPerPost go in one message.
	mostAnnouncements, announcementsPerPost = 5000, 50
)

// A Notifier keeps a webhook up to date. Tell and Flush are each called often, by one goroutine.
type Notifier struct {
	Store *store.Store
	Log   *slog.Logger
	Now   func() time.Time

	seen map[news]time.Time // when Tell first saw each

	mu            sync.Mutex
	announcements []string
	failure       error // of the last post
	pause         time.Duration
	retryAt       time.Time
}

// news is a reason for attention or, with none, a reminder.
type news struct {
	caseID string
	reason call.Reason
}

// Tell posts the reasons for attention that are new, and the reminders that are due, as one message.
// Replicas take turns. A crash just after a post makes it go again.
func (n *Notifier) Tell(ctx context.Context, w *Webhook) error {
	unlock, err := n.Store.TryLock(ctx, "notify")
	if errors.Is(err, store.ErrLocked) {
		return nil
	} else if err != nil {
		return err
	}
	defer unlock()
	cases, err := n.Store.Untold(ctx, n.Now())
	if err != nil {
		return err
	}
	due, quiet := n.gather(cases)
	if due != nil && n.post(ctx, w, w.describe(due)) {
		quiet = append(quiet, due...)
	}
	if quiet == nil {
		return nil
	}
	for i, u := range quiet {
		quiet[i].Told, quiet[i].RemindAt = u.Attention, time.Time{}
		if isUrgent(u) {
			quiet[i].RemindAt = n.Now().Add(w.Repeat)
		}
	}
	return n.Store.MarkTold(ctx, quiet)
}

// gather returns the cases to tell of now, and those that have turned out to hold no news.
func (n *Notifier) gather(cases []store.Untold) (due, quiet []store.Untold) {
	now, seen := time.Now(), map[news]time.Time{}
	oldest, newest := time.Duration(0), longestWait
	for _, u := range cases {
		reasons := untold(u)
		if reasons == nil && !isUrgent(u) {
			quiet = append(quiet, u)
			continue
		}
		if reasons == nil {
			reasons = []call.Reason{""}
		}
		var age time.Duration
		for _, reason := range reasons {
			key := news{u.ID, reason}
			if seen[key] = n.seen[key]; seen[key].IsZero() {
				seen[key] = now
			}
			age = max(age, now.Sub(seen[key]))
		}
		if oldest, newest = max(oldest, age), min(newest, age); age >= settle {
			due = append(due, u)
		}
	}
	if n.seen = seen; newest < settle && oldest < longestWait {
		return nil, quiet
	}
	return due, quiet
}

// Announce queues news that must not wait for the store. It is kept in memory alone.
func (n *Notifier) Announce(text string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if len(n.announcements) < mostAnnouncements && (n.announcements == nil || n.announcements[len(n.announcements)-1] != text) {
		n.announcements = append(n.announcements, text)
	}
}

// Flush posts what has been announced.
func (n *Notifier) Flush(ctx context.Context, w *Webhook) {
	n.mu.Lock()
	texts := slices.Clone(n.announcements[:min(len(n.announcements), announcementsPerPost)])
	n.mu.Unlock()
	if len(texts) > 0 && n.post(ctx, w, strings.Join(texts, paragraph)) {
		n.mu.Lock()
		defer n.mu.Unlock()
		n.announcements = append([]string(nil), n.announcements[len(texts):]...)
	}
}

// post reports whether the webhook took the text. After a failure it does not try again for a while.
func (n *Notifier) post(ctx context.Context, w *Webhook, text string) bool {
	n.mu.Lock()
	paused := time.Now().Before(n.retryAt)
	n.mu.Unlock()
	if paused {
		return false
	}
	err := w.Post(ctx, text)
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.failure = err; err == nil {
		n.pause = 0
		return true
	}
	n.pause = min(max(2*n.pause, time.Second), longestPause)
	n.retryAt = time.Now().Add(n.pause)
	n.Log.Error("nobody is being notified", "error", err.Error())
	return false
}

// Failure returns the error of the last post, or nil.
func (n *Notifier) Failure() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.failure
}

// Reset forgets a failure, for a webhook that has changed.
func (n *Notifier) Reset() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.failure, n.pause, n.retryAt = nil, 0, time.Time{}
}
