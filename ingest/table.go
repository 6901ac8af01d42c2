package ingest

import (
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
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

	lines           []int  // Each row's line, if the file is text.
	storedAsNumbers []bool // For each column, if the file was a grid.
	decimalOption   string
	semicolons      bool   // They were the delimiter, which hints at decimal commas.
	positional      bool   // The rows follow the matrix's samples, and do not name them.
	otherWorksheets string // As its source has it.
}

// ReadTable reads a table in any format that a matrix may have.
func ReadTable(path string, options Options) (*Table, error) {
	return readTable(path, options, purpose{})
}

func readTable(path string, options Options, why purpose) (*Table, error) {
	var remarks Remarks
	g, err := openGrid(path, options, why, &remarks)
	if err != nil {
		return nil, err
	}
	defer g.close()
	table := g.sheet
	if table == nil || !why.sheet {
		table, err = g.readAsTable()
		if err != nil {
			return nil, err
		}
	}
	files, err := g.finish()
	if err != nil {
		return nil, err
	}
	table.File = files[0]
	table.File.Path = path // Of a folder, not of its first part.
	table.Remarks = remarks
	table.otherWorksheets = g.source.otherWorksheets
	table.decimalOption = options.Decimal
	return table, nil
}

// readAsTable reads every column of the grid as text.
func (g *grid) readAsTable() (*Table, error) {
	if err := g.checkTableRows(g.knownRows()); err != nil {
		return nil, err
	}
	table := &Table{Columns: make([]Column, len(g.names)), storedAsNumbers: make([]bool, len(g.names))}
	for column, name := range g.names {
		table.Columns[column].Name = name
		table.storedAsNumbers[column] = g.rows.storesNumbers(column)
	}
	if text, ok := g.rows.(*textRows); ok {
		table.semicolons = text.delimiter == ';'
	}
	err := g.eachBatch(&plan{text: series.Indices(len(g.names))}, func(rows *batch) error {
		table.appendCells(rows)
		table.lines = append(table.lines, rows.lines...)
		return g.checkTableRows(table.Rows())
	})
	for index, column := range table.Columns {
		if g.purpose.sheet && table.storedAsNumbers[index] {
			shortenFloat32s(column.Values)
		}
	}
	table.dropEmptyFirstColumns()
	return table, err
}

// dropEmptyFirstColumns drops the margin of a spreadsheet: leading columns with no name and no value.
func (t *Table) dropEmptyFirstColumns() {
	for len(t.Columns) > 1 && t.Columns[0].Name == "" && countFilled(t.Columns[0].Values) == 0 {
		t.Columns, t.storedAsNumbers = t.Columns[1:], t.storedAsNumbers[1:]
	}
}

// appendCells adds the text of a batch, which has the table's columns.
func (t *Table) appendCells(rows *batch) {
	for column, cells := range rows.text {
		t.Columns[column].Values = append(t.Columns[column].Values, cells...)
	}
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
	place := fmt.Sprintf("row %d", row+1)
	if t.lines != nil {
		place = fmt.Sprintf("line %d", t.lines[row])
	}
	return fmt.Sprintf("%s: %s, column %s", t.File.name(), place, words.Quote(t.Columns[column].Name))
}

// Numeric reports whether a column has numbers and nothing else but missing values.
func (t *Table) Numeric(column int) bool {
	if t.storesNumbers(column) {
		return true
	}
	cells := t.Columns[column].Values
	return allNumbers(cells) && slices.ContainsFunc(cells, isNumber)
}

// Numbers reads a column as numbers, with NaN for missing values.
func (t *Table) Numbers(column int) ([]float64, error) {
	cells := t.Columns[column].Values
	written := pointNotation
	if !t.storesNumbers(column) {
		var err error
		written, err = chooseNotation(t.decimalOption, cells[:min(len(cells), notationCells)], t.semicolons)
		if err != nil {
			return nil, t.File.errorf("column %s: %w", words.Quote(t.Columns[column].Name), err)
		}
	}
	numbers := make([]float64, len(cells))
	for row, cell := range cells {
		value, ok := written.parse(cell)
		if !ok {
			return nil, refusal.Errorf("%s: %s", t.Place(row, column), whyNotANumber(cell))
		}
		numbers[row] = value
	}
	return numbers, nil
}

// storesNumbers reports whether the file itself declared a column to be numbers.
func (t *Table) storesNumbers(column int) bool {
	return t.storedAsNumbers != nil && t.storedAsNumbers[column]
}

// pickRows returns a copy of the table with only the given rows.
func (t *Table) pickRows(rows []int) *Table {
	picked := *t
	picked.Columns = slices.Clone(t.Columns)
	for i, column := range t.Columns {
		picked.Columns[i].Values = series.Pick(column.Values, rows)
	}
	if t.lines != nil {
		picked.lines = series.Pick(t.lines, rows)
	}
	return &picked
}
