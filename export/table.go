// Package export writes tables as TSV, CSV, Parquet, Arrow and xlsx.
//
// A table reads its cells through functions, so nothing is copied to write it.
// The bytes written do not depend on the number of threads.
package export

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
)

// A Table is a list of columns of equal length.
type Table struct {
	Rows     int
	Columns  []Column
	NoHeader bool // TSV and CSV leave out the line of names.

	Metadata map[string]string // Only Parquet keeps it.
}

// A Column gives the cells of one column. Its function may be called from several threads at once.
type Column struct {
	Name string

	kind   kind
	text   func(row int) (string, bool)
	number func(row int) float64 // NaN is missing. Flags are 0 and 1.
}

type kind int

const (
	textKind kind = iota
	numberKind
	exactKind
	integerKind
	flagKind
)

// Text returns a column of text. cell returns false for a missing value.
func Text(name string, cell func(row int) (string, bool)) Column {
	return Column{Name: name, text: cell}
}

// Strings returns a column of text with no missing values.
func Strings(name string, cells []string) Column {
	return Text(name, func(row int) (string, bool) { return cells[row], true })
}

// Number returns a column of numbers, which text formats round to 10 significant digits. NaN is missing.
func Number(name string, cell func(row int) float64) Column {
	return Column{Name: name, kind: numberKind, number: cell}
}

// Exact is like Number, but text formats keep every digit.
func Exact(name string, cell func(row int) float64) Column {
	return Column{Name: name, kind: exactKind, number: cell}
}

// Integer returns a column of whole numbers. cell returns false for a missing value.
func Integer(name string, cell func(row int) (int, bool)) Column {
	return Column{Name: name, kind: integerKind, number: func(row int) float64 {
		if n, ok := cell(row); ok {
			return float64(n)
		}
		return math.NaN()
	}}
}

// Flag returns a column of true and false. cell's second result is false for a missing value.
func Flag(name string, cell func(row int) (value, ok bool)) Column {
	return Column{Name: name, kind: flagKind, number: func(row int) float64 {
		switch value, ok := cell(row); {
		case !ok:
			return math.NaN()
		case value:
			return 1
		}
		return 0
	}}
}

// A Format is a file format, and its usual extension.
type Format string

// The formats. The empty Format is TSV.
const (
	TSV     Format = "tsv"
	CSV     Format = "csv"
	Parquet Format = "parquet"
	Arrow   Format = "arrow"
	XLSX    Format = "xlsx"
)

// FormatOf returns the format that a file name's extension stands for, and TSV for any other.
func FormatOf(path string) Format {
	f := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	switch {
	case f == "feather":
		return Arrow
	case slices.Contains([]Format{CSV, Parquet, Arrow, XLSX}, f):
		return f
	}
	return TSV
}

// Write writes the table. Missing values are NA in text, and null or empty otherwise.
//
// In TSV and CSV, text that a spreadsheet would run as a formula gets a leading
// apostrophe, which package ingest removes. Write returns the number of such cells.
func (t *Table) Write(w io.Writer, format Format) (escaped int, err error) {
	switch format {
	case "", TSV:
		return t.writeText(w, '\t')
	case CSV:
		return t.writeText(w, ',')
	case Parquet:
		return 0, t.writeParquet(w)
	case Arrow:
		return 0, t.writeArrow(w)
	case XLSX:
		return 0, t.writeWorkbook(w)
	}
	return 0, fmt.Errorf("unknown format %q", format)
}
