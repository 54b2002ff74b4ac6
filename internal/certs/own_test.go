package certs

import (
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/itkbars/itkbars/internal/certs/certstest"
	"github.com/itkbars/itkbars/internal/testkit"
)

func save(t *testing.T, data []byte) string {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestPKCS12(t *testing.T) {
	ca := certstest.NewCA(t)
	sub := ca.Issue("Sub", certstest.Authority)
	own := sub.Issue("gateway")
	for name, c := range map[string]struct {
		encoder         *pkcs12.Encoder
		password, given string
		want            string
	}{
		"AES":            {pkcs12.Modern2023, "sécret", "sécret", ""},
		"3DES":           {pkcs12.LegacyDES, "secret", "secret", ""},
		"RC2":            {pkcs12.LegacyRC2, "", "", ""},
		"no password":    {pkcs12.Modern2023, "secret", "", "set password_file"},
		"wrong password": {pkcs12.Modern2023, "secret", "other", "does not open"},
	} {
		// Windows puts the certificates in no fixed order.
		data, err := c.encoder.Encode(own.PrivateKey, ca.Leaf, []*x509.Certificate{own.Leaf, sub.Leaf}, c.password)
		if err != nil {
			t.Fatal(err)
		}
		f := Files{Cert: save(t, data), Password: func() (string, error) { return c.given, nil }}
		s, err := Open(f)
		if c.want != "" || err != nil {
			if c.want == "" || err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %v, want %q", name, err, c.want)
			}
			continue
		}
		if reach(ca.Client(nil), serve(t, s)) != "gateway" || !s.current.Load().chain[1].Equal(sub.Leaf) {
			t.Errorf("%s: the chain is not served in order", name)
		}
		if cert, err := f.ReadCertificate(); err != nil || !cert.Equal(own.Leaf) {
			t.Errorf("%s: the certificate alone: %v", name, err)
		}
		if _, err := Open(Files{CA: f.Cert}); err == nil || !strings.Contains(err.Error(), "is a PKCS#12 file") {
			t.Errorf("%s: as a CA: %v", name, err)
		}
	}
}

// The file was made by openssl crl2pkcs7.
func pkcs7(t testing.TB) []byte {
	block, _ := pem.Decode(testkit.Read(t, "testdata/openssl.p7b"))
	return block.Bytes
}

func TestPKCS7(t *testing.T) {
	der := pkcs7(t)
	for _, file := range []string{"testdata/openssl.p7b", save(t, der), save(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))} {
		if found, err := ReadCertificates(file); err != nil || len(found) != 2 || Name(found[0]) != "root" || Name(found[1]) != "sub" {
			t.Errorf("got %d certificates, %v", len(found), err)
		}
	}
}

func FuzzPKCS7(f *testing.F) {
	f.Add(pkcs7(f))
	f.Fuzz(func(t *testing.T, der []byte) {
		if isPKCS12(der); !strings.Contains(string(der), string(fromPKCS7(der))) {
			t.Error("the certificates are not from the file")
		}
	})
}

func TestChainDoubt(t *testing.T) {
	ca := certstest.NewCA(t)
	sub := ca.Issue("Sub", certstest.Authority)
	whole := sub.Issue("gateway")
	alone := new(*whole)
	alone.Certificate.Certificate = slices.Clone(whole.Certificate.Certificate[:1])
	for name, c := range map[string]struct {
		own, ca *certstest.Cert
		want    string
	}{
		"from the root":          {ca.Issue("gateway"), ca, ""},
		"self-signed":            {certstest.NewCA(t), ca, ""},
		"whole":                  {whole, ca, ""},
		"whole, of another root": {whole, certstest.NewCA(t), ""},
		"alone":                  {alone, ca, `no intermediate, and its issuer "Sub"`},
		"alone, Sub in the CAs":  {alone, sub, `lacks its intermediate, "Sub"`},
	} {
		if got := open(t, filesOf(t, c.own, c.ca)).ChainDoubt(); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
