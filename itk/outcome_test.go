package itk

import (
	"crypto/tls"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/itkbars/itkbars/internal/certs"
)

// The alert is read directly: through Send it races with a reset, which leaves the outcome Unknown.
func TestLateTLS13RefusalIsRecognised(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.TLS = &tls.Config{ClientAuth: tls.RequireAnyClientCert, MinVersion: tls.VersionTLS13}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()

	conn, err := tls.Dial("tcp", server.Listener.Addr().String(), server.Client().Transport.(*http.Transport).TLSClientConfig)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if _, err := conn.Read(make([]byte, 1)); !certs.TurnedAway(err) {
		t.Errorf("not recognised: %v", err)
	}
	if certs.TurnedAway(io.EOF) || OutcomeOf(io.EOF) != Unknown {
		t.Error("a closed connection was taken as proof")
	}
}
