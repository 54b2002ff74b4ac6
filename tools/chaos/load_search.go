package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"time"
)

var formToken = regexp.MustCompile(`name="csrf" value="([^"]+)"`)

// slowestSearch signs in to the console, and times each kind of search once, from the post of its
// form to the end of its page of results.
func slowestSearch(ctx context.Context, gateway *replica, stored int) (what string, slowest time.Duration, _ error) {
	const name, password = "searcher", "the password of a throw-away gateway"
	add := gateway.command(ctx, "operator", "add", name)
	add.Stdin = strings.NewReader(password)
	if output, err := add.CombinedOutput(); err != nil {
		return "", 0, fmt.Errorf("%w: %s", err, output)
	}
	jar, _ := cookiejar.New(nil)
	browser := &http.Client{Jar: jar, Timeout: time.Minute}
	submit := func(path string, form url.Values) (page string, _ error) {
		response, err := browser.PostForm(gateway.at.Load().Admin+path, form)
		if err != nil {
			return "", err
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		if err == nil && response.StatusCode != http.StatusOK {
			err = fmt.Errorf("%s: HTTP %d", path, response.StatusCode)
		}
		return string(body), err
	}
	page, err := submit("/sign-in", url.Values{"name": {name}, "password": {password}})
	token := formToken.FindStringSubmatch(page)
	if err != nil || token == nil {
		return "", 0, fmt.Errorf("not signed in (%v)", err)
	}
	halfWay := time.Now().AddDate(0, 0, -stored/casesADay/2).Format(time.DateOnly)
	for _, search := range []struct {
		what, text, until string
		finds             bool
	}{
		{"the oldest reference", copyReference(0), "", true},
		{"an NHS number", copyNHSNumber(1), "", true},
		{"a postcode of one case in ten", busyPostcode, "", true},
		{"the peer of every case", east.ODS, "", true},
		{"that peer, up to a date", east.ODS, halfWay, true},
		{"a date", "", halfWay, true},
		{"a text that no case has", "RX0", "", false},
	} {
		began := time.Now()
		page, err := submit("/search", url.Values{"csrf": {token[1]}, "q": {search.text}, "to": {search.until}})
		if took := time.Since(began); took > slowest {
			what, slowest = search.what, took
		}
		if found := strings.Contains(page, `href="/cases/`); err != nil || found != search.finds {
			return "", 0, fmt.Errorf("%s: found cases: %t (%v)", search.what, found, err)
		}
	}
	return what, slowest, nil
}
