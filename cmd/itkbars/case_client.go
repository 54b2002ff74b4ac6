package main

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console"
	"github.com/itkbars/itkbars/internal/gateway"
)

// adminClient calls a running gateway's admin API.
type adminClient struct {
	configFile, url, tokenFile string
	raw                        bool
	transport                  http.Transport
}

// locate fills in from the configuration whatever the flags left out.
func (a *adminClient) locate() error {
	if a.configFile == "" {
		if a.url == "" || a.tokenFile == "" {
			return usageError{errors.New("give --config FILE, or both --url and --token-file")}
		}
		return nil
	}
	cfg, err := config.Load(a.configFile)
	if err != nil {
		return err
	}
	admin := cfg.Listen.Admin
	if admin == nil || cmp.Or(a.tokenFile, admin.TokenFile) == "" {
		return fmt.Errorf("%s: the admin API is off: set listen.admin and its token_file", a.configFile)
	}
	a.tokenFile = cmp.Or(a.tokenFile, admin.TokenFile)
	scheme := "http://"
	if admin.TLS != nil {
		scheme = "https://"
		a.transport.TLSClientConfig = &tls.Config{RootCAs: systemRootsAnd(admin.TLS.Cert)}
	}
	host, port, _ := net.SplitHostPort(admin.Address)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	if a.url == "" && port == "0" {
		return usageError{errors.New("the admin listener picks its own port, so give --url")}
	}
	a.url = cmp.Or(a.url, scheme+net.JoinHostPort(host, port))
	return nil
}

// systemRootsAnd trusts the listener's own certificate too, which may be self-signed.
func systemRootsAnd(certFile string) *x509.CertPool {
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if pem, err := os.ReadFile(certFile); err == nil {
		pool.AppendCertsFromPEM(pem)
	}
	return pool
}

func jsonBody[T gateway.Status | console.Cancellation](value T) []byte {
	data, _ := json.Marshal(value) // these types hold nothing that can fail
	return data
}

func callAdmin[T console.Page | console.Case](cmd *cobra.Command, a *adminClient, method, path string, body []byte, show func(io.Writer, T) error) error {
	if err := a.locate(); err != nil {
		return err
	}
	token, err := config.ReadToken(a.tokenFile)
	if err != nil {
		return fmt.Errorf("read the admin token: %w", err)
	}
	request, err := http.NewRequestWithContext(cmd.Context(), method, strings.TrimRight(a.url, "/")+path, bytes.NewReader(body))
	if err != nil || request.URL.Host == "" {
		return usageError{errors.New("--url must be a URL, such as http://127.0.0.1:8080")}
	}
	request.Header.Set("Authorization", "Bearer "+token)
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
