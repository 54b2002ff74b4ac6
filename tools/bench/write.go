package main

import (
	"archive/tar"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/gzip"

	"github.com/itkbars/itkbars/internal/corpus"
)

type written struct {
	v3                              []string // relative to the benchmark's folder
	v3Bytes, barsBytes, least, most int
}

// writeFiles writes each message as v3 and as BaRS, and the v3 again as a row of calls.csv and an entry of calls.log.
func (b bench) writeFiles() (written, error) {
	w := written{least: math.MaxInt}
	if err := cmp.Or(os.MkdirAll(filepath.Join(b.dir, "v3"), 0o700), os.MkdirAll(filepath.Join(b.dir, "bars"), 0o700)); err != nil {
		return w, err
	}
	table, err := os.Create(filepath.Join(b.dir, "calls.csv"))
	if err != nil {
		return w, err
	}
	defer table.Close()
	log, err := os.Create(filepath.Join(b.dir, "calls.log"))
	if err != nil {
		return w, err
	}
	defer log.Close()
	rows := csv.NewWriter(table)
	rows.Write([]string{"Id", "Received", "Body"})
	for m := range corpus.Messages(b.seed, b.files) {
		name, v3 := fmt.Sprintf("%06d", len(w.v3)), m.Request.XML()
		bars, err := m.BaRS()
		_, logErr := fmt.Fprintf(log, "%s INFO [listener] connection accepted\n%[1]s INFO [listener] Received: %s", m.Request.Time, v3)
		err = cmp.Or(err, logErr, rows.Write([]string{name, m.Request.Time, string(v3)}),
			os.WriteFile(filepath.Join(b.dir, "v3", name+".xml"), v3, 0o600),
			os.WriteFile(filepath.Join(b.dir, "bars", name+".json"), bars, 0o600))
		if err != nil {
			return w, err
		}
		w.v3 = append(w.v3, filepath.Join("v3", name+".xml"))
		w.v3Bytes, w.barsBytes = w.v3Bytes+len(v3), w.barsBytes+len(bars)
		w.least, w.most = min(w.least, len(v3)), max(w.most, len(v3))
	}
	rows.Flush()
	return w, rows.Error()
}

func (b bench) writeArchive(path string, messages int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	packed := gzip.NewWriter(file)
	archive := tar.NewWriter(packed)
	for m := range corpus.Messages(b.seed, messages) {
		body := m.Request.XML()
		err := archive.WriteHeader(&tar.Header{Name: m.Request.Time[:8] + "/" + m.Request.ID + ".xml", Mode: 0o600, Size: int64(len(body))})
		if err == nil {
			_, err = archive.Write(body)
		}
		if err = cmp.Or(err, b.ctx.Err()); err != nil {
			return err
		}
	}
	return cmp.Or(archive.Close(), packed.Close(), file.Sync())
}
