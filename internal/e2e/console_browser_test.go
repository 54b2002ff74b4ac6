package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/simulate"
)

type step = chromedp.Action[chromedp.Void]

type browser struct {
	t          *testing.T
	ctx        context.Context
	complaints output // errors in the browser's console, which include breaches of the content policy
}

func newBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	b, messages := &browser{t: t, ctx: ctx}, chromedp.Console(ctx)
	go func() {
		for m, err := range messages {
			if err == nil && m.Source != "network" && (m.Type == chromedp.ConsoleException || m.Type == "error") {
				fmt.Fprintln(&b.complaints, m.Text)
			}
		}
	}()
	return b
}

func (b *browser) do(steps ...step) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// load takes steps that lead to a page, and checks what must hold of every page.
func (b *browser) load(steps ...step) {
	b.t.Helper()
	if _, err := chromedp.RunResponse(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
	b.examine()
}

func (b *browser) examine() {
	b.t.Helper()
	if faults := b.eval(pageFaults) + b.axeFaults(); faults != "" {
		b.t.Errorf("%s:\n%s", b.eval("location.pathname"), faults)
	}
}

func (b *browser) eval(script string) string {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script))
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func (b *browser) text(selector string) string {
	b.t.Helper()
	return b.eval(fmt.Sprintf(`document.querySelector(%q)?.innerText ?? ""`, selector))
}

func (b *browser) waitFor(selector, words string) {
	b.t.Helper()
	eventually(b.t, words, func() bool {
		time.Sleep(50 * time.Millisecond)
		return strings.Contains(b.text(selector), words)
	})
}

// pageFaults looks for markup from a message, and sideways scrolling.
const pageFaults = `(() => {
  const faults = [];
  if (window.ran || document.querySelector("main img, main script, marquee")) faults.push("markup from a message is in the page");
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  return faults.join("\n");
})()`

func TestConsoleInChromium(t *testing.T) {
	t.Parallel()
	b, s := newBrowser(t), newClockedSite(t)
	const markup = `</textarea></pre>"><img src=x onerror="window.ran=1"><script>window.ran=1</script><marquee>`
	r := newRequest()
	r.Patient.Names[0], r.Case.IDs[0].Extension = new(sample.Name(markup, "O'Hara & Sons")), "<marquee>7"
	r.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: "Fall " + markup}, {Kind: hl7v3.NotePatient, Text: "Dog " + markup + strings.Repeat("x", 300)}}
	s.refer(referralOf(t, r, "a6t1").Bundle).wantAccepted("CAD-0001")
	s.askCAS()
	s.addAsha()

	// Sign in by keyboard alone, at a tablet's width.
	b.do(chromedp.EmulateViewport(768, 1024))
	b.load(chromedp.Navigate(s.urls.Admin))
	eventually(t, "the focus", func() bool { return b.eval("document.activeElement.id") == "name" })
	b.load(chromedp.KeyEvent("asha\t" + ashasPassword + "\r"))
	contains(t, b.text("#cases"), "Nothing needs attention", "Fall "+markup, "<marquee>7", "CAS-0001", "s left")
	contains(t, b.text("#activity"), "2 delivered", "0 failed", "County CAS\nJust now", "South Ambulance\nNone yet")

	// A failure comes to the top without a reload, and the keyboard keeps its place.
	link := "#case-" + s.show("CAD-0001").ID
	b.do(chromedp.Focus(link))
	s.peer.Script(simulate.Step{Action: simulate.Refuse})
	s.send(requestAt("R1"), "AMB123")
	b.waitFor("#cases section", "Not delivered")
	contains(t, b.text("#cases section"), "Needs attention", "C1")
	begins(t, b.eval("document.title"), "(1) Cases")
	b.examine()
	b.load(chromedp.KeyEvent("\r"))
	contains(t, b.text(".summary"), "C2", "Scene NOT safe", "14 Quillet Lane", "07700 900123", "Fall "+markup, markup+" O'Hara & Sons")
	contains(t, b.text("main"), "Dog "+markup)

	b.load(chromedp.Click("#status"))
	b.load(chromedp.Click(`input[value="arrived"]`), chromedp.Click("#check"))
	equal(t, "journal before the confirmation", s.settled("CAD-0001"), "new delivered")
	b.load(chromedp.Click("#confirm"))
	s.settled("CAD-0001")
	equal(t, "statuses", statusesAt(s.peer), "arrived")
	b.load(chromedp.Click("#message-1"))
	contains(t, b.text(".ledger"), markup)

	// The workbench takes a paste, a chosen file and a dropped one.
	b.do(chromedp.EmulateViewport(1366, 768))
	b.load(chromedp.Navigate(s.urls.Admin + "/workbench"))
	b.load(chromedp.SetValue("#message", "Edwin "+markup), chromedp.Click("#translate"))
	contains(t, b.text("[role=alert].banner"), "Not translated")
	equal(t, "the paste", b.eval(`document.getElementById("message").value`), "Edwin "+markup)
	b.load(chromedp.SetUploadFiles("#file", []string{must(filepath.Abs(root + "/fixtures/wrapped/utf-16/input.xml"))}))
	contains(t, b.text("#result"), `"resourceType": "Bundle"`)
	r.Patient.IDs[0].Extension = "9990000019"
	b.load(chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`{
	  const dataTransfer = new DataTransfer();
	  dataTransfer.items.add(new File([%s], "request.xml"));
	  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
	}`, must(json.Marshal(string(r.XML()))))))
	contains(t, b.text("main"), "The NHS number fails its check", "Dog "+markup)
	s.api("GET", "/cases?q=9990000019", "").want(200, `"cases": []`)
	equal(t, "messages at the peer", len(s.peer.Received()), 2)

	// A page that is cut off says so, and its countdown goes on.
	b.load(chromedp.Navigate(s.urls.Admin + "/cases/CAS-0001"))
	s.stop()
	b.waitFor("#stale", "Not live")
	b.waitFor(".countdown", "19m")
	equal(t, "the browser's complaints", b.complaints.String(), "")
}

func TestDemoSaysHowToSignIn(t *testing.T) {
	t.Parallel()
	cmd, text := command(t, "demo", "--stay"), &output{}
	cmd.Stdout, cmd.Stderr, cmd.Env = text, text, append(os.Environ(), "TMPDIR="+t.TempDir())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer cmd.Wait()
	defer cmd.Process.Kill()
	eventually(t, "the demo", func() bool { return strings.Contains(text.String(), "Ctrl-C") })
	said := regexp.MustCompile(`address +(\S+)\s+name +(\S+)\s+password +(\S+)`).FindStringSubmatch(text.String())
	s := &site{t: t}
	s.urls.Admin = said[1]
	d := s.newDesk()
	d.post("/sign-in", "name", said[2], "password", said[3]).want(200, "Needs attention")
	contains(t, d.page, "Outcome unknown", "Not delivered", "Breached", "Validated", "Mutual aid", "On scene", "s left")
}
