package main

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console"
	"github.com/itkbars/itkbars/internal/gateway"
)

// adminClient calls a running gateway's admin API.
type adminClient struct {
	configFile, url, tokenFile string
	raw                        bool
	files                      certs.Files

	token     string
	transport http.Transport
}

func (a *adminClient) register(cmd *cobra.Command) {
	flags := cmd.PersistentFlags()
	flags.StringVar(&a.configFile, "config", "", "the gateway's configuration `FILE`, for its admin address and token")
	flags.StringVar(&a.url, "url", "", "the admin listener's `URL`, in place of the one in the configuration")
	flags.StringVar(&a.tokenFile, "token-file", "", "the `FILE` that holds the admin token, likewise")
	flags.StringVar(&a.files.CA, "ca", "", "the `FILE` of the CA that signed the admin listener's certificate")
	flags.StringVar(&a.files.Cert, "cert", "", "the certificate `FILE` to show, if the admin listener has a client_ca")
	flags.StringVar(&a.files.Key, "key", "", "the `FILE` of that certificate's private key")
	flags.BoolVar(&a.raw, "json", false, "print the API's JSON")
}

// connect fills in from the configuration whatever the flags left out, and reads the secrets.
func (a *adminClient) connect() (err error) {
	admin := &config.AdminListener{}
	switch {
	case (a.files.Cert == "") != (a.files.Key == ""):
		return usageError{errors.New("give both --cert and --key, or neither")}
	case a.configFile != "":
		if admin, err = a.locate(); err != nil {
			return err
		}
	case a.url == "" || a.tokenFile == "":
		return usageError{errors.New("give --config FILE, or both --url and --token-file")}
	}
	if file := cmp.Or(a.tokenFile, admin.TokenFile); file != "" {
		a.token, err = config.ReadToken(file)
	} else {
		a.token, err = admin.Token()
	}
	if err != nil {
		return fmt.Errorf("read the admin token: %w", err)
	}
	return a.secure(admin.TLS)
}

func (a *adminClient) locate() (*config.AdminListener, error) {
	cfg, err := config.Load(a.configFile)
	if err != nil {
		return nil, err
	}
	admin := cfg.Listen.Admin
	if admin == nil || cmp.Or(a.tokenFile, admin.TokenFile, admin.TokenEnv) == "" {
		return nil, fmt.Errorf("%s: the admin API is off: set listen.admin and its token_file", a.configFile)
	}
	if a.url != "" {
		return admin, nil
	}
	scheme := "http://"
	if admin.TLS != nil {
		scheme = "https://"
	}
	host, port, _ := net.SplitHostPort(admin.Address)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	if port == "0" {
		return nil, usageError{errors.New("the admin listener picks its own port, so give --url")}
	}
	a.url = scheme + net.JoinHostPort(host, port)
	return admin, nil
}

// secure also trusts the very certificate that the configuration gives the listener. That is
// seldom made out to localhost, and may be self-signed.
func (a *adminClient) secure(listener *config.TLS) error {
	if listener != nil && listener.ClientCA != "" && a.files.Cert == "" && strings.HasPrefix(a.url, "https:") {
		return usageError{errors.New("the admin listener has a client_ca, so give --cert and --key")}
	}
	a.files.Section = "--ca, --cert or --key"
	set, err := certs.Open(a.files)
	if err != nil {
		return err
	}
	settings := set.Client()
	a.transport.TLSClientConfig = settings
	target, err := url.Parse(a.url)
	if listener == nil || a.files.CA != "" || err != nil {
		return nil
	}
	own, err := listener.Files("listen.admin.tls").ReadCertificate()
	if err != nil {
		return fmt.Errorf("listen.admin.tls.cert: %w; or give --ca", err)
	}
	settings.InsecureSkipVerify = true // as VerifyConnection does it
	settings.VerifyConnection = func(state tls.ConnectionState) (err error) {
		if !state.PeerCertificates[0].Equal(own) {
			_, err = certs.VerifyServer(state, nil, cmp.Or(target.Hostname(), "localhost"))
		}
		return err
	}
	return nil
}

func jsonBody[T call.Status | console.Cancellation](value T) []byte {
	data, _ := json.Marshal(value) // these types hold nothing that can fail
	return data
}

func callAdmin[T console.Page | console.Case | gateway.Reloaded](cmd *cobra.Command, a *adminClient, method, path string, body []byte, show func(io.Writer, T) error) error {
	if err := a.connect(); err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(cmd.Context(), method, strings.TrimRight(a.url, "/")+path, bytes.NewReader(body))
	if err != nil || request.URL.Host == "" {
		return usageError{errors.New("--url must be a URL, such as http://127.0.0.1:8080")}
	}
	request.Header.Set("Authorization", "Bearer "+a.token)
	request.Header.Set("Content-Type", "application/json")
	client := http.Client{
		Transport: &a.transport, Timeout: 2 * time.Minute,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(request)
	if err != nil {
		// Unwrapped, it leaves out the URL, whose query may name a patient.
		return fmt.Errorf("no answer from the gateway at %s: %w", a.url, errors.Unwrap(err))
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	var value T
	if response.StatusCode/100 != 2 || json.Unmarshal(data, &value) != nil {
		var problem console.Problem
		json.Unmarshal(data, &problem)
		return errors.New(printable(cmp.Or(problem.Error, a.url+" is not the admin API: it answered "+response.Status)))
	}
	if a.raw {
		_, err = cmd.OutOrStdout().Write(data)
		return err
	}
	return show(cmd.OutOrStdout(), value)
}
