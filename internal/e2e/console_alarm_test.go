package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// spyOnPage counts the tones that the page plays, and its polls, which it makes ten times as often.
const spyOnPage = `{
  window.tones = window.polls = 0;
  const start = OscillatorNode.prototype.start, later = setTimeout;
  OscillatorNode.prototype.start = function (when) { tones++; start.call(this, when); };
  window.setTimeout = (run, delay, ...args) => { polls++; return later(run, delay / 10, ...args); };
  ""
}`

// listen reports whether the page sounds during its next polls.
func (b *browser) listen() bool {
	b.t.Helper()
	b.eval(`tones = polls = 0, ""`)
	eventually(b.t, "two polls", func() bool {
		time.Sleep(50 * time.Millisecond)
		return b.eval("String(polls >= 2)") == "true"
	})
	return b.eval("String(tones > 0)") == "true"
}

func TestAlarmAndIdleLimitInChromium(t *testing.T) {
	t.Parallel()
	b, s := newBrowser(t), newClockedSite(t)
	s.addAsha()
	b.do(chromedp.Navigate(s.urls.Admin + "/workbench"))
	b.arrive("#workbench", chromedp.SendKeys("#name", "asha\t"+ashasPassword+"\r"))
	b.eval(spyOnPage)

	// A page with no list has the count too.
	first := s.failToDeliver()
	eventually(t, "the count", func() bool { return strings.HasPrefix(b.eval("document.title"), "(1) Workbench") })
	equal(t, "sound with the alarm off", b.listen(), false)
	b.do(chromedp.Click("#alarm"))
	b.listen() // past its trial
	equal(t, "sound with the alarm on", b.listen(), true)
	b.examine()
	b.do(chromedp.Click("#silence"))
	equal(t, "sound once silenced", b.listen(), false)

	// Another case takes its place, so the count is as it was.
	s.failToDeliver()
	s.act(first, "dismiss", "").want(200, "")
	equal(t, "sound for another case", b.listen(), true)
	b.do(chromedp.Click("#silence"))
	equal(t, "sound once silenced", b.listen(), false)

	// The idle limit warns first, and a key puts it off.
	s.clock.advance(29 * time.Minute)
	b.waitFor("#ending", "about to be signed out")
	equal(t, "sound before the session ends", b.listen(), true)
	b.examine()
	b.do(chromedp.KeyEvent("a"))
	b.listen()
	equal(t, "the warning", b.text("#ending"), "")

	// The list's own refreshing does not.
	b.arrive("#cases", chromedp.Navigate(s.urls.Admin))
	b.eval(spyOnPage)
	s.clock.advance(20 * time.Minute)
	equal(t, "sound on another page, for what was silenced", b.listen(), false)
	s.clock.advance(10 * time.Minute)
	b.arrive("#ended")
	b.eval(spyOnPage)
	eventually(t, "sound once signed out", func() bool { return b.eval("String(tones > 0)") == "true" })
	b.examine()

	b.arrive("#cases", chromedp.SendKeys("#name", "asha\t"+ashasPassword+"\r"))

	// A browser that has seen no click plays nothing, and the page owns up to it.
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(s.urls.Admin))
	b.waitFor("#muted", "holding back")
	b.do(chromedp.Click("h1"))
	b.eval(spyOnPage)
	s.stop()
	b.waitFor("#stale", "Not live")
	equal(t, "sound when cut off", b.listen(), true)
	begins(t, b.eval("document.title"), "Not live")
	b.examine()
	equal(t, "the browser's complaints", b.complaints.String(), "")
}
