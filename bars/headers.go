package bars

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/itkbars/itkbars/internal/ids"
)

const (
	headerRequestID     = "X-Request-Id"
	headerCorrelationID = "X-Correlation-Id"
	headerTarget        = "NHSD-Target-Identifier"
	headerOrganisation  = "NHSD-End-User-Organisation"
	headerSoftware      = "NHSD-Requesting-Software"
	headerPractitioner  = "NHSD-Requesting-Practitioner"
	headerUseContext    = "Use-Context"
)

// Headers holds what a request's headers say. Nobody has verified the
// identities in them, not even the national proxy.
type Headers struct {
	RequestID, CorrelationID string // UUIDs, in lower case

	// Target is the service id that the request is for, if given. An id from
	// another directory than the Directory of Services is given as system|value.
	Target       string
	ODS          string // of the end user's organisation, if given
	Software     string // identifier of the requesting software, if given
	Practitioner string // identifier of the requesting practitioner's role, if given
}

// ReadHeaders reads a request's headers. Both ids are required. The NHSD
// headers are optional, and an unreadable one is refused only if it is the
// target, on which delivery depends.
func ReadHeaders(h http.Header) (Headers, error) {
	var read Headers
	var err error
	if read.RequestID, err = readID(h, headerRequestID); err != nil {
		return Headers{}, err
	}
	if read.CorrelationID, err = readID(h, headerCorrelationID); err != nil {
		return Headers{}, err
	}
	if value := h.Get(headerTarget); value != "" {
		var target wireIdentifier
		if !decodeHeader(value, &target) || target.Value == "" || target.System == "" {
			return Headers{}, Malformed.At(headerTarget,
				"must be Base64 of a JSON identifier with a system, such as "+systemService+", and a value")
		}
		if read.Target = target.Value; !SameSystem(target.System, systemService) {
			read.Target = target.System + "|" + target.Value
		}
	}
	read.ODS = identifierIn(h.Get(headerOrganisation), systemODS)
	read.Software = identifierIn(h.Get(headerSoftware), "")
	read.Practitioner = identifierIn(h.Get(headerPractitioner), "")
	return read, nil
}

func readID(h http.Header, name string) (string, error) {
	id := fold(h.Get(name))
	if id == "" {
		return "", Missing.At(name, "this header is required")
	}
	for _, value := range h.Values(name) {
		if !ids.IsUUID(id) || fold(value) != id {
			return "", Malformed.At(name, "must be one UUID")
		}
	}
	return id, nil
}

// echoIDs copies the ids to an answer as they came, even malformed ones, which
// lets the sender tell the refusal from an intermediary's.
func echoIDs(answer, request http.Header) {
	for _, name := range []string{headerRequestID, headerCorrelationID} {
		if value := request.Get(name); value != "" && len(value) <= 128 {
			answer.Set(name, value)
		}
	}
}

type wireIdentifier struct {
	System string `json:"system,omitempty"`
	Value  string `json:"value"`
}

type wireName struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

type wireCoding struct {
	System string `json:"system"`
	Code   string `json:"code"`
}

type wireConcept struct {
	Coding []wireCoding `json:"coding"`
}

// wireResource is the Organization, Device or PractitionerRole in an NHSD header.
type wireResource struct {
	ResourceType string           `json:"resourceType"`
	Identifier   []wireIdentifier `json:"identifier"`
	Name         string           `json:"name,omitempty"`
	DeviceName   []wireName       `json:"deviceName,omitempty"`
	Version      []wireIdentifier `json:"version,omitempty"`
	Code         []wireConcept    `json:"code,omitempty"`
}

func encodeHeader[T wireIdentifier | wireResource](value T) string {
	data, _ := json.Marshal(value) // these types hold nothing that can fail
	return base64.StdEncoding.EncodeToString(data)
}

// decodeHeader takes either Base64 alphabet, with or without padding.
func decodeHeader[T any](value string, into *T) bool {
	value = strings.NewReplacer("-", "+", "_", "/", "=", "").Replace(strings.TrimSpace(value))
	data, err := base64.RawStdEncoding.DecodeString(value)
	return err == nil && json.Unmarshal(data, into) == nil
}

// identifierIn returns the identifier in an NHSD header that has the system, or
// the first one if system is "".
func identifierIn(header, system string) string {
	var resource struct{ Identifier json.RawMessage }
	if header == "" || !decodeHeader(header, &resource) {
		return ""
	}
	var ids []wireIdentifier
	if json.Unmarshal(resource.Identifier, &ids) != nil {
		// Some samples write an object where FHIR has an array.
		ids = make([]wireIdentifier, 1)
		if json.Unmarshal(resource.Identifier, &ids[0]) != nil {
			return ""
		}
	}
	for _, id := range ids {
		if system == "" || SameSystem(id.System, system) {
			return id.Value
		}
	}
	return ""
}
