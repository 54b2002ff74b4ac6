package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/anonymise"
	"github.com/itkbars/itkbars/mappings"
)

const shortestKey = 16

func newAnonymiseCommand() *cobra.Command {
	var output, dir, keyFile string
	cmd := &cobra.Command{
		Use:     "anonymise [FILE|-]...",
		Aliases: []string{"anonymize"},
		Short:   "Replace the personal data in a message",
		Long: "Replace names, numbers, addresses, ids, dates and all free text, and keep structure and codes.\n" +
			"A field that is not known to be harmless is replaced. Messages that are given together, or\n" +
			"with one --key-file, get the same replacements. Read the result before you share it.",
		Example: "  itkbars anonymise real.xml -o safe.xml && itkbars test add cases/unsafe-scene safe.xml\n" +
			"  itkbars anonymise interim.xml final.xml --out safe/",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 && dir == "" {
				return usageError{errors.New("several files need --out")}
			} else if len(args) == 0 {
				args = []string{"-"}
			}
			results, err := anonymiseFiles(cmd, args, keyFile)
			if err != nil {
				return err
			} else if dir == "" {
				return writeOutput(cmd, output, results[0])
			}
			return writeNumbered(cmd, dir, results)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "-", "write the result to `FILE`")
	cmd.Flags().StringVar(&dir, "out", "", "write the results into `DIR`, numbered in the order given")
	cmd.Flags().StringVar(&keyFile, "key-file", "", "a `FILE` with a secret that decides the replacements (default: the messages themselves)")
	cmd.MarkFlagsMutuallyExclusive("output", "out")
	return cmd
}

func anonymiseFiles(cmd *cobra.Command, paths []string, keyFile string) (messages [][]byte, err error) {
	names, messages := make([]string, len(paths)), make([][]byte, len(paths))
	for i, path := range paths {
		if names[i], messages[i], err = readMessage(cmd, path); err != nil {
			return nil, err
		}
	}
	// Only someone who has the originals, with their random ids, can work out this key.
	key := bytes.Join(messages, nil)
	if keyFile != "" {
		if key, err = os.ReadFile(keyFile); err != nil {
			return nil, err
		} else if key = bytes.TrimSpace(key); len(key) < shortestKey {
			return nil, fmt.Errorf("%s: the key must have at least %d characters", keyFile, shortestKey)
		}
	}
	a := anonymise.New(key, mappings.Default())
	for i := range messages {
		if messages[i], err = a.Message(messages[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", names[i], err)
		}
	}
	return messages, nil
}

// writeNumbered drops the files' names, which often hold a case or NHS number, and overwrites nothing.
func writeNumbered(cmd *cobra.Command, dir string, messages [][]byte) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for i, message := range messages {
		extension := "xml"
		if message[0] == '{' {
			extension = "json"
		}
		path := filepath.Join(dir, fmt.Sprintf("%d.%s", i+1, extension))
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists already; name another folder", path)
		}
		if err := writeOutput(cmd, path, message); err != nil {
			return err
		}
		fmt.Fprintln(cmd.OutOrStdout(), path)
	}
	return nil
}
