// Command bench measures itkbars bulk on a seeded corpus, beside xmllint. Run it with make bench.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

type bench struct {
	ctx                  context.Context
	program, schema, dir string
	seed                 uint64
	files, rounds        int
}

func main() {
	var b bench
	flag.StringVar(&b.program, "itkbars", "./itkbars", "the program to measure")
	flag.StringVar(&b.schema, "schema", "", "the official REPC_MT200001GB02.xsd (default: below ITKBARS_REFERENCE)")
	flag.Uint64Var(&b.seed, "seed", 1, "of the corpus")
	flag.IntVar(&b.files, "files", 10_000, "how many files to compare on")
	flag.IntVar(&b.rounds, "rounds", 3, "how often to repeat the comparison; the median is printed")
	sizes := flag.String("scale", "100000", "numbers of messages at which to measure memory and time, with commas between")
	keep := flag.String("corpus", "", "only write the files into this `DIR`, for profiling")
	flag.Parse()
	if reference := os.Getenv("ITKBARS_REFERENCE"); b.schema == "" && reference != "" {
		b.schema = filepath.Join(reference, "nhs111-2.1", "Schemas", "REPC_MT200001GB02.xsd")
	}
	var err error
	if b.dir = *keep; b.dir != "" {
		_, err = b.writeFiles()
	} else {
		err = b.run(strings.FieldsFunc(*sizes, func(r rune) bool { return r == ',' }))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b bench) run(sizes []string) (err error) {
	if b.files < 1 || b.rounds < 1 {
		return errors.New("-files and -rounds must be at least 1")
	}
	var stop func()
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if b.program, err = filepath.Abs(b.program); err != nil {
		return err
	}
	if b.schema != "" {
		if b.schema, err = filepath.Abs(b.schema); err != nil {
			return err
		}
	}
	if b.dir, err = os.MkdirTemp("", "itkbars-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if err := b.compare(); err != nil {
		return err
	}
	return b.scale(sizes)
}

// usage is what a process took, start-up included.
type usage struct {
	cpu, wall time.Duration
	peak      int64 // bytes; zero where the system does not say
}

func (b bench) measure(env []string, args ...string) (usage, error) {
	cmd := exec.CommandContext(b.ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env = b.dir, append(os.Environ(), env...)
	// A file, so that this process does no work meanwhile.
	log, err := os.Create(filepath.Join(b.dir, "log"))
	if err != nil {
		return usage{}, err
	}
	defer log.Close()
	cmd.Stderr = log
	start := time.Now()
	if err := cmd.Run(); err != nil {
		text, _ := os.ReadFile(log.Name())
		return usage{}, fmt.Errorf("%s: %w\n%s", args[0], err, text[max(len(text)-1000, 0):])
	}
	s := cmd.ProcessState
	return usage{s.UserTime() + s.SystemTime(), time.Since(start), peakMemory(s)}, nil
}

// bulk runs on so many cores, and checks that every message was converted.
func (b bench) bulk(cores, messages int, args ...string) (usage, error) {
	out := filepath.Join(b.dir, "out")
	defer os.RemoveAll(out)
	args = append([]string{b.program, "bulk", "--out", out}, args...)
	if taskset, err := exec.LookPath("taskset"); err == nil && cores <= runtime.NumCPU() {
		args = append([]string{taskset, "-c", fmt.Sprint("0-", cores-1)}, args...)
	}
	u, err := b.measure([]string{fmt.Sprint("GOMAXPROCS=", cores)}, args...)
	if err != nil {
		return u, err
	}
	summary, err := os.ReadFile(filepath.Join(out, "summary.json"))
	if err == nil && !strings.Contains(string(summary), fmt.Sprintf(`"converted": %d,`, messages)) {
		err = fmt.Errorf("not all %d messages were converted", messages)
	}
	return u, err
}

// xmllint leaves out the time that it takes to start and compile the schema.
func (b bench) xmllint(files []string) (total usage, err error) {
	command := []string{"xmllint", "--noout", "--schema", b.schema}
	for batch := range slices.Chunk(files, 10_000) {
		all, err := b.measure(nil, slices.Concat(command, batch[:1], batch)...)
		if err != nil {
			return total, err
		}
		one, err := b.measure(nil, slices.Concat(command, batch[:1])...)
		if err != nil {
			return total, err
		}
		total.cpu += all.cpu - one.cpu
	}
	return total, nil
}

func (b bench) compare() error {
	c, err := b.writeFiles()
	if err != nil {
		return err
	}
	n := float64(b.files)
	fmt.Printf("Seed %d: %d files, v3 of %.1f to %.1f KB (mean %.1f), BaRS JSON of mean %.1f KB. %s/%s, %d processors. Median of %d.\n\n",
		b.seed, b.files, float64(c.least)/1e3, float64(c.most)/1e3, float64(c.v3Bytes)/n/1e3, float64(c.barsBytes)/n/1e3,
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), b.rounds)

	type trial struct {
		name  string
		bytes int
		run   func() (usage, error)
		usage
	}
	ours := func(cores int, args ...string) func() (usage, error) {
		return func() (usage, error) { return b.bulk(cores, b.files, args...) }
	}
	one := &trial{name: "v3 to BaRS NDJSON, one core", bytes: c.v3Bytes, run: ours(1, "v3", "--ndjson")}
	two := &trial{name: "v3 to BaRS NDJSON, two cores", bytes: c.v3Bytes, run: ours(2, "v3", "--ndjson")}
	back := &trial{name: "BaRS JSON to v3 NDJSON, one core", bytes: c.barsBytes, run: ours(1, "bars", "--ndjson")}
	table := &trial{name: "v3 from a CSV, one core", bytes: c.v3Bytes, run: ours(1, "calls.csv", "--ndjson")}
	log := &trial{name: "v3 from a log, one core", bytes: c.v3Bytes, run: ours(1, "calls.log", "--ndjson")}
	lint := &trial{name: "xmllint --noout --schema", bytes: c.v3Bytes, run: func() (usage, error) { return b.xmllint(c.v3) }}
	trials := []*trial{lint, one, table, log, two, back, {name: "BaRS JSON to v3 files, one core", bytes: c.barsBytes, run: ours(1, "bars")}}
	if _, err := exec.LookPath("xmllint"); err != nil || b.schema == "" {
		fmt.Print("There is no comparison, which needs xmllint and ITKBARS_REFERENCE.\n\n")
		trials = trials[1:]
	}
	// Taking turns spreads any change in the machine's load over all of them.
	cpus, walls := map[*trial][]time.Duration{}, map[*trial][]time.Duration{}
	for range b.rounds {
		for _, t := range trials {
			u, err := t.run()
			if err != nil {
				return err
			}
			cpus[t], walls[t] = append(cpus[t], u.cpu), append(walls[t], u.wall)
		}
	}
	perByte := func(t *trial) float64 { return float64(t.cpu) / float64(t.bytes) }
	fmt.Printf("%-34s %16s %13s\n", "", "CPU µs a message", "CPU ns a byte")
	for _, t := range trials {
		t.cpu, t.wall = median(cpus[t]), median(walls[t])
		fmt.Printf("%-34s %16.0f %13.1f\n", t.name, float64(t.cpu.Microseconds())/n, perByte(t))
	}
	fmt.Println()
	if lint.cpu > 0 {
		ratio("v3 to BaRS against xmllint, CPU a message", perByte(one)/perByte(lint), "at most 1.4")
		ratio("BaRS to v3 against xmllint, CPU a byte", perByte(back)/perByte(lint), "at most 1.4")
	}
	ratio("A CSV against plain files, CPU a message", perByte(table)/perByte(one), "at most 1.3")
	ratio("A log against plain files, CPU a message", perByte(log)/perByte(one), "at most 1.3")
	ratio("Two cores against one, messages a second", one.wall.Seconds()/two.wall.Seconds(), "at least 1.7")
	for _, name := range []string{"v3", "bars", "calls.csv", "calls.log"} {
		err = errors.Join(err, os.RemoveAll(filepath.Join(b.dir, name)))
	}
	return err
}

func ratio(name string, value float64, target string) {
	fmt.Printf("%-46s %5.2f times (target: %s)\n", name, value, target)
}

func median(values []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func (b bench) scale(sizes []string) error {
	var first usage
	for i, size := range sizes {
		n, err := strconv.Atoi(size)
		if err != nil {
			return fmt.Errorf("-scale: %w", err)
		}
		archive := filepath.Join(b.dir, "corpus.tar.gz")
		if err := b.writeArchive(archive, n); err != nil {
			return err
		}
		u, err := b.bulk(2, n, archive, "--ndjson")
		if err != nil {
			return err
		}
		fmt.Printf("\n%d messages from a tar.gz to NDJSON, two cores: %.1f s, %.0f a second", n, u.wall.Seconds(), float64(n)/u.wall.Seconds())
		if u.peak > 0 {
			fmt.Printf(", peak memory %.0f MB (target: under 150 at 100000)", float64(u.peak)/1e6)
		}
		fmt.Println()
		if i == 0 {
			first = u
			continue
		}
		ratio("Time against "+sizes[0], u.wall.Seconds()/first.wall.Seconds(), "at most 11 for ten times as many")
		if u.peak > 0 {
			ratio("Memory against "+sizes[0], float64(u.peak)/float64(first.peak), "at most 1.5")
		}
	}
	return nil
}
