package ingest

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/limit"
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

	lines      []int  // Each row's line, if the file is text.
	typed      []bool // Which columns the file stores as numbers.
	decimal    string
	semicolons bool
	positional bool // The rows follow the matrix's samples, and do not name them.
}

// ReadTable reads a table in any format that a matrix may have.
func ReadTable(path string, opt Options) (*Table, error) { return readTable(path, opt, purpose{}) }

// ReadSheet reads a sample sheet: a table, a .cls file, or the sample
// metadata of a GEO series matrix or a GCT 1.3 file.
func ReadSheet(path string, opt Options) (*Table, error) {
	sheet, err := readTable(path, opt, purpose{sheet: true})
	if err == nil && sheet.Rows() == 0 {
		return nil, sheet.File.errorf("the sample sheet has a header but no samples")
	}
	if err == nil && slices.Contains(sheet.Names(), "fastq_1") {
		sheet = sheet.withoutLanes()
	}
	return sheet, err
}

func readTable(path string, opt Options, why purpose) (*Table, error) {
	var remarks Remarks
	g, err := openGrid(path, opt, why, &remarks)
	if err != nil {
		return nil, err
	}
	defer g.close()
	t := g.sheet
	if t == nil || !why.sheet {
		if t, err = g.table(); err != nil {
			return nil, err
		}
	}
	files, err := g.done()
	if err != nil {
		return nil, err
	}
	t.File, t.Remarks, t.decimal = files[0], remarks, opt.Decimal
	t.File.Path = path
	return t, nil
}

func (g *grid) table() (*Table, error) {
	t := &Table{Columns: make([]Column, len(g.names)), typed: make([]bool, len(g.names))}
	for i, name := range g.names {
		t.Columns[i].Name, t.typed[i] = name, g.typed(i)
	}
	if text, ok := g.rows.(*textRows); ok {
		t.semicolons = text.delimiter == ';'
	}
	return t, g.each(&plan{text: series.Indices(len(g.names))}, func(b *batch) error {
		for i, cells := range b.text {
			t.Columns[i].Values = append(t.Columns[i].Values, cells...)
		}
		if t.lines = append(t.lines, b.lines...); t.Rows()*len(t.Columns) > limit.Cells/8 {
			return g.errorf("the table has more cells than the limit of %s", words.Int(limit.Cells/8))
		}
		return nil
	})
}

// each visits all batches of a grid.
func (g *grid) each(p *plan, visit func(*batch) error) error {
	for {
		b, err := g.next(p)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = visit(b)
		}
		if err != nil {
			return err
		}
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
	for i, c := range t.Columns {
		all[i] = c.Name
	}
	return all
}

// Find returns the index of a column, regardless of case when that is unique.
func (t *Table) Find(name string) (int, error) {
	i, err := names.Find("column", name, t.Names())
	if err != nil {
		return 0, t.File.errorf("%w", err)
	}
	return i, nil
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
	cells := t.Columns[column].Values
	return t.typed != nil && t.typed[column] || allNumbers(cells) && slices.ContainsFunc(cells, isNumber)
}

// Numbers reads a column as numbers, with NaN for missing values.
func (t *Table) Numbers(column int) ([]float64, error) {
	cells := t.Columns[column].Values
	n, err := chooseNotation(t.decimal, cells[:min(len(cells), 20000)], t.semicolons)
	if t.typed != nil && t.typed[column] {
		n = pointNotation
	} else if err != nil {
		return nil, t.File.errorf("column %s: %w", words.Quote(t.Columns[column].Name), err)
	}
	numbers := make([]float64, len(cells))
	for row, cell := range cells {
		var ok bool
		if numbers[row], ok = n.parse(cell); !ok {
			return nil, refusal.Errorf("%s: %s", t.Place(row, column), notANumber(cell))
		}
	}
	return numbers, nil
}

// pick returns the table with only the given rows.
func (t *Table) pick(rows []int) *Table {
	picked := *t
	picked.Columns = slices.Clone(t.Columns)
	for i, c := range t.Columns {
		picked.Columns[i].Values = series.Pick(c.Values, rows)
	}
	if t.lines != nil {
		picked.lines = series.Pick(t.lines, rows)
	}
	return &picked
}

// withoutLanes keeps one row for each sample of an nf-core sheet, which has one
// for each sequencing run. Columns in which a sample's rows differ describe the runs, and go.
func (t *Table) withoutLanes() *Table {
	at := slices.Index(t.Names(), "sample")
	if at < 0 || len(names.Repeated(t.Columns[at].Values)) == 0 {
		return t
	}
	samples, codes := names.Distinct(t.Columns[at].Values)
	first := make([]int, len(samples))
	for row, code := range slices.Backward(codes) {
		first[code] = row
	}
	merged := t.pick(first)
	kept := series.Where(len(t.Columns), func(i int) bool {
		return slices.Equal(series.Pick(merged.Columns[i].Values, codes), t.Columns[i].Values)
	})
	dropped := slices.DeleteFunc(t.Names(), func(name string) bool { return slices.Contains(series.Pick(t.Names(), kept), name) })
	merged.Columns, merged.typed = series.Pick(merged.Columns, kept), series.Pick(t.typed, kept)
	merged.Notes = append(merged.Notes, fmt.Sprintf("%s: merged the rows of each sample's sequencing runs, and dropped the columns in which they differ: %s", t.File.name(), words.List(dropped)))
	return merged
}
