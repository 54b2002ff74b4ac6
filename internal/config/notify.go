package config

import (
	"errors"
	"net/url"
	"time"
)

// Notify is the webhook that is told of whatever needs attention. Its URL is a secret.
type Notify struct {
	URL        string        `yaml:"url"`
	URLFile    string        `yaml:"url_file"`
	ConsoleURL string        `yaml:"console_url"` // "" is the admin listener's own address
	Repeat     time.Duration `yaml:"repeat"`      // zero is the default
}

func (d *document) checkNotify(n *Notify) {
	switch {
	case n == nil:
		return
	case given(n.URL, n.URLFile) != 1:
		d.fail("notify", "needs either url or url_file")
	case n.URL != "" && !isWebURL(n.URL):
		d.fail("notify.url", "must be an http or https URL")
	}
	if n.ConsoleURL != "" {
		d.checkURL("notify.console_url", n.ConsoleURL)
	}
}

func isWebURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && u.Hostname() != "" && (u.Scheme == "http" || u.Scheme == "https")
}

// Webhook returns the URL to post to.
func (n *Notify) Webhook() (string, error) {
	if n.URL != "" {
		return n.URL, nil
	}
	text, err := readSecret("notify.url", n.URLFile, "")
	if err == nil && !isWebURL(text) {
		return "", errors.New("notify.url_file: must hold an http or https URL, and nothing else")
	}
	return text, err
}
