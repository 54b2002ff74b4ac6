package call

import (
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/words"
)

// A policy is what differs between a referral and a validation.
type policy struct {
	// timed means that the patient waits with our CAD, so the case must end by its breach time.
	timed bool
	// advice ends a fault: what the sender should do instead.
	advice string
	// rejection is the notice for our CAD, given the service's name and its reason. Its short form takes only an ODS code.
	rejection fhirmap.Notice
}

// notCompleted begins every notice that hands a call back to the CAD without an outcome.
const notCompleted = "VALIDATION NOT COMPLETED"

const dispatchNow = notCompleted + ": dispatch at this priority."

var (
	referral = policy{
		advice:    "Pass the call by phone.",
		rejection: fhirmap.Notice{Text: "REJECTED BY %s: %s They are not sending an ambulance.", Short: "REJECTED BY %s: they are not sending an ambulance."},
	}
	validation = policy{
		timed:     true,
		advice:    "Do not wait for a validation: dispatch as usual.",
		rejection: fhirmap.Notice{Text: notCompleted + ": rejected by %s. %s Dispatch at this priority.", Short: dispatchNow},
	}
)

func policyFor(useCase string) policy {
	if isValidation(useCase) {
		return validation
	}
	return referral
}

// timed is true of a validation that we asked for.
func (k *Case) timed() bool { return k.Direction == ToBaRS && policyFor(k.UseCase).timed }

// Advice returns what the sender of an ITK request should do if it does not get through.
func (s *Site) Advice(ods string) string {
	if peer := s.peer(ods); peer != nil {
		return words.Join(" ", policyFor(peer.UseCase).advice, peer.howToRing())
	}
	return referral.advice
}
