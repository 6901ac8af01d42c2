package ingest

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Column is a named column of text, without stray spaces.
type Column struct {
	Name   string
	Values []string
}

// A Table is a sample sheet or any other table, held as text.
type Table struct {
	File    File
	Columns []Column
	Remarks

	origin          grid.Origin
	otherWorksheets string // As its source has it.
}

// ReadTable reads a table in any format that a matrix may have.
func ReadTable(path string, options Options) (*Table, error) {
	return readTable(path, options, grid.Purpose{})
}

func readTable(path string, options Options, why grid.Purpose) (*Table, error) {
	var told Remarks
	g, err := formats.Open(options.context(), path, options.decoding(), why, told.log())
	if err != nil {
		return nil, err
	}
	defer g.Close()
	read := g.Sheet
	if read == nil || !why.Sheet {
		read, err = g.ReadTable()
		if err != nil {
			return nil, err
		}
	}
	files, err := g.Finish()
	if err != nil {
		return nil, err
	}
	table := publicTable(read, files[0])
	table.File.Path = path // Of a folder, not of its first part.
	table.Remarks = told
	table.otherWorksheets = g.Source.OtherWorksheets
	table.origin.DecimalOption = options.Decimal
	return table, nil
}

// publicTable returns a table that a file gave. It is nil if that is.
func publicTable(read *grid.Table, file source.File) *Table {
	if read == nil {
		return nil
	}
	table := &Table{File: File(file), Columns: make([]Column, len(read.Columns)), origin: read.Origin}
	for i, column := range read.Columns {
		table.Columns[i] = Column(column)
	}
	return table
}

// Rows returns the number of rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Values)
}

// Names returns the columns' names.
func (t *Table) Names() []string {
	all := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		all[i] = column.Name
	}
	return all
}

// Find returns the index of a column, regardless of case when that is unique.
func (t *Table) Find(name string) (int, error) {
	column, err := names.Find("column", name, t.Names())
	if err != nil {
		return 0, t.File.errorf("%w%s", err, t.otherWorksheets)
	}
	return column, nil
}

// Place says where a cell is, for a message: the file, the line or row, and the column.
func (t *Table) Place(row, column int) string {
	return t.origin.Place(source.File(t.File), row, t.Columns[column].Name)
}

// Numeric reports whether a column has numbers and nothing else but missing values.
func (t *Table) Numeric(column int) bool {
	if t.origin.StoresNumbers(column) {
		return true
	}
	cells := t.Columns[column].Values
	return celltext.AllNumbers(cells) && slices.ContainsFunc(cells, celltext.IsNumber)
}

// Numbers reads a column as numbers, with NaN for missing values.
func (t *Table) Numbers(column int) ([]float64, error) {
	return t.origin.Numbers(source.File(t.File), column, grid.Column(t.Columns[column]))
}

// pickRows returns a copy of the table with only the given rows.
func (t *Table) pickRows(rows []int) *Table {
	picked := *t
	picked.Columns = slices.Clone(t.Columns)
	for i, column := range t.Columns {
		picked.Columns[i].Values = series.Pick(column.Values, rows)
	}
	if t.origin.Lines != nil {
		picked.origin.Lines = series.Pick(t.origin.Lines, rows)
	}
	return &picked
}
