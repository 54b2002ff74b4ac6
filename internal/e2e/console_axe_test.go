package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
)

// runAxe applies WCAG 2.2 at levels A and AA, and axe's best practices, with everything unfolded.
// A ledger's rows are alike but for their tag, and many, so only the first with each is kept.
const runAxe = `(async () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  const seen = new Set();
  const repeats = [...document.querySelectorAll(".ledger tbody tr")].filter((row) => seen.size === seen.add(row.querySelector(".tag").className).size);
  const flip = (on) => { folded.forEach((e) => (e.open = on)); repeats.forEach((e) => (e.hidden = on)); };
  flip(true);
  const { violations, passes } = await axe.run({ preload: false, runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"] });
  flip(false);
  window.axeSays = passes.length ? violations.flatMap((v) => v.nodes.map((n) => v.id + ": " + n.html.slice(0, 150) + "\n" + n.failureSummary)).join("\n") : "no rule ran";
})().catch((error) => (window.axeSays = String(error))), ""`

// axeFaults runs axe-core on the page, if it is installed.
func (b *browser) axeFaults() string {
	b.t.Helper()
	modules := os.Getenv(nodeModules)
	if modules == "" {
		return ""
	}
	if b.eval("typeof axe") == "undefined" {
		b.eval(string(testkit.Read(b.t, filepath.Join(modules, "axe-core", "axe.min.js"))) + `;""`)
	}
	b.eval("window.axeSays = undefined, " + runAxe)
	eventually(b.t, "axe-core", func() bool { return b.eval("typeof axeSays") == "string" })
	return b.eval("axeSays")
}

// The other tests in Chromium examine the pages that they pass through. These are the rest.
func TestAxeOnTheRemainingPages(t *testing.T) {
	t.Parallel()
	needNodeModules(t)
	b, s := newBrowser(t), newClockedSite(t, "cancel: note", "use_cases: [a4t1]")
	visit := func(path, words string) {
		t.Helper()
		b.load(chromedp.Navigate(s.urls.Admin + path))
		contains(t, b.text("main"), words)
	}
	b.do(chromedp.EmulateViewport(320, 640)) // the narrowest that WCAG asks for
	visit("/", "Add an operator")
	b.eval(`document.querySelector("main").append(document.createElement("input")), ""`)
	contains(t, b.axeFaults(), "label: <input>")

	s.addAsha()
	b.do(chromedp.Navigate(s.urls.Admin))
	b.load(chromedp.SendKeys("#name", "asha\twrong\r"))
	b.load(chromedp.SendKeys("#password", ashasPassword+"\r"))
	contains(t, b.text("main"), "no cases to show")

	s.refer(referralOf(t, requestAt("G2"), "a4t1").Bundle).wantAccepted("CAD-0001")
	s.peer.Script(simulate.Step{Action: simulate.Refuse})
	s.act("CAD-0001", "status", `{"status": "in-progress"}`).want(202, "")
	s.attempted("CAD-0001", 2, 1)
	failed := s.failToDeliver()
	visit("/", "Needs attention")
	visit("/cases/CAD-0001", "Retry now")
	visit("/cases/CAD-0001/audit", "Audit trail")
	visit("/cases/CAD-0001/actions/outcome", "Disposition")
	visit("/cases/CAD-0001/actions/drop?message=2", "Check and confirm")
	visit("/cases/"+failed+"/messages/1", "Ledger")
	visit("/cases/nothing", "There is a problem")
	visit("/workbench", "Translation")

	b.do(chromedp.EmulateViewport(1920, 1080))
	b.arrive("#name", chromedp.Click("#sign-out"))
	b.load(chromedp.Click("[name=wall]"), chromedp.SendKeys("#name", "asha\t"+ashasPassword+"\r"))
	contains(t, b.text(".masthead"), "(wall display)")
}
