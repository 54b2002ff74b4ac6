// Command chaos drives the real binary from outside, on loopback and with stand-ins of its own.
// "chaos crash" kills it and judges what arrived and what it said; "chaos load" measures the time that it adds.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "chaos:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) error {
	if len(args) == 0 || args[0] != "crash" && args[0] != "load" {
		return errors.New("usage: chaos crash|load [flags]")
	}
	flags := flag.NewFlagSet(args[0], flag.ExitOnError)
	binary := flags.String("itkbars", "./itkbars", "the binary to drive")
	parent := flags.String("dir", os.TempDir(), "where to put the store and the logs; it should be on a real disk")
	var do func(binary, dir string) error
	if args[0] == "load" {
		var p loadPlan
		flags.IntVar(&p.rate, "rate", 200, "requests a second")
		flags.DurationVar(&p.length, "for", 30*time.Second, "how long to keep that up, for each gateway")
		flags.DurationVar(&p.step, "step", 4*time.Second, "how long to try each higher rate; 0 tries none")
		flags.IntVar(&p.stored, "stored", 250_000, "how many cases the full store has; 0 leaves it out")
		flags.BoolVar(&p.cold, "cold", false, "do not read each store's indexes into the system's cache before its turn")
		flags.StringVar(&p.release, "release", "", "the binary of an earlier release, to compare with")
		do = func(binary, dir string) error { return runLoad(ctx, binary, dir, p, os.Stdout) }
	} else {
		p := crashPlan{callers: 24, restartEvery: 10, troubleEvery: 25, rekeys: 10, longestStall: 4 * time.Second, breach: 4 * time.Second}
		flags.IntVar(&p.kills, "kills", 100, "how often to kill a gateway, on each engine")
		flags.Uint64Var(&p.seed, "seed", uint64(time.Now().Unix()), "of the random choices; timing still varies")
		engine := flags.String("engine", "both", "sqlite, postgres or both")
		do = func(binary, dir string) error { return crashEngines(ctx, binary, dir, *engine, p) }
	}
	flags.Parse(args[1:])
	path, err := filepath.Abs(*binary)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp(*parent, "itkbars-"+args[0]+"-")
	if err != nil {
		return err
	}
	if err := do(path, dir); err != nil {
		return fmt.Errorf("%w\nthe logs are in %s", err, dir)
	}
	return os.RemoveAll(dir)
}

func crashEngines(ctx context.Context, binary, dir, choice string, p crashPlan) error {
	engines, known := map[string][]string{"sqlite": {"sqlite"}, "postgres": {"postgres"}, "both": {"sqlite", "postgres"}}[choice]
	if !known {
		return errors.New("-engine must be sqlite, postgres or both")
	}
	for _, engine := range engines {
		p.postgres = engine == "postgres"
		fmt.Printf("== %s, seed %d\n", engine, p.seed)
		v, err := runCrashes(ctx, binary, filepath.Join(dir, engine), p)
		if err != nil {
			return err
		}
		if fmt.Print(v); v.count() > 0 {
			return fmt.Errorf("faults: %d", v.count())
		}
	}
	return nil
}
