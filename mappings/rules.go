package mappings

import (
	"slices"
	"sync"

	"go.yaml.in/yaml/v3"
)

// A Rule is an entry in the field catalogue. Ledgers cite its ID.
type Rule struct {
	ID        string `yaml:"id"`
	V3        string `yaml:"v3"`   // the path below AmbulanceRequest, without wrappers
	FHIR      string `yaml:"fhir"` // the path in the bundle's resources
	Direction string `yaml:"direction"`
	Reason    string `yaml:"reason"`
}

var catalogue = sync.OnceValue(func() (rules []Rule) {
	data, err := builtIn.ReadFile("fields.yaml")
	if err == nil {
		err = yaml.Unmarshal(data, &rules)
	}
	if err != nil {
		panic(err)
	}
	return rules
})

// Rules returns the field catalogue. It describes the code, so a site cannot override it.
func Rules() []Rule { return slices.Clone(catalogue()) }
