package bulk

import (
	"fmt"
	"io"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/extract"
	"github.com/itkbars/itkbars/internal/finding"
)

const (
	// Packed data is taken for a compression bomb once it gives this much with no message in it,
	wasteLimit = 16 * convert.DefaultMaxBytes
	// beyond so many times its packed size, as a long and quiet log may.
	mostExpansion = 100
	// A scrap is too short to be a message, and is charged as the work that refusing it makes.
	scrapSize, scrapCost = 200, 16 << 10
	// After so many bombs, the rest of their file is not read.
	mostBombs = 4
)

var bomb = finding.New(finding.Limit, "document", fmt.Sprintf("unpacks to far more than the limit of %d bytes "+
	"with no message in it; the rest of this file or entry was not read", convert.DefaultMaxBytes))

// An allowance limits what one source file may unpack to, over all its entries and layers.
type allowance struct {
	waste int64 // since the last message
	bombs int
}

func (a *allowance) earn(packedBytes int) { a.waste -= mostExpansion * int64(packedBytes) }

func (a *allowance) chargeScrap() { a.waste += scrapCost }

func (a *allowance) found(m extract.Message) {
	if len(m.Body) < scrapSize {
		a.chargeScrap()
	} else {
		a.waste = 0
	}
}

func (a *allowance) isVoid() bool { return a.bombs >= mostBombs }

// A rationed reader fails when the allowance is spent. With none, it has no limit.
type rationed struct {
	in        io.Reader
	allowance *allowance
	spent     bool
}

func (r *rationed) Read(p []byte) (int, error) {
	a := r.allowance
	if a != nil && a.waste > wasteLimit {
		r.spent, a.waste, a.bombs = true, 0, a.bombs+1
		return 0, bomb
	}
	n, err := r.in.Read(p)
	if a != nil {
		a.waste += int64(n)
	}
	return n, err
}
