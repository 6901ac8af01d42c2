// Package store keeps results: the output folder with its run.json, single tables, and the shards of a staged run.
package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// ManifestVersion is the format_version of run.json. Adding a key does not change it.
const ManifestVersion = 1

// A Folder collects the files of one run. Nothing is made or written before Write.
type Folder struct {
	files   []outdir.File
	escaped atomic.Int64 // The cells that a spreadsheet would have run as formulas.
}

// Add adds a file. Its name is within the folder, with forward slashes.
func (f *Folder) Add(name string, write func(io.Writer) error) {
	f.files = append(f.files, outdir.File{Name: name, Write: write})
}

// AddTable adds a table, and returns the name with the format's extension. The empty format is TSV.
func (f *Folder) AddTable(name string, format export.Format, table func() *export.Table) string {
	format = cmp.Or(format, export.TSV)
	name += "." + string(format)
	f.Add(name, func(w io.Writer) error {
		escaped, err := table().Write(w, format)
		f.escaped.Add(int64(escaped))
		return err
	})
	return name
}

// AddJSON adds a value as a JSON file.
func (f *Folder) AddJSON(name string, value any) {
	f.Add(name, func(w io.Writer) error { return encodeJSON(w, value) })
}

// AddCompactJSON adds a JSON file that is too long for people to read. It is made only when its turn comes.
func (f *Folder) AddCompactJSON(name string, value func() any) {
	f.Add(name, func(w io.Writer) error { return json.NewEncoder(w).Encode(value()) })
}

// A Manifest returns the content of run.json, given the names of the other files and what writing them showed.
type Manifest func(files []string, log remarks.Log) any

// Write writes the files into dir, and run.json last. It overwrites none of the inputs.
func (f *Folder) Write(ctx context.Context, dir string, inputs []string, manifest Manifest) error {
	return outdir.Write(ctx, dir, inputs, f.files, func(files []string) ([]byte, error) {
		var log remarks.Log
		warnOfFormulas(int(f.escaped.Load()), &log)
		var content bytes.Buffer
		err := encodeJSON(&content, manifest(files, log))
		return content.Bytes(), err
	})
}

func encodeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
