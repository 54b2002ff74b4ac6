package config

import (
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/mappings"
)

// Mapping returns the site's code tables and services, as the translation needs them.
func (c *Config) Mapping() (o fhirmap.Options, err error) {
	o.Sender = fhirmap.Service{ODS: c.Service.ODS, Name: c.Service.Name, ServiceID: c.Service.ServiceID, Phone: c.Service.Phone}
	o.Directory = []fhirmap.Service{o.Sender}
	for _, peer := range c.Peers {
		o.Directory = append(o.Directory, fhirmap.Service{ODS: peer.ODS, Name: peer.Name, ServiceID: peer.ServiceID})
	}
	if o.Tables = mappings.Default(); c.Mappings != "" {
		o.Tables, err = mappings.Load(c.Mappings)
	}
	return o, err
}
