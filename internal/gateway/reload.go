package gateway

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/caller"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/internal/listener/barslistener"
	"github.com/itkbars/itkbars/internal/listener/itklistener"
	"github.com/itkbars/itkbars/internal/notify"
)

const defaultRepeat = 5 * time.Minute

// newLoop makes all that depends on the configuration. The listeners' certificates are those in use, if there are any.
func (g *Gateway) newLoop(c *config.Config, inUse map[string]*certs.Set) (_ *loop, err error) {
	l := &loop{shared: g.shared, config: c, certificates: map[string]*certs.Set{}}
	if l.site, err = c.Site(); err != nil {
		return nil, err
	}
	for _, files := range c.Certificates() {
		if set := inUse[files.Section]; set != nil && strings.HasPrefix(files.Section, "listen.") {
			l.certificates[files.Section] = set
		} else if l.certificates[files.Section], err = certs.Open(files); err != nil {
			return nil, err
		}
	}
	if n := c.Notify; n != nil {
		l.webhook = &notify.Webhook{Console: cmp.Or(n.ConsoleURL, g.options.Console), Repeat: cmp.Or(n.Repeat, defaultRepeat), Site: l.site}
		if l.webhook.URL, err = n.Webhook(); err != nil {
			return nil, err
		}
	}
	software := bars.Software{Name: "itkbars", Version: g.version}
	l.callers, err = caller.New(caller.Options{
		Config: c, Mapping: l.site.Mapping, Software: software, Certificates: l.certificates,
		Journal: g.journal, Telemetry: g.telemetry, Now: g.now, Life: g.life,
	})
	if err != nil {
		return nil, err
	}
	ports := listener.Options{Config: c, Site: l.site, Gateway: l, Certificates: l.certificates, Telemetry: g.telemetry, Now: g.now}
	l.itk, l.bars = itklistener.New(ports), barslistener.New(ports, software)
	return l, nil
}

// Reloaded is what came of a reload.
type Reloaded struct {
	TablesDigest string   `json:"tables_digest"`
	NeedRestart  []string `json:"need_restart"` // the keys that have changed, and are not yet in force
}

// Reload reads the configuration, its tables and its secrets again, and takes up all or none.
// A message that is under way finishes as it began.
func (o Operator) Reload(ctx context.Context) (Reloaded, error) {
	g := o.g
	g.reloading.Lock()
	defer g.reloading.Unlock()
	old := g.loop()
	c, needRestart, err := old.config.Reload()
	var l *loop
	if err == nil {
		l, err = g.newLoop(c, old.certificates)
	}
	if g.reloadFailed.Store(err != nil); err != nil {
		g.telemetry.Log.Error("configuration not reloaded; the earlier one stays in use", "error", err.Error())
		o.Note(ctx, "reload-failed", "", "")
		return Reloaded{}, call.Fail(call.Invalid, "nothing was changed: %v", err)
	}
	g.current.Store(l)
	old.callers.Close()
	g.notifier.Reset()
	done := Reloaded{l.site.Mapping.Tables.Digest(), append([]string{}, needRestart...)}
	g.telemetry.Log.Info("configuration reloaded", "tables_digest", done.TablesDigest)
	if needRestart != nil {
		g.telemetry.Log.Warn("some changes need a restart", "keys", strings.Join(needRestart, ", "))
	}
	o.Note(ctx, "reload", "", "tables "+done.TablesDigest)
	return done, nil
}
