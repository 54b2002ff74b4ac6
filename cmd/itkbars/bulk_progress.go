package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/itkbars/itkbars/internal/bulk"
)

// A progressMeter draws a bar on a terminal, and writes a line now and then to anything else.
type progressMeter struct {
	out io.Writer
	bar *progressbar.ProgressBar // nil if out is no terminal
	now func() time.Time

	first        bulk.Progress // of the stage, which a resumed run begins part of the way through
	began, shown time.Time
}

const progressSteps = 1000

func newProgressMeter(out io.Writer) *progressMeter {
	m := &progressMeter{out: out, now: time.Now}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		m.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(12),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	return m
}

func (m *progressMeter) show(p bulk.Progress) {
	now, every := m.now(), 10*time.Second
	if m.bar != nil {
		every = 200 * time.Millisecond
	}
	if p.Stage != m.first.Stage {
		m.first, m.began = p, now
	} else if now.Sub(m.shown) < every {
		return
	}
	m.shown = now
	text := fmt.Sprintf("%s: %s messages", p.Stage, humanize.Comma(p.Messages))
	if seconds := now.Sub(m.began).Seconds(); seconds > 0 && p.Done > m.first.Done {
		left := time.Duration(seconds*float64(p.Total-p.Done)/float64(p.Done-m.first.Done)) * time.Second
		text += fmt.Sprintf(", %s/s, %v left", humanize.Comma(int64(float64(p.Messages-m.first.Messages)/seconds)), left)
	}
	steps := p.Done * progressSteps / max(p.Total, 1)
	if m.bar == nil {
		fmt.Fprintf(m.out, "%3d%% %s\n", steps*100/progressSteps, text)
		return
	}
	// A bar that is full would take itself for finished, with a stage still to come.
	m.bar.Set64(min(steps, progressSteps-1))
	m.bar.Describe(text)
}

func (m *progressMeter) clear() {
	if m.bar != nil {
		m.bar.Clear()
	}
}
