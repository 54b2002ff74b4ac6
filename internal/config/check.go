package config

import (
	"fmt"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/narrate"
)

var (
	referralUseCases   = []string{"a6t1", "a6t2", "a6t3"}
	validationUseCases = []string{"a4t1", "a4t2", "a4t3"}

	odsPattern       = regexp.MustCompile(`^[A-Z0-9]{2,12}$`)
	serviceIDPattern = regexp.MustCompile(`^[A-Za-z0-9._-]+$`)
)

// barsAnswerLimit is the time within which BaRS makes a receiver answer.
const barsAnswerLimit = 5 * time.Second

func (d *document) check(c *Config) {
	speaksBaRS := c.Listen.BaRS != nil ||
		c.Listen.ITK != nil && slices.ContainsFunc(c.Peers, func(p Peer) bool { return p.BaRS != nil })
	d.checkIdentity("service", c.Service.ODS, c.Service.ServiceID, speaksBaRS)
	if speaksBaRS && c.Service.Name == "" {
		d.fail("service.name", "is required for BaRS")
	}
	for i, code := range c.Service.AlsoKnownAs {
		key := fmt.Sprintf("service.also_known_as[%d]", i)
		if !odsPattern.MatchString(code) {
			d.fail(key, "must be an ODS code of letters and digits, such as RX901")
		} else if c.Peer(code) != nil {
			d.fail(key, "is the ODS code of a peer; requests are routed by ODS code")
		}
	}
	for _, l := range c.Listen.All() {
		d.checkListener("listen."+l.Name, l.Listener)
	}
	d.checkBaRS(c)
	d.checkStore(c)
	d.checkAccess(c)
	d.checkLimits(c.Limits)
	d.checkNotify(c.Notify)
	d.oneOf("log_level", c.LogLevel, "info", "warn", "error")
	d.checkCAD(c)
	d.checkFarSides(c)
	if c.Proxy != nil {
		d.checkProxy(c.Proxy)
	}
	for i := range c.Peers {
		d.checkPeer(c, i)
	}
	if c.Timeouts.BaRS >= barsAnswerLimit {
		d.fail("timeouts.bars", "must be under %s, the limit that BaRS sets", barsAnswerLimit)
	}
	if c.Timeouts.Late < max(c.Timeouts.ITK, c.Timeouts.BaRS) {
		d.fail("timeouts.late", "must not be shorter than timeouts.itk or timeouts.bars")
	}
}

func (d *document) checkIdentity(key, ods, serviceID string, speaksBaRS bool) {
	if !odsPattern.MatchString(ods) {
		d.fail(key+".ods", "must be an ODS code of letters and digits, such as RX9")
	}
	if (speaksBaRS || serviceID != "") && !serviceIDPattern.MatchString(serviceID) {
		d.fail(key+".service_id", "must be a Directory of Services id, such as 111111111")
	}
}

func (d *document) checkListener(key string, l *Listener) {
	_, port, err := net.SplitHostPort(l.Address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		d.fail(key+".address", "must be host:port, such as 127.0.0.1:1879")
	}
}

func (d *document) checkCAD(c *Config) {
	if c.CAD.URL != "" {
		d.checkURL("cad.url", c.CAD.URL)
	} else if c.Listen.BaRS != nil {
		d.fail("cad.url", "is required, as listen.bars delivers to it")
	}
	d.oneOf("cad.cancel", c.CAD.Cancel, CancelByNote, CancelRefuse)
	if c.CAD.Cancel == CancelRefuse && c.Service.Phone == "" {
		d.fail("cad.cancel", "refuse needs service.phone, which the sender is told to ring")
	}
	if c.CAD.Notes.MaxCount < 0 {
		d.fail("cad.notes.max_count", "must be at least 1; leave it out for no limit")
	}
	if length := c.CAD.Notes.MaxLength; length != 0 && length < narrate.ShortestNote {
		d.fail("cad.notes.max_length", "must be at least %d; leave it out for no limit", narrate.ShortestNote)
	}
	if len(c.CAD.UseCases) == 0 {
		d.fail("cad.use_cases", "must name at least one use case")
	}
	for i, code := range c.CAD.UseCases {
		d.oneOf(fmt.Sprintf("cad.use_cases[%d]", i), code, slices.Concat(referralUseCases, validationUseCases)...)
	}
}

func (d *document) checkPeer(c *Config, i int) {
	peer, key := &c.Peers[i], fmt.Sprintf("peers[%d]", i)
	d.checkIdentity(key, peer.ODS, peer.ServiceID, peer.BaRS != nil)
	if peer.ODS != "" && (peer.ODS == c.Service.ODS || c.Peer(peer.ODS) != peer) {
		d.fail(key+".ods", "is already in use; requests are routed by ODS code")
	}
	switch {
	case (peer.BaRS == nil) == (peer.ITK == nil):
		d.fail(key, "needs either a bars or an itk section")
	case peer.ITK != nil:
		d.checkURL(key+".itk.url", peer.ITK.URL)
	default:
		if peer.BaRS.URL != "" || c.Proxy == nil {
			d.checkURL(key+".bars.url", peer.BaRS.URL)
		}
		d.oneOf(key+".bars.format", peer.BaRS.Format, "json", "xml")
		d.oneOf(key+".bars.use_case", peer.BaRS.UseCase, slices.Concat(referralUseCases, validationUseCases)...)
		d.checkValidation(c, key+".bars", peer.BaRS)
	}
}

func (d *document) checkValidation(c *Config, key string, p *BaRSPeer) {
	if !p.Validation() {
		for _, name := range []string{".breach", ".breach_by_priority", ".priorities"} {
			if d.lines[key+name] != 0 {
				d.fail(key+name, "is only for the use cases %s", strings.Join(validationUseCases, ", "))
			}
		}
		return
	}
	if c.Listen.ITK != nil && c.Listen.BaRS == nil {
		d.fail(key+".use_case", "needs listen.bars, where the outcome of a validation comes back")
	}
	if len(p.Priorities) == 0 {
		d.fail(key+".priorities", "must name at least one of C2, C3, C4")
	}
	for i, category := range p.Priorities {
		// C1 is never validated.
		d.oneOf(fmt.Sprintf("%s.priorities[%d]", key, i), category, "C2", "C3", "C4")
	}
	if slices.ContainsFunc(p.Priorities, func(category string) bool { return p.BreachFor(category) == 0 }) {
		d.fail(key+".breach", "is required: it is how long a patient may wait for the validation, such as 20m")
	}
}

func (d *document) checkURL(key, value string) {
	switch u, _ := url.Parse(value); {
	case !isWebURL(value):
		d.fail(key, "must be an http or https URL")
	case u.User != nil:
		d.fail(key, "must not hold a user name or password, as the URL is sent in messages")
	}
}

func (d *document) oneOf(key, value string, allowed ...string) {
	if !slices.Contains(allowed, value) {
		d.fail(key, "must be one of %s", strings.Join(allowed, ", "))
	}
}
