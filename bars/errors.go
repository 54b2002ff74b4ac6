package bars

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/finding"
)

// Problem is a row of the standard's error table. It is an error, so that
// errors.Is(err, bars.NotFound) works on an [*Error] from either side.
type Problem struct {
	Status int    // HTTP status
	Code   string // details code, such as REC_CONFLICT
	Issue  string // issue.code, such as duplicate
}

// The errors that a receiver gives.
var (
	Missing          = Problem{400, "REC_BAD_REQUEST", "required"}      // an id header or a parameter
	Malformed        = Problem{400, "REC_BAD_REQUEST", "invalid"}       // a header or the body
	BadValue         = Problem{400, "REC_BAD_REQUEST", "value"}         // a parameter
	BrokenRule       = Problem{400, "REC_BAD_REQUEST", "invariant"}     // of workflow or content
	Unsupported      = Problem{400, "REC_BAD_REQUEST", "not-supported"} // a feature
	Unauthorized     = Problem{401, "REC_UNAUTHORIZED", "security"}
	Forbidden        = Problem{403, "REC_FORBIDDEN", "forbidden"}
	NotFound         = Problem{404, "REC_NOT_FOUND", "not-found"}
	MethodNotAllowed = Problem{405, "REC_METHOD_NOT_ALLOWED", "not-supported"}
	NotAcceptable    = Problem{406, "REC_NOT_ACCEPTABLE", "processing"}
	Timeout          = Problem{408, "REC_TIMEOUT", "timeout"}
	AlreadyProcessed = Problem{409, "REC_CONFLICT", "duplicate"}                 // confirms delivery
	Conflict         = Problem{409, "REC_CONFLICT", "conflict"}                  // a stale update: not delivered
	Unprocessable    = Problem{422, "REC_UNPROCESSABLE_ENTITY", "not-supported"} // a version or use case
	TooEarly         = Problem{425, "REC_TOO_EARLY", "duplicate"}                // the first copy is still in flight
	TooManyRequests  = Problem{429, "REC_TOO_MANY_REQUESTS", "throttled"}
	ServerError      = Problem{500, "REC_SERVER_ERROR", "exception"}
	Transient        = Problem{500, "REC_SERVER_ERROR", "transient"}
	NoStore          = Problem{500, "REC_SERVER_ERROR", "no-store"}
	TooCostly        = Problem{500, "REC_SERVER_ERROR", "too-costly"}
	NotImplemented   = Problem{501, "REC_NOT_IMPLEMENTED", "not-supported"}
	Unavailable      = Problem{503, "REC_UNAVAILABLE", "transient"}
)

// Error returns the row as text, such as "409 REC_CONFLICT duplicate".
func (p Problem) Error() string {
	return strings.Join(strings.Fields(fmt.Sprint(p.Status, " ", p.Code, " ", p.Issue)), " ")
}

// New returns an error of this row. The message must hold no patient data.
func (p Problem) New(message string) *Error { return &Error{Problem: p, Message: message} }

// At is like New, and names the element, header or parameter at fault.
func (p Problem) At(path, message string) *Error {
	return &Error{Problem: p, Path: path, Message: message}
}

// Error is a BaRS error, ours or the far side's. Its text is safe to log.
type Error struct {
	Problem
	Path    string // where the fault is; safe to log
	Message string // our own words; safe to log
	// Diagnostics holds the far side's words. They may contain patient data, so
	// neither Error nor Outcome includes them.
	Diagnostics string

	far bool // read from a far side's answer
}

func (e *Error) Error() string {
	if text := e.text(); text != "" {
		return text + " (" + e.Problem.Error() + ")"
	}
	return e.Problem.Error()
}

func (e *Error) text() string {
	if e.Path == "" {
		return e.Message
	}
	return e.Path + ": " + e.Message
}

// Is matches a [Problem]. Details codes come in many spellings, so the status
// decides, with the issue code where the table has several rows for a status.
func (e *Error) Is(target error) bool {
	p, ok := target.(Problem)
	if !ok || p.Status != e.Status {
		return false
	}
	return p.Issue == e.Issue || p.Status != 400 && p.Status != 409 && p.Status != 500
}

