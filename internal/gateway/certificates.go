package gateway

import (
	"context"
	"crypto/tls"
	"time"
)

// reloadEvery is how often the certificates' files are looked at.
const reloadEvery = time.Second

// ListenerTLS returns the settings of the listener itk, bars or admin, or nil if it serves plain HTTP.
func (g *Gateway) ListenerTLS(name string) *tls.Config {
	if set := g.loop().certificates["listen."+name+".tls"]; set != nil {
		return set.Server()
	}
	return nil
}

// AdmitOperator judges a connection to the admin listener by the present certificates, as the
// other listeners do for themselves.
func (g *Gateway) AdmitOperator(state *tls.ConnectionState) error {
	if set := g.loop().certificates["listen.admin.tls"]; set != nil {
		return set.Admit(state)
	}
	return nil
}

func (g *Gateway) reloadCertificates(context.Context) error {
	for section, set := range g.loop().certificates {
		if changed, err := set.Reload(); err != nil {
			g.telemetry.Log.Error("certificates not reloaded; the earlier ones stay in use", "section", section, "error", err.Error())
		} else if changed {
			g.telemetry.Log.Info("certificates reloaded", "section", section)
		}
	}
	return nil
}
