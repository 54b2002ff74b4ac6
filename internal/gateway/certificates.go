package gateway

import (
	"crypto/tls"
	"time"

	"github.com/itkbars/itkbars/internal/certs"
)

// reloadEvery is how often the certificates' files are looked at.
const reloadEvery = time.Second

func (g *Gateway) openCertificates() (err error) {
	g.certificates = map[string]*certs.Set{}
	for _, files := range g.config.Certificates() {
		if g.certificates[files.Section], err = certs.Open(files); err != nil {
			return err
		}
	}
	return nil
}

// ListenerTLS returns the settings of the listener itk, bars or admin, or nil if it serves plain HTTP.
func (g *Gateway) ListenerTLS(name string) *tls.Config {
	if set := g.certificates["listen."+name+".tls"]; set != nil {
		return set.Server()
	}
	return nil
}

// AdmitOperator judges a connection to the admin listener by the present certificates, as the
// other listeners do for themselves.
func (g *Gateway) AdmitOperator(state *tls.ConnectionState) error {
	if set := g.certificates["listen.admin.tls"]; set != nil {
		return set.Admit(state)
	}
	return nil
}

func (g *Gateway) watchCertificates() {
	for {
		select {
		case <-g.scheduler.stop:
			return
		case <-time.After(reloadEvery):
		}
		for section, set := range g.certificates {
			if changed, err := set.Reload(); err != nil {
				g.telemetry.Log.Error("certificates not reloaded; the earlier ones stay in use", "section", section, "error", err.Error())
			} else if changed {
				g.telemetry.Log.Info("certificates reloaded", "section", section)
			}
		}
	}
}
