package call

import (
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
)

// Direction says which way a case crossed the gateway.
type Direction string

const (
	ToBaRS    Direction = "to-bars"   // an ITK request, sent to a BaRS peer
	FromBaRS  Direction = "from-bars" // a BaRS request, sent to our CAD
	Forwarded Direction = "forwarded" // an ITK request, sent on as ITK
)

// Case is the part of a call that lies between us and one other service.
type Case struct {
	ID                string
	CallID            string
	Direction         Direction
	Sender            string // ODS code of whoever opened it; "" if they gave none
	Peer              string // ODS code: of the sender of a FromBaRS case, else of the destination
	PeerServiceID     string
	UseCase           string
	SenderReference   string
	ReceiverReference string
	ServiceRequestID  string
	BundleID          string // of the original request
	CorrelationID     string
	ClockStart        string // as HL7 v3 writes a time
	Priority          string // the HL7 v3 code
	State             State
	Status            string    // of the receiver's Encounter, as last reported
	StatusAt          time.Time // by the receiver's clock
	Breach            time.Time // of a validation that we asked for
	Timer             time.Time // when the fail-safe is due; zero once it has fired or is not needed
	Attention         Attention
	Patient           Patient
	Standing          *Standing // of the whole call, in its first case alone
	Created, Updated  time.Time // Created never changes
	Revision          int       // how many times it has been saved
	Damaged           bool      // the store could read only a part of it
}

// IsSound is false of a stored case with a value that is none of ours. A strange state would pass for a closed one.
func (k *Case) IsSound() bool {
	states := []State{NotDelivered, Unconfirmed, Active, Cancelled, Rejected, Completed, Breached}
	return slices.Contains(states, k.State) && (k.Timer.IsZero() || k.Timer.Unix() > 0)
}

// IsValidation reports whether the case is of BaRS Application 4.
func (k *Case) IsValidation() bool { return isValidation(k.UseCase) }

func isValidation(useCase string) bool { return strings.HasPrefix(useCase, "a4") }

// Patient is what a list of cases shows of the patient and the incident.
type Patient struct {
	NHSNumber string `json:"nhs_number,omitempty"`
	BirthDate string `json:"birth_date,omitempty"`
	Postcode  string `json:"postcode,omitempty"`
	Complaint string `json:"complaint,omitempty"`
}

// birthDate is "" unless the day is known.
func birthDate(r *hl7v3.Request) string {
	if born, err := hl7v3.ParseTime(r.Patient.BirthTime, time.UTC); err == nil && born.Digits >= len("20060102") {
		return born.Instant.Format(time.DateOnly)
	}
	return ""
}

// isNot goes by the NHS number or, where either has none, by the date of birth.
func (p Patient) isNot(r *hl7v3.Request) bool {
	if p.NHSNumber != "" && r.NHSNumber() != "" {
		return differ(p.NHSNumber, r.NHSNumber())
	}
	return differ(p.BirthDate, birthDate(r))
}

// KeyKind names a way to find a case.
type KeyKind string

const (
	ByID               KeyKind = "id"         // the case's own
	ByMessage          KeyKind = "message"    // the Key of one of its messages
	ByRequestID        KeyKind = "request-id" // of an HL7 v3 request, or an X-Request-Id
	ByReplaced         KeyKind = "replaced"   // a request that was replaced here, but never seen
	ByCaseID           KeyKind = "case-id"    // the sender's
	ByServiceRequestID KeyKind = "service-request-id"
	ByRequestURL       KeyKind = "request-url" // the ServiceRequest's fullUrl, which its sender chose
	ByCorrelationID    KeyKind = "correlation-id"
	ByBundleID         KeyKind = "bundle-id"
	ByReference        KeyKind = "reference" // the sender's or the receiver's
	ByNHSNumber        KeyKind = "nhs-number"
	ByPostcode         KeyKind = "postcode"
	ByCaller           KeyKind = "caller" // who opened it; the value includes the case's id
)

// Key finds cases. Letter case and spaces in its value do not matter. Several cases may share one.
type Key struct {
	Kind  KeyKind
	Value string
}

// The statuses of a receiver's Encounter that the life of a call turns on.
const (
	statusStarted  = "in-progress"
	statusFinished = "finished"
	statusRejected = "cancelled"
)
