package config

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/xmltree"
)

const (
	// MaxHeaderBytes bounds the HTTP headers of a request, and of a far side's answer.
	MaxHeaderBytes = 64 << 10
	// LargeMessage is the size from which a message counts against Limits.LargeInFlight.
	LargeMessage = 512 << 10

	minDepth, maxDepth = 20, 1000
)

// Limits bound what callers and far sides can cost.
type Limits struct {
	// These three apply to far sides' answers too.
	MessageSize Size `yaml:"message_size"` // before and after decompression
	Depth       int  `yaml:"depth"`
	Elements    int  `yaml:"elements"`

	ReadTime time.Duration `yaml:"read_time"` // for a request's headers, and again for its body
	IdleTime time.Duration `yaml:"idle_time"` // between requests on a connection

	InFlight               int `yaml:"in_flight"`       // on each listener
	LargeInFlight          int `yaml:"large_in_flight"` // likewise
	InFlightPerDestination int `yaml:"in_flight_per_destination"`

	Rate  int `yaml:"rate"` // requests a second from one sender
	Burst int `yaml:"burst"`
}

func (l *Limits) setDefaults() {
	tree := xmltree.Limits{Depth: l.Depth, Elements: l.Elements}.OrDefault()
	l.MessageSize, l.Depth, l.Elements = cmp.Or(l.MessageSize, 4<<20), tree.Depth, tree.Elements
	l.ReadTime, l.IdleTime = cmp.Or(l.ReadTime, 10*time.Second), cmp.Or(l.IdleTime, 2*time.Minute)
	l.InFlight, l.LargeInFlight = cmp.Or(l.InFlight, 1024), cmp.Or(l.LargeInFlight, 4)
	l.InFlightPerDestination = cmp.Or(l.InFlightPerDestination, max(l.InFlight/4, 1))
	l.Rate = cmp.Or(l.Rate, 1000)
	l.Burst = cmp.Or(l.Burst, 2*l.Rate)
}

func (d *document) checkLimits(l Limits) {
	if l.Depth < minDepth || l.Depth > maxDepth {
		d.fail("limits.depth", "must be from %d to %d", minDepth, maxDepth)
	}
	if l.InFlightPerDestination > l.InFlight {
		d.fail("limits.in_flight_per_destination", "must not be more than limits.in_flight")
	}
}

// Size is a number of bytes, written bare or with KiB or MiB.
type Size int

func parseSize(text string) (Size, bool) {
	unit := int64(1)
	if number, found := strings.CutSuffix(text, "KiB"); found {
		text, unit = number, 1<<10
	} else if number, found := strings.CutSuffix(text, "MiB"); found {
		text, unit = number, 1<<20
	}
	count, err := strconv.ParseInt(strings.TrimSpace(text), 10, 32)
	size := count * unit
	return Size(size), err == nil && size >= 1<<10 && size <= 256<<20
}
