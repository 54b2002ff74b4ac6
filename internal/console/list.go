package console

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/store"
)

const (
	chartStep  = 5 * time.Minute
	chartSteps = 36
	// The chart's size, in the units of its viewBox.
	chartHeight, barPitch = 60, 10
)

type listPage struct {
	Search          url.Values
	Searching       bool
	Problem         string
	NotifyFailure   error
	Attention, Rest []caseLine
	First, Last     int
	Previous, Next  string
	Counts          store.Counts
	Chart           chart
	Contacts        []contact
	Now             time.Time
}

type contact struct {
	Name, Ago string
	At        time.Time
}

// search seals its terms into the list's URL. They are patient data, which must reach neither a
// proxy's log nor the browser's history, and yet paging and the back button have to work.
func (v *visit) search() error {
	terms := url.Values{}
	for _, name := range []string{"q", "from", "to"} {
		if value := strings.TrimSpace(v.r.PostFormValue(name)); value != "" {
			terms.Set(name, value)
		}
	}
	if len(terms) == 0 {
		return v.redirect("/")
	}
	if len(terms.Encode()) > 1000 {
		return badRequest{errors.New("the search is too long")}
	}
	noteSearch(v.r.Context(), v.operator, store.Query{Text: terms.Get("q")})
	return v.redirect("/?search=" + v.session.key.seal(v.searchPurpose(), terms.Encode()))
}

// searchPurpose keeps a search to one person, as all whom the provider signs in share a key.
func (v *visit) searchPurpose() string { return "search by " + v.session.Name }

func (v *visit) list() error {
	ctx, sealed := v.r.Context(), v.r.FormValue("search")
	terms, searching := v.session.key.unseal(v.searchPurpose(), sealed)
	if sealed != "" && !searching {
		return v.redirect("/") // it was another operator's
	}
	if v.r.URL.RawQuery != "" && !v.session.may(toRead) {
		return v.redirect("/")
	}
	page := listPage{NotifyFailure: v.g.NotifyFailure(), Searching: searching, Now: v.g.Now()}
	page.Search, _ = url.ParseQuery(terms)
	page.Search.Set("offset", v.r.FormValue("offset"))

	status := http.StatusOK
	if q, err := readQuery(page.Search); err != nil {
		status, page.Problem = http.StatusBadRequest, sentence(err.Error())
	} else if err := v.fillList(&page, q, sealed); err != nil {
		return err
	}

	since := page.Now.Truncate(chartStep).Add(-(chartSteps - 1) * chartStep)
	activity, err := v.g.Activity(ctx, since, chartStep)
	if err != nil {
		return err
	}
	page.Counts, page.Chart = activity.Counts, newChart(since, activity.Traffic)
	add := func(name, key string) {
		at := activity.LastContact[key]
		page.Contacts = append(page.Contacts, contact{name, ago(page.Now, at), at})
	}
	if v.g.Config().CAD.URL != "" {
		add("Our CAD", store.ContactCAD)
	}
	for _, peer := range v.g.Config().Peers {
		add(cmp.Or(peer.Name, peer.ODS), peer.ODS)
	}
	title := "Cases"
	if page.Counts.Attention > 0 {
		title = "(" + strconv.Itoa(page.Counts.Attention) + ") Cases"
	}
	return render(v, status, "list", title, page)
}

func (v *visit) fillList(page *listPage, q store.Query, sealed string) error {
	cases, more, err := v.g.Cases(v.r.Context(), q)
	if err != nil {
		return err
	}
	for _, c := range cases {
		if line := v.line(c); line.Attention != "" {
			page.Attention = append(page.Attention, line)
		} else {
			page.Rest = append(page.Rest, line)
		}
	}
	page.First, page.Last = q.Offset+1, q.Offset+len(cases)
	link := func(offset int) string {
		return "/?search=" + url.QueryEscape(sealed) + "&offset=" + strconv.Itoa(offset)
	}
	if q.Offset > 0 {
		page.Previous = link(max(q.Offset-q.Limit, 0))
	}
	if more && v.session.may(toRead) {
		page.Next = link(q.Offset + q.Limit)
	}
	return nil
}

type chart struct {
	Since                   time.Time
	Bars                    []bar
	Delivered, Failed, Peak int
}

// A bar has its failures on top of its deliveries.
type bar struct {
	store.Bucket
	X, DeliveredY, DeliveredHeight, FailedY, FailedHeight int
}

func newChart(since time.Time, traffic []store.Bucket) chart {
	c := chart{Since: since}
	for _, b := range traffic {
		c.Delivered, c.Failed, c.Peak = c.Delivered+b.Delivered, c.Failed+b.Failed, max(c.Peak, b.Delivered+b.Failed)
	}
	// One failure among thousands must still be seen.
	const least = 5
	height := func(n int) int { return max(n*(chartHeight-least)/max(c.Peak, 1), min(n, 1)*least) }
	for _, b := range traffic {
		if b.Delivered+b.Failed > 0 {
			delivered, failed := height(b.Delivered), height(b.Failed)
			x := int(b.Start.Sub(since)/chartStep) * barPitch
			c.Bars = append(c.Bars, bar{b, x, chartHeight - delivered, delivered, chartHeight - delivered - failed, failed})
		}
	}
	return c
}
