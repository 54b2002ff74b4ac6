// Package notify tells a webhook of whatever needs attention. What it posts holds no patient data.
package notify

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

const postTime = 5 * time.Second

// A Webhook is where a site's news goes.
type Webhook struct {
	URL     string        // a secret
	Console string        // the console's address; "" if there is none
	Repeat  time.Duration // between reminders
	Site    *call.Site
}

// The environment's proxy is ignored, as for every far side.
var client = &http.Client{
	Transport:     &http.Transport{DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Post sends one message, led by the service's name. Its error does not quote the URL.
func (w *Webhook) Post(ctx context.Context, text string) error {
	ctx, cancel := context.WithTimeout(ctx, postTime)
	defer cancel()
	body, _ := json.Marshal(map[string]string{"text": "itkbars at " + w.Site.Service.ODS + ": " + text})
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL, bytes.NewReader(body))
	if err != nil {
		return errors.New("the webhook's URL cannot be used")
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	if err != nil {
		return fmt.Errorf("the webhook gave no answer: %w", errors.Unwrap(err))
	}
	response.Body.Close()
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("the webhook answered HTTP %d", response.StatusCode)
	}
	return nil
}
