package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

var damagedValues = regexp.MustCompile(`already damaged.*: (\d+)\.`)

// judgeEvidence requires a whole audit trail after all the kills. It then kills rekey at random
// moments, and requires that a second run finishes the work with nothing lost.
func (r *crashRun) judgeEvidence(ctx context.Context, v *verdict) (err error) {
	for _, gateway := range r.senders.replicas {
		if err := gateway.kill(); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, gateway.start(ctx)) }() // with the last key
	}
	site := r.senders.replicas[0]
	run := func(args ...string) (output []byte) {
		output, err := site.command(ctx, args...).CombinedOutput()
		if err != nil {
			v.others = append(v.others, fmt.Sprintf("itkbars %s: %v: %s", args[0], err, output))
		}
		return output
	}
	newKeyFile := filepath.Join(site.dir, "new.key")
	var whole time.Duration // how long a rekey takes
	for i := range r.rekeys + 2 {
		run("audit", "verify")
		if err := os.WriteFile(newKeyFile, []byte(newKey()), 0o600); err != nil {
			return err
		}
		// The first is left alone, to time it. So is the last, as it tries every value that the others left.
		killed := i > 0 && i <= r.rekeys
		if killed {
			living, cancel := context.WithTimeout(ctx, r.senders.dice.upTo(whole))
			site.command(living, "rekey", "--new-key-file", newKeyFile).Run()
			cancel()
		}
		began := time.Now()
		output := run("rekey", "--new-key-file", newKeyFile)
		if !killed {
			whole = time.Since(began)
			damaged := 0
			if found := damagedValues.FindSubmatch(output); found != nil {
				damaged, _ = strconv.Atoi(string(found[1]))
			}
			if damaged != r.damaged {
				v.others = append(v.others, fmt.Sprintf("rekey found %d damaged values, and we made %d", damaged, r.damaged))
			}
		}
		if err := os.Rename(newKeyFile, filepath.Join(site.dir, "store.key")); err != nil {
			return err
		}
	}
	run("audit", "verify")
	v.trouble += fmt.Sprintf("\nThe audit trail was checked, and rekey was killed %d times", r.rekeys)
	return nil
}
