// Package listener is what the ITK and BaRS listeners share: the limits on a port, who may call it,
// and the way in to the gateway. Each turns a request into an event, and an answer into its protocol.
package listener

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/telemetry"
	"github.com/itkbars/itkbars/itk"
)

// Gateway is what a listener hands its messages to.
type Gateway interface {
	// Carry returns by ctx's deadline, or very soon after, even if the work goes on.
	Carry(ctx context.Context, m Incoming) Reply
	// Requests returns our latest answer in each case that has a key, and that the caller opened.
	Requests(ctx context.Context, caller call.Caller, key call.Key) ([]*bars.Message, error)
}

// Options are what a listener is made from.
type Options struct {
	Config       *config.Config
	Site         *call.Site
	Gateway      Gateway
	Certificates map[string]*certs.Set // by section of the configuration
	Telemetry    *telemetry.Telemetry
	Now          func() time.Time
}

// Incoming is a message whose sender is waiting.
type Incoming struct {
	Event call.Event
	Trace telemetry.Trace
	// Payload is that of an ITK request, in case it is to be passed on untouched.
	Payload itk.Request
	// Destination is the ODS code of the far side that the sender waits for, if that counts against a limit.
	Destination string
	// Word puts an answer into the sender's protocol. It may be called more than once, and at the same time.
	Word func(call.Answer) Reply
}

// Reply is an answer in a sender's protocol.
type Reply struct {
	Status   int
	Body     []byte        // as it is journalled
	Resource *fhir.Element // for a BaRS sender, who chooses the format
	Failure  *call.Failure // nil for an acknowledgement
}

// Hash is the digest by which a message is known from another with the same id.
func Hash(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

func problemOf(err error) call.Problem {
	if err == nil {
		return ""
	}
	return call.AsFailure(err).Problem
}
