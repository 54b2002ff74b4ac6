package corpus

import (
	"github.com/itkbars/itkbars/fhirmap"
)

// BaRS returns the message as a bundle in JSON, on one line, as part of its case.
func (m Message) BaRS() ([]byte, error) {
	history := &fhirmap.History{}
	for _, earlier := range m.Earlier {
		history.RequestIDs, history.ClockStart = append(history.RequestIDs, earlier.ID), m.Earlier[0].Time
	}
	bundle, _, err := fhirmap.ToBaRS(m.Request, fhirmap.Options{History: history})
	if err != nil {
		return nil, err
	}
	return bundle.AppendJSON(nil), nil
}
