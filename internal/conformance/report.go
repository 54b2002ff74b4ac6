package conformance

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Report gathers the results of many messages, and holds them to the list of departures.
type Report struct {
	judge    *Judge
	messages map[string]int // by kind
	departs  map[Rule]bool  // has each rule that was applied
	seen     map[*departure]map[sighting]bool
	unlisted map[string]bool
}

type sighting struct{ rule, found, kind string }

// NewReport returns a report of no messages.
func (j *Judge) NewReport() *Report {
	return &Report{j, map[string]int{}, map[Rule]bool{}, map[*departure]map[sighting]bool{}, map[string]bool{}}
}

// Add judges a message in JSON, of one of the Kinds, that was made in a circumstance.
func (r *Report) Add(kind, circumstance string, data []byte) error {
	results, err := r.judge.check(kind, data)
	r.messages[kind]++
	for _, result := range results {
		r.departs[result.Rule] = r.departs[result.Rule] || result.Found != ""
		if result.Found == "" {
			continue
		}
		d, found := listed(kind, circumstance, result)
		if d == nil {
			r.unlisted[fmt.Sprintf("%s (%s): %s: %s, which is not listed", kind, circumstance, result.Name, result.Found)] = true
			continue
		}
		if r.seen[d] == nil {
			r.seen[d] = map[sighting]bool{}
		}
		r.seen[d][sighting{result.Name, found, kind}] = true
	}
	return err
}

func allDepartures() (all []*departure) {
	for _, list := range [][]departure{lacks, conflicts} {
		for i := range list {
			all = append(all, &list[i])
		}
	}
	return all
}

func listed(kind, circumstance string, result Result) (*departure, string) {
	allows := func(list []string, one string) bool { return list == nil || slices.Contains(list, one) }
	for _, d := range allDepartures() {
		for _, found := range d.found {
			isFound := result.Found == found || strings.Contains(result.Found, "://") && strings.HasSuffix(result.Found, found)
			if isFound && slices.Contains(d.rules, result.Name) && allows(d.kinds, kind) && allows(d.only, circumstance) {
				return d, found
			}
		}
	}
	return nil, ""
}

// Faults returns each departure that is not listed, each listed one that was not seen, and each kind with no message.
func (r *Report) Faults() []string {
	faults := slices.Sorted(maps.Keys(r.unlisted))
	for _, d := range allDepartures() {
		seen := map[string]bool{}
		for s := range r.seen[d] {
			seen[s.rule], seen[s.found] = true, true
		}
		for _, part := range slices.Concat(d.rules, d.found) {
			if !seen[part] {
				faults = append(faults, fmt.Sprintf("%s: %s is listed, but no longer departs", d.rules[0], part))
			}
		}
	}
	for _, kind := range Kinds {
		if r.messages[kind.Name] == 0 {
			faults = append(faults, "no "+kind.Name+" was judged")
		}
	}
	return faults
}

// Markdown returns the counts and the departures.
func (r *Report) Markdown() string {
	var page strings.Builder
	page.WriteString("## Counts\n\n| Source | Messages judged | Rules | Always met | Departs | Never applies |\n|---|---|--:|--:|--:|--:|\n")
	var idle strings.Builder
	for _, table := range tableNames() {
		var rules []Rule
		for _, row := range r.judge.tables[table] {
			rules = append(rules, Rule{table, row.name})
		}
		r.count(&page, "Table `"+table+"`", r.judged(table), rules)
		fmt.Fprintf(&idle, "| `%s` | %s |\n", table, cmp.Or(r.neverApplied(table), "None"))
	}
	for _, source := range []string{Definitions, CodeSystems} {
		rules := slices.DeleteFunc(slices.Collect(maps.Keys(r.departs)), func(rule Rule) bool { return rule.Source != source })
		r.count(&page, "The "+source, "All", rules)
	}
	page.WriteString("\nA row never applies if it is about something optional that no message had. Those rows are about:\n\n| Table | Rows |\n|---|---|\n" + idle.String())
	r.list(&page, "Where the source lacks the fact", lacks)
	r.list(&page, "Where the official sources disagree", conflicts)
	return page.String()
}

func tableNames() (names []string) {
	for _, kind := range Kinds {
		names = append(names, kind.Table)
	}
	return slices.Compact(names)
}

func (r *Report) judged(table string) string {
	var counts []string
	for _, kind := range Kinds {
		if kind.Table == table {
			counts = append(counts, fmt.Sprintf("%s (%d)", kind.Name, r.messages[kind.Name]))
		}
	}
	return strings.Join(counts, ", ")
}

func (r *Report) count(page *strings.Builder, source, messages string, rules []Rule) {
	var met, departed int
	for _, rule := range rules {
		if departs, applied := r.departs[rule]; departs {
			departed++
		} else if applied {
			met++
		}
	}
	fmt.Fprintf(page, "| %s | %s | %d | %d | %d | %d |\n", source, messages, len(rules), met, departed, len(rules)-met-departed)
}

// neverApplied counts by element, or by resource where none of its rows applied.
func (r *Report) neverApplied(table string) string {
	sent, counts := map[string]bool{}, map[string]int{}
	for _, row := range r.judge.tables[table] {
		_, applied := r.departs[Rule{table, row.name}]
		sent[row.subject] = sent[row.subject] || applied
	}
	for _, row := range r.judge.tables[table] {
		if _, applied := r.departs[Rule{table, row.name}]; !applied && sent[row.subject] {
			counts[row.subject+"."+row.path[0].name]++
		} else if !applied {
			counts[row.subject]++
		}
	}
	var groups []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		groups = append(groups, fmt.Sprintf("%s (%d)", name, counts[name]))
	}
	return strings.Join(groups, ", ")
}

func (r *Report) list(page *strings.Builder, heading string, departures []departure) {
	fmt.Fprintf(page, "\n## %s\n\n| Rule | Ours | In | Why |\n|---|---|---|---|\n", heading)
	for i, d := range departures {
		var kinds []string
		for _, kind := range Kinds {
			if slices.ContainsFunc(slices.Collect(maps.Keys(r.seen[&departures[i]])), func(s sighting) bool { return s.kind == kind.Name }) {
				kinds = append(kinds, kind.Name)
			}
		}
		if len(kinds) == len(Kinds) {
			kinds = []string{"all"}
		}
		fmt.Fprintf(page, "| `%s` | %s | %s | %s |\n", strings.Join(d.rules, "`, `"), strings.Join(d.found, ", "), strings.Join(kinds, ", "), d.why)
	}
}
