package main

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/itkbars/itkbars/internal/console"
)

// printable keeps a message's text from breaking a table or driving the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}

func printRow(table io.Writer, cells ...string) {
	for i, cell := range cells {
		cells[i] = cmp.Or(printable(cell), "-")
	}
	fmt.Fprintln(table, strings.Join(cells, "\t"))
}

func clockTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format("2006-01-02 15:04:05 MST")
}

func printCases(out io.Writer, page console.Page) error {
	if len(page.Cases) == 0 {
		_, err := fmt.Fprintln(out, "No cases.")
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	printRow(table, "OPENED", "DIRECTION", "PEER", "SENDER'S REF", "RECEIVER'S REF", "PRIORITY", "STATE", "STATUS", "ATTENTION")
	for _, c := range page.Cases {
		printRow(table, clockTime(c.Created), string(c.Direction), c.Peer, cmp.Or(c.SenderReference, c.ID), c.ReceiverReference,
			c.Priority, string(c.State), c.Status, c.Attention)
	}
	if page.NextOffset > 0 {
		fmt.Fprintf(table, "\nThere are more: --offset %d\n", page.NextOffset)
	}
	return table.Flush()
}

func printCase(out io.Writer, c console.Case) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, field := range [][2]string{
		{"ATTENTION", c.Attention}, {"Case", c.ID}, {"Direction", string(c.Direction)}, {"Peer", c.Peer}, {"Use case", c.UseCase},
		{"State", string(c.State)}, {"Status", c.Status}, {"Priority", c.Priority}, {"Breach time", clockTime(c.Breach)},
		{"Sender's reference", c.SenderReference}, {"Receiver's reference", c.ReceiverReference}, {"ServiceRequest", c.ServiceRequestID},
		{"Complaint", c.Patient.Complaint}, {"Postcode", c.Patient.Postcode}, {"NHS number", c.Patient.NHSNumber},
	} {
		if field[1] != "" {
			printRow(table, field[0], field[1])
		}
	}
	fmt.Fprintln(table)
	printRow(table, "#", "TIME", "KIND", "SAYS", "OUTCOME", "ATTEMPTS", "REMARKS")
	for _, m := range c.Messages {
		remarks := strings.TrimSpace(m.Reason + " " + strings.Join(m.Warnings, "; "))
		printRow(table, strconv.Itoa(m.Number), clockTime(m.Created), string(m.Kind), cmp.Or(m.Status, m.Priority),
			string(m.Outcome), strconv.Itoa(m.Attempts), remarks)
	}
	return table.Flush()
}
