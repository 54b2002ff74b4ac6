package bulk

import (
	"fmt"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/corpus"
	"github.com/itkbars/itkbars/internal/testkit"
)

func caseOf(m *convert.Message) string {
	b := must(bars.ReadMessage(m.Bundle))
	return fmt.Sprint(b.Kind, " ", strings.ToUpper(b.ID()), " ", b.CarePlan().Get("period.start"))
}

func TestTheCorpusIsJoinedInBothDirections(t *testing.T) {
	var messages []corpus.Message
	var files []string
	for m := range corpus.Messages(1, 120) {
		files = append(files, fmt.Sprintf("v3/%d", len(messages)), string(m.Request.XML()), fmt.Sprintf("bars/%d", len(messages)), string(must(m.BaRS())))
		messages = append(messages, m)
	}
	d := runOn(t, folder(t, files...), Options{})
	for i, m := range messages {
		first, kind := append(m.Earlier[:len(m.Earlier):len(m.Earlier)], m.Request)[0], bars.Update
		if first == m.Request {
			kind = bars.NewRequest
		}
		want := fmt.Sprint(kind, " ", first.ID, " ", instant(first.Time).Format("2006-01-02T15:04:05-07:00"))
		if got := caseOf(d.message(fmt.Sprintf("v3/%d.json", i))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if r := d.message(fmt.Sprintf("bars/%d.xml", i)).Request; r.ID != m.Request.ID || r.Replaces != m.Request.Replaces {
			t.Errorf("%s replaces %q, want %q", r.ID, r.Replaces, m.Request.Replaces)
		}
	}
}

func TestJoiningV3(t *testing.T) {
	with := func(r *hl7v3.Request, change func(*hl7v3.Request)) *hl7v3.Request {
		change(r)
		return r
	}
	stranger := func(r *hl7v3.Request) { r.Case.IDs[0].Extension, r.Patient.IDs[0].Extension = "OTHER", "9990000026" }
	for name, c := range map[string]struct {
		requests []*hl7v3.Request // the first is judged
		kind     string
		first    int
	}{
		"a clock that runs backwards": {[]*hl7v3.Request{request(1, 2), request(2, 3), request(3, 0)}, "update", 3},
		"no original":                 {[]*hl7v3.Request{request(2, 1), request(4, 0)}, "new", 2},
		"an original that has none":   {[]*hl7v3.Request{request(3, 2), request(2, 1)}, "update", 2},
		"a refused original":          {[]*hl7v3.Request{request(2, 1), with(request(1, 0), func(r *hl7v3.Request) { r.Location = hl7v3.Location{} })}, "new", 2},
		"a refused link":              {[]*hl7v3.Request{request(3, 2), with(request(2, 1), func(r *hl7v3.Request) { r.Location = hl7v3.Location{} }), request(1, 0)}, "update", 1},
		"another case and patient":    {[]*hl7v3.Request{request(2, 1), with(request(1, 0), stranger)}, "new", 2},
		"a corrected NHS number":      {[]*hl7v3.Request{request(2, 1), with(request(1, 0), func(r *hl7v3.Request) { r.Patient.IDs[0].Extension = "9990000026" })}, "update", 1},
		"an id that two cases use":    {[]*hl7v3.Request{request(6, 5), request(5, 1), with(request(5, 2), stranger), request(1, 0), with(request(2, 0), stranger)}, "update", 1},
		"replacing itself":            {[]*hl7v3.Request{request(1, 1)}, "new", 1},
		"a loop":                      {[]*hl7v3.Request{request(1, 2), request(2, 1)}, "update", 2},
	} {
		var files []string
		for i, r := range c.requests {
			files = append(files, fmt.Sprint(i), string(r.XML()))
		}
		want := fmt.Sprintf("%s %s 2026-03-14T09:%02d:00+00:00", c.kind, id(c.first), c.first)
		if got := caseOf(runOn(t, folder(t, files...), Options{}).message("0.json")); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestACaseLongerThanAWorkerHolds(t *testing.T) {
	const length = chunkItems + 20
	var file strings.Builder
	for n := length; n > 0; n-- {
		file.Write(request(n, n-1).XML())
	}
	d := runOn(t, folder(t, "all.xml", file.String()), Options{NDJSON: true})
	if got := caseOf(must(read([]byte(d.messages()[fmt.Sprint(length)])))); d.Cases != 1 || got != "update "+id(1)+" 2026-03-14T09:01:00+00:00" {
		t.Errorf("got %d cases, ending in %s", d.Cases, got)
	}
}

func TestJoiningBaRS(t *testing.T) {
	first := string(testkit.Read(t, "../../bars/testdata/referral.json"))
	update := func(minute string, changes ...string) string {
		return strings.NewReplacer(append(changes, `"code": "new"`, `"code": "update"`, "T09:00:", "T09:"+minute+":")...).Replace(first)
	}
	const bundleID = "b0000000-0000"
	d := runOn(t, folder(t,
		"1-third", update("09", bundleID, "c0000000-0000"), "2-second", update("05"), "3-first", first,
		"other-sender", update("06", "111111111", "333333333"),
		"other-patient", update("07", "9990000018", "9990000026"),
		"other-case", update("08", bundleID, "d0000000-0000", "WEST-41", "WEST-42"),
	), Options{})
	for name, earlier := range map[string]string{"1-third": "2-second", "2-second": "3-first", "3-first": "", "other-sender": "", "other-patient": "", "other-case": ""} {
		want := ""
		if earlier != "" {
			want = d.message(earlier + ".xml").Request.ID
		}
		if got := d.message(name + ".xml").Request.Replaces; got != want {
			t.Errorf("%s replaces %q, want %q", name, got, want)
		}
	}
}

func TestJoiningSTU3(t *testing.T) {
	d := runOn(t, folder(t, "a", as(convert.UEC, true, string(request(2, 1).XML())), "b", as(convert.UEC, true, v3(1))), Options{Convert: convert.Options{To: convert.V3}})
	if got := d.message("a.xml").Request.Replaces; got == "" || got != d.message("b.xml").Request.ID || d.PriorityChanges["C2 → R2"] != 2 {
		t.Errorf("replaces %q, with %v", got, d.PriorityChanges)
	}
}

func TestTheOfficialUpdatesFormOneCase(t *testing.T) {
	var files []string
	for i, path := range testkit.Examples(t, "bars/examples/REFREQ8?.xml") {
		files = append(files, fmt.Sprint(4-i), string(testkit.Read(t, path)))
	}
	d := runOn(t, folder(t, files...), Options{})
	for i := 1; i < 4; i++ {
		if d.message(fmt.Sprint(i, ".xml")).Request.Replaces != d.message(fmt.Sprint(i+1, ".xml")).Request.ID {
			t.Errorf("update %d does not replace the one before", 4-i)
		}
	}
}

func TestAnUpdateTellsItsChangesAndRetractsNothingBySilence(t *testing.T) {
	const folderOfCase = "../../fixtures/to-v3/update-tells-changes/"
	d := runOn(t, folder(t, "a", string(testkit.Read(t, folderOfCase+"input.json")), "b", string(testkit.Read(t, folderOfCase+"earlier.json"))), Options{})
	if r := d.message("a.xml").Request; r.Complaint() != "UPDATE: priority, address, complaint. Now unconscious" || r.Flags.SceneSafe != hl7v3.No {
		t.Errorf("got %q, with the scene %q", r.Complaint(), r.Flags.SceneSafe)
	}
}

func TestAnUpdateIsLaterOnTheNightThatTheClocksGoBack(t *testing.T) {
	first, update := request(1, 0), request(2, 1)
	first.Time, update.Time = "20261025015500", "20261025010500"
	d := runOn(t, folder(t, "a", string(update.XML()), "b", string(first.XML())), Options{})
	for name, want := range map[string]string{"b.json": "2026-10-25T01:55:00+01:00", "a.json": "2026-10-25T01:05:00+00:00"} {
		if got := d.message(name).Bundle.Get("timestamp"); got != want {
			t.Errorf("%s is dated %s, want %s", name, got, want)
		}
	}
}
