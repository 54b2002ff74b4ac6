package config

import (
	"errors"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/mappings"
)

// Mapping returns the site's code tables and services, as the translation needs them.
func (c *Config) Mapping() (o fhirmap.Options, err error) {
	o.Sender = fhirmap.Service{ODS: c.Service.ODS, Name: c.Service.Name, ServiceID: c.Service.ServiceID, Phone: c.Service.Phone}
	o.NoteLimits = fhirmap.NoteLimits(c.CAD.Notes)
	o.TriageSystem = fhirmap.TriageSystem(c.CAD.TriageSystem)
	o.Directory = []fhirmap.Service{o.Sender}
	for _, peer := range c.Peers {
		o.Directory = append(o.Directory, fhirmap.Service{ODS: peer.ODS, Name: peer.Name, ServiceID: peer.ServiceID})
		if p := peer.BaRS; p != nil {
			o.Dialects = append(o.Dialects, fhirmap.Dialect{ODS: peer.ODS, UseCase: p.UseCase, Version: p.Version, SimulatorStatuses: p.Statuses == simulatorStatuses})
		}
	}
	if o.Tables = mappings.Default(); c.Mappings != "" {
		o.Tables, err = mappings.Load(c.Mappings)
	}
	return o, err
}

// StrayTables returns the files in the mappings folder that Site passes over, as an error, or nil.
func (c *Config) StrayTables() error {
	_, err := c.Mapping()
	if stray, ok := errors.AsType[*mappings.StrayError](err); ok {
		return stray
	}
	return nil
}

// Site returns as much of the configuration as the life of a call depends on.
func (c *Config) Site() (*call.Site, error) {
	mapping, err := c.Mapping()
	// A gateway that started before must still start. It warns instead.
	if stray, ok := errors.AsType[*mappings.StrayError](err); ok {
		mapping.Tables = stray.Tables
	} else if err != nil {
		return nil, err
	}
	site := &call.Site{
		Service: mapping.Sender, AlsoKnownAs: c.Service.AlsoKnownAs, Mapping: mapping,
		HasCAD: c.CAD.URL != "", HasProxy: c.Proxy != nil, CancelByPhone: c.CAD.Cancel == CancelRefuse,
		InterimByNotice: c.CAD.Interim == interimByNote,
	}
	for _, p := range c.Peers {
		peer := call.Peer{ODS: p.ODS, Name: p.Name, ServiceID: p.ServiceID, Phone: p.Phone, NamesCertificates: p.ClientNames != nil}
		if p.BaRS != nil {
			peer.UseCase, peer.Breach = p.BaRS.UseCase, map[mappings.Category]time.Duration{}
			for _, category := range p.BaRS.Priorities {
				peer.Breach[mappings.Category(category)] = p.BaRS.BreachFor(category)
			}
		}
		site.Peers = append(site.Peers, peer)
	}
	for _, far := range c.FarSides() {
		if far.MarkRepeats {
			site.MarkRepeats = append(site.MarkRepeats, far.ODS)
		}
	}
	return site, nil
}
