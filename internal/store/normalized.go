package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
)

// originKey is the key of a Parquet file's metadata under which its Origin stands, as JSON.
const originKey = "gxpipe.normalized"

// An Origin says how gxpipe normalize made a matrix. It travels in the Parquet file, so that a later stage
// repeats none of the steps, and lacks nothing that only the original file could tell.
type Origin struct {
	Options  json.RawMessage `json:"options"` // Only the caller can read them.
	Inputs   []string        `json:"inputs"`  // The SHA-256 of each file that was read.
	IDColumn string          `json:"id_column"`
	Warnings []string        `json:"warnings"`

	// The sample sheet is here only if it was the matrix's own.
	Sheet        []sheetColumn `json:"sheet,omitempty"`
	SampleColumn string        `json:"sample_column,omitempty"`

	// Rewritten says that another program has saved the file since, and kept this record, as pyarrow does.
	Rewritten bool `json:"-"`
}

type sheetColumn struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

// NewOrigin describes a study that has been read to its end.
func NewOrigin(s *study.Study, options any) (*Origin, error) {
	encoded, err := json.Marshal(options)
	origin := &Origin{Options: encoded, Inputs: hashes(s.Files())}
	reader := s.Input.Reader
	if reader.SampleColumn != "" && s.Input.Sheet == nil {
		origin.SampleColumn = reader.SampleColumn
		for column, name := range reader.Sheet.Names() {
			origin.Sheet = append(origin.Sheet, sheetColumn{name, unambiguousCells(reader.Sheet, column)})
		}
	}
	return origin, err
}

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

// Mark puts the origin in the metadata of a table whose first column has the ids.
func (o *Origin) Mark(table *export.Table, warnings []string) error {
	o.IDColumn, o.Warnings = table.Columns[0].Name, warnings
	encoded, err := json.Marshal(o)
	table.Metadata = map[string]string{originKey: string(encoded)}
	return err
}

// ReadOrigin returns the origin of a Parquet file that gxpipe normalize wrote, and decodes its options.
// It returns nil for any other path: what is wrong with that is for the matrix's reader to say.
func ReadOrigin(path string, options any) (*Origin, error) {
	var text, writer string
	readRegular(path, func(content *io.SectionReader) { text, writer = safeparquet.Lookup(content, originKey) })
	if text == "" {
		return nil, nil
	}
	origin := &Origin{Rewritten: !strings.HasPrefix(writer, "gxpipe ")}
	err := json.Unmarshal([]byte(text), origin)
	if err == nil {
		err = json.Unmarshal(origin.Options, options)
	}
	isRagged := func(column sheetColumn) bool { return len(column.Values) != len(origin.Sheet[0].Values) }
	if err != nil || slices.ContainsFunc(origin.Sheet, isRagged) {
		return nil, refusal.Errorf("%s: its record of how it was made is damaged; run gxpipe normalize again", path)
	}
	return origin, nil
}

// OwnSheet returns the sample sheet that the file at path carries, or nil.
func (o *Origin) OwnSheet(path string) *ingest.Table {
	if len(o.Sheet) == 0 {
		return nil
	}
	sheet := &ingest.Table{File: ingest.File{Path: path}}
	for _, column := range o.Sheet {
		sheet.Columns = append(sheet.Columns, ingest.Column(column))
	}
	return sheet
}

// HadInput reports whether a file is one of those that were read. It goes by content, since workflows move files.
func (o *Origin) HadInput(path string) (had bool) {
	readRegular(path, func(content *io.SectionReader) {
		digest := sha256.New()
		_, err := io.Copy(digest, content)
		had = err == nil && slices.Contains(o.Inputs, hex.EncodeToString(digest.Sum(nil)))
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
