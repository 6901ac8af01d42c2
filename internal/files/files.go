// Package files describes the files of a result before any is made. Package present fills a Set, and store writes it.
package files

import (
	"cmp"
	"encoding/json"
	"io"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/export"
)

// A File is a result yet to be written.
type File struct {
	Name  string // Within the folder, with forward slashes.
	Write func(w io.Writer) error
}

// A Set is the files of one result, in the order in which to begin them.
type Set struct {
	Files   []File
	escaped atomic.Int64
}

// Add adds a file.
func (s *Set) Add(name string, write func(io.Writer) error) {
	s.Files = append(s.Files, File{Name: name, Write: write})
}

// AddTable adds a table, and returns the name with the format's extension. The empty format is TSV.
func (s *Set) AddTable(name string, format export.Format, table func() *export.Table) string {
	format = cmp.Or(format, export.TSV)
	name += "." + string(format)
	s.Add(name, func(w io.Writer) error {
		escaped, err := table().Write(w, format)
		s.escaped.Add(int64(escaped))
		return err
	})
	return name
}

// AddJSON adds a value as a JSON file.
func (s *Set) AddJSON(name string, value any) {
	s.Add(name, func(w io.Writer) error { return WriteJSON(w, value) })
}

// Escaped counts, once the tables are written, the cells that a spreadsheet would have run as formulas.
func (s *Set) Escaped() int { return int(s.escaped.Load()) }

// WriteJSON writes a value for people to read.
func WriteJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