// FromProxy reports whether the national proxy gave the error in its own name. It
// then says nothing of the message, or of what the receiver holds.
func (e *Error) FromProxy() bool {
	return strings.HasPrefix(e.Code, "PROXY_") || strings.HasPrefix(e.Code, "SEND_")
}

// Unwrap gives a fault in a message the form that the other layers report.
func (e *Error) Unwrap() error {
	if e.Path == "" {
		return nil
	}
	return finding.New(finding.Invalid, e.Path, e.Message)
}

// Outcome returns the error as an OperationOutcome, whose id is derived from
// seed: the request id, say.
func (e *Error) Outcome(seed string) *fhir.Element {
	outcome := fhir.New("OperationOutcome")
	outcome.Set("id", deriveID("outcome", seed, e.Error()))
	outcome.Set("meta.profile", ukProfile+"UKCore-OperationOutcome")
	issue := outcome.Add("issue")
	issue.Set("severity", "error")
	issue.Set("code", cmp.Or(e.Issue, "exception"))
	if e.Code != "" {
		addCoding(issue.Add("details"), systemErrors, e.Code, fmt.Sprintf("%d - %s", e.Status, e.Code))
	}
	issue.Set("diagnostics", cmp.Or(e.text(), e.Problem.Error()))
	return outcome
}

// A far side's codes reach our logs, so only those that are plainly codes are kept.
var (
	detailsCode = regexp.MustCompile(`^((REC|SEND|PROXY)_[A-Z_]{1,40}|BAD_REQUEST|UNAUTHORIZED|FORBIDDEN|NOT_FOUND|` +
		`METHOD_NOT_ALLOWED|NOT_ACCEPTABLE|TIMEOUT|CONFLICT|UNPROCESSABLE_ENTITY|TOO_EARLY|TOO_MANY_REQUESTS|` +
		`SERVER_ERROR|NOT_IMPLEMENTED|(SERVICE_)?UNAVAILABLE)$`)
	issueCodes = strings.Fields(`invalid structure required value invariant security login unknown expired forbidden
		suppressed processing not-supported duplicate multiple-matches not-found deleted too-long code-invalid extension
		too-costly business-rule conflict transient lock-error no-store exception timeout incomplete throttled informational`)
)

// ReadOutcome returns the error in an OperationOutcome that came with an HTTP
// status, from a receiver or from the national proxy. It returns nil if the
// resource is no OperationOutcome or has no issue.
func ReadOutcome(status int, outcome *fhir.Element) *Error {
	issues := outcome.All("issue")
	if len(issues) == 0 || outcome.ResourceType != "OperationOutcome" {
		return nil
	}
	issue := issues[0]
	for _, candidate := range issues {
		if oneOf(fold(candidate.Get("severity")), "error", "fatal") {
			issue = candidate
			break
		}
	}
	e := &Error{Problem: Problem{Status: status}, Message: "the far side answered with an error", far: true}
	e.Diagnostics = cmp.Or(issue.Get("diagnostics"), issue.Get("details.text"))
	for _, code := range issue.All("details.coding.code") {
		if value := strings.ToUpper(strings.TrimSpace(code.Value)); e.Code == "" && detailsCode.MatchString(value) {
			e.Code = value
		}
	}
	switch code := fold(issue.Get("code")); {
	case code == "429": // the proxy's spelling
		e.Issue = "throttled"
	case oneOf(code, issueCodes...):
		e.Issue = code
	}
	return e
}

// asError returns the BaRS error in err. The text of any other error is
// withheld, since nothing says that it is fit to send.
func asError(err error) *Error {
	unexplained := ServerError.New("the request could not be processed")
	if e, ok := errors.AsType[*Error](err); ok {
		if e.far {
			// Passed on, a far side's 409 would confirm a delivery to us.
			return unexplained
		}
		return e
	}
	if p, ok := errors.AsType[Problem](err); ok {
		return &Error{Problem: p}
	}
	if f, ok := errors.AsType[finding.Finding](err); ok {
		return Malformed.At(f.Path, f.Message)
	}
	return unexplained
}
