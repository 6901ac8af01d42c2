package grid

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Column is a named column of text. It converts to the public ingest.Column.
type Column struct {
	Name   string
	Values []string
}

// A Table is a grid that was read whole as text, or the sample sheet that a format carries.
type Table struct {
	Columns []Column
	Origin  Origin
}

// An Origin is what a table's cells no longer show of their file, and what reading them as numbers needs.
type Origin struct {
	Lines           []int  // Each row's line, if the file is text.
	StoredAsNumbers []bool // For each column, if the file was a grid.
	DecimalOption   string
	Semicolons      bool // They were the delimiter.
	Positional      bool // The rows follow the matrix's samples, and do not name them.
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

// ReadTable reads every column of the grid as text.
func (g *Grid) ReadTable() (*Table, error) {
	if err := g.checkTableRows(g.KnownRows); err != nil {
		return nil, err
	}
	table := new(Table)
	table.Origin = Origin{DecimalOption: g.Options.Decimal, Semicolons: g.Semicolons}
	for column, name := range g.Names {
		table.Columns = append(table.Columns, Column{Name: name})
		table.Origin.StoredAsNumbers = append(table.Origin.StoredAsNumbers, g.Rows.StoresNumbers(column))
	}
	err := g.EachBatch(&Plan{Text: series.Indices(len(g.Names))}, func(rows *Batch) error {
		table.AppendCells(rows)
		table.Origin.Lines = append(table.Origin.Lines, rows.Lines...)
		return g.checkTableRows(table.Rows())
	})
	for index, column := range table.Columns {
		if g.Purpose.Sheet && table.Origin.StoredAsNumbers[index] {
			shortenFloat32s(column.Values)
		}
	}
	table.dropEmptyFirstColumns()
	return table, err
}

// dropEmptyFirstColumns drops the margin of a spreadsheet: leading columns with no name and no value.
func (t *Table) dropEmptyFirstColumns() {
	for len(t.Columns) > 1 && t.Columns[0].Name == "" && celltext.CountFilled(t.Columns[0].Values) == 0 {
		t.Columns, t.Origin.StoredAsNumbers = t.Columns[1:], t.Origin.StoredAsNumbers[1:]
	}
}

// AppendCells adds the text of a batch, which has the table's columns.
func (t *Table) AppendCells(rows *Batch) {
	for column, cells := range rows.Text {
		t.Columns[column].Values = append(t.Columns[column].Values, cells...)
	}
}

// checkTableRows refuses a table that has at least so many rows, if those are too many.
func (g *Grid) checkTableRows(rows int) error {
	const mostCells = limit.Cells / 8 // Text takes more room than numbers.
	switch {
	case rows > limit.Rows:
		return g.Source.TooManyRows(limit.Rows)
	case rows*len(g.Names) > mostCells:
		return g.Source.Errorf("the table has more cells than the limit of %s; leave out the columns that are not needed",
			words.Int(mostCells))
	case g.Options.CheckSize == nil || g.Purpose.Sheet:
		return nil
	}
	return g.Options.CheckSize(rows, len(g.Names))
}

// StoresNumbers reports whether the file itself declared a column to be numbers.
func (o Origin) StoresNumbers(column int) bool {
	return o.StoredAsNumbers != nil && o.StoredAsNumbers[column]
}

// Place says where a cell is, for a message: the file, the line or row, and the column.
func (o Origin) Place(file source.File, row int, column string) string {
	place := fmt.Sprintf("row %d", row+1)
	if o.Lines != nil {
		place = fmt.Sprintf("line %d", o.Lines[row])
	}
	return fmt.Sprintf("%s: %s, column %s", file.Name(), place, words.Quote(column))
}

// Numbers reads the column that has the given index as numbers, with NaN for missing values.
func (o Origin) Numbers(file source.File, index int, column Column) ([]float64, error) {
	cells := column.Values
	written := celltext.PointNotation
	if !o.StoresNumbers(index) {
		var err error
		first := cells[:min(len(cells), celltext.NotationCells)]
		written, err = celltext.ChooseNotation(o.DecimalOption, first, o.Semicolons)
		if err != nil {
			return nil, file.Errorf("column %s: %w", words.Quote(column.Name), err)
		}
	}
	numbers := make([]float64, len(cells))
	for row, cell := range cells {
		value, ok := written.Parse(cell)
		if !ok {
			return nil, refusal.Errorf("%s: %s", o.Place(file, row, column.Name), celltext.WhyNotANumber(cell))
		}
		numbers[row] = value
	}
	return numbers, nil
}

// shortenFloat32s rewrites a column whose every number fits in 32 bits with the digits that were typed:
// 0.1, and not 0.10000000149011612. Whole numbers stay as they are.
func shortenFloat32s(cells []string) {
	shortened := slices.Clone(cells)
	for row, cell := range cells {
		value, err := strconv.ParseFloat(cell, 64)
		switch {
		case err != nil, math.IsNaN(value), value == math.Trunc(value):
		case float64(float32(value)) != value:
			return
		default:
			typed, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', -1, 32), 64)
			shortened[row] = celltext.FormatNumber(typed)
		}
	}
	copy(cells, shortened)
}
