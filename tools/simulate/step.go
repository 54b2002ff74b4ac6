package main

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// A step is a line such as "CAD sends v2 to CAS: R1, replacing v1". stories/README.md lists them all.
type step struct {
	words   []string
	details []string
}

func (s step) word(i int) string {
	if i < len(s.words) {
		return s.words[i]
	}
	return ""
}

// detail returns the rest of the detail that begins with a prefix, or "".
func (s step) detail(prefix string) string {
	for _, detail := range s.details {
		if rest, ok := strings.CutPrefix(detail, prefix); ok {
			return rest
		}
	}
	return ""
}

// take reports whether a step could be taken.
func (w *world) take(line string) bool {
	head, details, _ := strings.Cut(line, ": ")
	s := step{strings.Fields(head), strings.Split(details, ", ")}
	who := s.word(0)
	switch verb := s.word(1); {
	case who == "the" || who == "everyone" || who == "a":
		return w.changeSurroundings(line)
	case who == "operator":
		return w.operate(s)
	case verb == "minutes":
		minutes, _ := strconv.Atoi(who)
		w.now = w.now.Add(time.Duration(minutes) * time.Minute)
		return minutes > 0
	case verb == "sends" || verb == "refers":
		return w.sendVersion(s)
	case w.services[who] == nil:
		return false
	case verb == "will":
		next := fate(strings.Join(s.words[2:], " "))
		w.services[who].fates = append(w.services[who].fates, next)
		return slices.Contains(fates, next)
	case verb == "reads" && len(w.gateway.store.cases) > 0:
		w.say("%s reads the request as %s", who, cmp.Or(w.gateway.store.cases[0].RequestStatus(), "it was last answered"))
		return true
	case verb == "answers":
		return w.resume(func(j *job) bool { return j.at == w.services[who] })
	}
	return w.respond(w.services[who], s)
}

func (w *world) resume(test func(*job) bool) bool {
	j := w.gateway.takeWaiting(test)
	if j != nil {
		j.resume()
	}
	return j != nil
}

var configChanges = map[string]func(*call.Site){
	"the config is restored":         func(*call.Site) {},
	"the config drops CAS":           func(s *call.Site) { s.Peers = s.Peers[1:] },
	"the config drops EAST":          func(s *call.Site) { s.Peers = slices.Delete(s.Peers, 1, 2) },
	"the config drops the CAD":       func(s *call.Site) { s.HasCAD = false },
	"the config moves SOUTH to BaRS": func(s *call.Site) { s.Peers[2].UseCase = "a6t1" },
	tellsMore:                        func(s *call.Site) { s.InterimByNotice, s.MarkRepeats = true, []string{ourODS, south} },
	"the config renames EAST":        func(s *call.Site) { s.Peers[1].ODS = renamedEast },
}

const (
	renamedEast = "EAST2"
	tellsMore   = "the config tells of starts and repeats"
)

func (w *world) changeSurroundings(line string) bool {
	g := &w.gateway
	if change := configChanges[line]; change != nil {
		site := usualSite()
		change(site)
		g.site = site
		if len(g.waiting)+len(g.unjournalled) > 0 {
			g.crash() // a change of config needs a restart
		}
		return true
	}
	switch line {
	case "the store goes down", "the store comes back":
		g.store.down = line == "the store goes down"
	case "the scheduler stalls", "the scheduler goes on":
		g.stalled = line == "the scheduler stalls"
	case "the gateway crashes":
		g.crash()
	case "a sender gives up":
		return g.giveUp()
	case "everyone answers":
		for w.resume(func(j *job) bool { return j.at != nil }) {
		}
	default:
		effects, ok := strings.CutPrefix(line, "the gateway will crash at effect ")
		g.crashIn, _ = strconv.Atoi(effects)
		return ok
	}
	return true
}

func (w *world) operate(s step) bool {
	g := &w.gateway
	for _, k := range slices.Backward(g.store.cases) {
		subject := call.Subject{CaseID: k.ID, Key: "operator/" + strconv.Itoa(len(g.store.messages))}
		item := g.store.messages.Of(k).Last(func(m *call.Message) bool {
			return (m.Kind == call.Notice || m.Kind == call.Withdrawal || m.Kind == call.Report) && m.Outcome != call.Delivered && !g.isSending(m)
		})
		var event call.Event
		switch verb := s.word(1); {
		case verb == "dismisses" && k.Attention != "":
			event = call.DismissAsked{Subject: subject}
		case verb == "cancels" && k.PeerServiceID == serviceID(s.word(3)):
			event = call.CancelAsked{Subject: subject, Reason: "Not needed"}
		case verb == "reports" && k.Direction == call.FromBaRS:
			event = call.ReportAsked{Subject: subject, Status: statusOf(s)}
		case verb == "retries" && item != nil:
			event = call.RetryAsked{Subject: call.Subject{CaseID: k.ID, Key: item.Key}}
		case verb == "drops" && item != nil:
			event = call.DropAsked{Subject: call.Subject{CaseID: k.ID, Key: item.Key}}
		default:
			continue
		}
		w.judge.operating(event)
		g.run(&job{hear: func(a call.Answer) { w.sayAnswer("the operator", "", a) }}, event)
		return true
	}
	return false
}

func statusOf(s step) call.Status {
	switch what := s.word(2); {
	case levels[what] > 0:
		return call.Status{Status: "finished", Priority: what, Summary: "Spoke to the patient"}
	case what == "rejected":
		return call.Status{Status: "cancelled", Reason: "RRNA"}
	default:
		return call.Status{Status: what}
	}
}

func (w *world) sayAnswer(to, about string, a call.Answer) {
	if w.story == nil {
		return
	}
	text := "OK"
	if a.Repeat {
		text = "OK, as before"
	}
	if f := a.Failure; f != nil {
		text = "FAULT: " + f.Reason + when(f.Advice != "", ". "+f.Advice)
	}
	w.say("%s is told%s %s", to, when(about != "", ", of "+about+","), text)
}
