package telemetry

import (
	"bytes"
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

// A Sink writes the log's lines in the background, so that nothing waits on whoever reads them.
// It drops those that it has no room for, and those that cannot be written.
type Sink struct {
	lines   chan []byte
	flushed chan struct{}
	lost    atomic.Int64
}

// NewSink returns a sink that holds so many lines.
func NewSink(out io.Writer, room int) *Sink {
	s := &Sink{lines: make(chan []byte, room), flushed: make(chan struct{})}
	go s.drain(out)
	return s
}

// Write takes one whole line. It never waits or fails.
func (s *Sink) Write(line []byte) (int, error) {
	select {
	case s.lines <- bytes.Clone(line):
	default:
		s.lost.Add(1)
	}
	return len(line), nil
}

// Lost returns how many lines have been dropped. The sink may be nil.
func (s *Sink) Lost() int64 {
	if s == nil {
		return 0
	}
	return s.lost.Load()
}

// Close waits a little for the last lines to be written. Any that follow are lost.
func (s *Sink) Close() {
	giveUp := time.After(time.Second)
	select {
	case s.lines <- nil:
	case <-giveUp:
		return
	}
	select {
	case <-s.flushed:
	case <-giveUp:
	}
}

func (s *Sink) drain(out io.Writer) {
	defer close(s.flushed)
	var owned int64 // the losses that the log itself has told of
	for line := <-s.lines; line != nil; line = <-s.lines {
		if _, err := out.Write(line); err != nil {
			s.lost.Add(1)
		} else if lost := s.Lost(); lost > owned && len(s.lines) == 0 {
			fmt.Fprintf(out, `{"time":%q,"level":"ERROR","msg":"log lines were lost","lines":%d}`+"\n", time.Now().Format(time.RFC3339Nano), lost-owned)
			owned = lost
		}
	}
}
