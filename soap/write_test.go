package soap

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestWriteKeepsHeadersAndBody(t *testing.T) {
	const body = "<ping a='1'>\r\n&#65;<!-- as it is --></ping>"
	e := parse(t, Write(fullHeader, []byte(body)))
	if diff := cmp.Diff(fullHeader, e.Header); diff != "" {
		t.Error(diff)
	}
	if e.Body.Raw() != body || e.Body.Space != "" {
		t.Errorf("the body became %q in namespace %q", e.Body.Raw(), e.Body.Space)
	}
}

func TestWriteLeavesOutAbsentHeaders(t *testing.T) {
	got := string(Write(Header{Action: "urn:act"}, []byte("<ping/>")))
	for _, name := range []string{"MessageID", "To", "From", "Security"} {
		if strings.Contains(got, name) {
			t.Errorf("%s is in %s", name, got)
		}
	}
}
