package dataset

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// recordKey is the key of a Parquet file's metadata under which its record stands, as JSON.
const recordKey = "gxpipe.normalized"

// A record says how gxpipe normalize made a matrix. It travels in the Parquet file, so that a later stage repeats
// none of the steps, and lacks nothing that only the original file could tell. Its keys are a stored format.
type record struct {
	Options  json.RawMessage `json:"options"` // Those that were used up, with the outcome in the same object.
	Inputs   []string        `json:"inputs"`  // The SHA-256 of each file that was read.
	IDColumn string          `json:"id_column"`
	Warnings []string        `json:"warnings"`

	// The sample sheet is here only if it was the matrix's own.
	Sheet        []sheetColumn `json:"sheet,omitempty"`
	SampleColumn string        `json:"sample_column,omitempty"`
}

type sheetColumn struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

// An Outcome is what the options alone do not tell of a matrix that was prepared.
type Outcome struct {
	ReadCounts bool   `json:"read_counts,omitempty"` // The original's format said that it held counts.
	Replicates Merger `json:"replicates,omitempty"`
	Unsound    bool   `json:"unsound,omitempty"` // By one of the warnings, no error rate holds.
}

// A Merger says how technical replicates became one sample. It is empty if there were none.
type Merger string

// The mergers.
const (
	Summed   Merger = "summed"
	Averaged Merger = "averaged"
)

// Record puts in a table, whose first column has the ids, how it was made from d: by the options that were still to
// be done, and with that outcome and those warnings.
func (d *Dataset) Record(table *export.Table, applied *spec.Spec, outcome Outcome, warnings []string) error {
	done := d.History.followedBy(applied, outcome)
	outcome.ReadCounts = d.History.ReadCounts || d.HoldsCounts
	var options map[string]any
	for _, part := range []any{done, outcome} {
		text, err := json.Marshal(part)
		if err := errors.Join(err, json.Unmarshal(text, &options)); err != nil {
			return err
		}
	}
	r := record{Inputs: append(Hashes(d.Files()), d.History.inputs...), IDColumn: table.Columns[0].Name, Warnings: warnings}
	if d.CarriesSheet() {
		r.SampleColumn = d.SampleColumn
		for column, name := range d.Sheet.Names() {
			r.Sheet = append(r.Sheet, sheetColumn{name, unambiguousCells(d.Sheet, column)})
		}
	}
	var optionsErr error
	r.Options, optionsErr = json.Marshal(options)
	text, err := json.Marshal(r)
	table.Metadata = map[string]string{recordKey: string(text)}
	return errors.Join(optionsErr, err)
}

// CarriesSheet reports whether the sample sheet is in no other file than the matrix's.
func (d *Dataset) CarriesSheet() bool { return d.SampleColumn != "" && d.source.sheet == nil }

// unambiguousCells returns a column's cells. Numbers that need their file or --decimal to be understood, as 1,234
// does, are written anew.
func unambiguousCells(sheet *ingest.Table, column int) []string {
	cells := sheet.Columns[column].Values
	numbers, err := sheet.Numbers(column)
	if err != nil {
		return cells
	}
	alone := ingest.Table{Columns: []ingest.Column{sheet.Columns[column]}}
	reread, err := alone.Numbers(0)
	if err == nil && slices.Compare(numbers, reread) == 0 { // Compare takes NaN for equal to NaN.
		return cells
	}
	rewritten := make([]string, len(numbers))
	for row, number := range numbers {
		rewritten[row] = strconv.FormatFloat(number, 'g', -1, 64)
	}
	return rewritten
}

// readRecord returns the history of a Parquet file that gxpipe normalize wrote. Any other path has none: what is
// wrong with it is for the matrix's reader to say.
func readRecord(path string) (*History, error) {
	var text, writer string
	readRegular(path, func(content *io.SectionReader) { text, writer = safeparquet.Lookup(content, recordKey) })
	h := noHistory()
	if text == "" {
		return h, nil
	}
	var r record
	err := json.Unmarshal([]byte(text), &r)
	err = errors.Join(err, json.Unmarshal(r.Options, h.Done), json.Unmarshal(r.Options, &h.Outcome))
	isRagged := func(column sheetColumn) bool { return len(column.Values) != len(r.Sheet[0].Values) }
	if err != nil || slices.ContainsFunc(r.Sheet, isRagged) {
		return nil, refusal.Errorf("%s: its record of how it was made is damaged; run gxpipe normalize again", path)
	}
	h.Path, h.Rewritten, h.Warnings = path, !strings.HasPrefix(writer, "gxpipe "), r.Warnings
	h.inputs, h.idColumn, h.sampleColumn = r.Inputs, r.IDColumn, r.SampleColumn
	if len(r.Sheet) > 0 {
		h.ownSheet = &ingest.Table{File: ingest.File{Path: path}}
		for _, column := range r.Sheet {
			h.ownSheet.Columns = append(h.ownSheet.Columns, ingest.Column(column))
		}
	}
	return h, nil
}

// hadInput reports whether a file is one of those that were read. It goes by content, since workflows move files.
func (h *History) hadInput(path string) (had bool) {
	readRegular(path, func(content *io.SectionReader) {
		digest := sha256.New()
		_, err := io.Copy(digest, content)
		had = err == nil && slices.Contains(h.inputs, hex.EncodeToString(digest.Sum(nil)))
	})
	return had
}

// readRegular passes a file's content to use. It leaves a pipe alone, which can be read only once.
func readRegular(path string, use func(*io.SectionReader)) {
	info, err := os.Stat(path)
	if path == "-" || err != nil || !info.Mode().IsRegular() {
		return
	}
	file, err := os.Open(path)
	if err != nil {
		return
	}
	defer func() { _ = file.Close() }() // It is only read.
	use(io.NewSectionReader(file, 0, info.Size()))
}
