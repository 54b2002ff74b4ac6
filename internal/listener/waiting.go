package listener

import (
	"context"
	"io"
	"time"
)

// halfCloseWithin tells apart two things that look the same on a connection. Some clients close their
// sending side as soon as they have sent, and wait for the answer. One that closes later has given
// up, and its user may have phoned.
const halfCloseWithin = time.Second

// Waiting returns a context that ends when the sender's time is up, or when it hangs up.
func (v *Visit) Waiting() context.Context { return v.waiting }

// watch takes the request's context, with its deadline, which net/http ends at any close.
func (v *Visit) watch(request context.Context) (stop func()) {
	deadline, _ := request.Deadline()
	waiting, end := context.WithDeadline(context.WithoutCancel(request), deadline)
	v.waiting = waiting
	v.noteArrival()
	context.AfterFunc(request, func() {
		if request.Err() == context.Canceled && time.Since(*v.arrived.Load()) > halfCloseWithin {
			end()
		}
	})
	return end
}

func (v *Visit) noteArrival() { v.arrived.Store(new(time.Now())) }

// timedBody is a request's body, which notes each piece, so that a slow one is timed from its end.
type timedBody struct {
	io.ReadCloser
	visit *Visit
}

func (b timedBody) Read(p []byte) (int, error) {
	defer b.visit.noteArrival()
	return b.ReadCloser.Read(p)
}
