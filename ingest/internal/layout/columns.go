// Package layout works out how a grid holds a matrix: with a row for each gene (roles.go, counter.go),
// for each sample (transposed.go) or for each pair of them (long.go), and which columns are ids, samples and values.
// It judges by the header, the first rows and the sample sheet, and reads no further.
package layout

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// Columns are a grid's columns, as far as they are understood.
type Columns struct {
	Names       []string // The grid's own, but for a read counter's file, whose column of counts is named after it.
	HoldsCounts bool     // The format, or the name of the column of values, says that they are read counts.

	grid    *grid.Grid
	source  *source.Source
	options Choices

	labelColumn  int // The column of row labels, or none.
	onlySample   int // If not 0, the one column of values.
	emptyColumns int // So many stand before the ids.
}

// Choices are what the user has said of the columns, as ingest.Options describes them.
type Choices struct {
	ID, ValueColumn, Strand string
	NotSamples              []string
	IsLong                  bool
}

// A Sheet is what a sample sheet tells of a matrix. It is the zero value if there is none.
type Sheet struct {
	Variables []string // The names of its columns.
	// Match pairs its rows with the offered names. It is nil unless the sheet names the samples.
	Match func(offered []string) Match
}

// A Match is the best pairing of a sheet's rows with some names.
type Match struct {
	Partners   []int // For each row, an index into the names, or −1.
	Count      int   // Of the distinct names that were matched.
	TellsApart bool  // The sheet's column is mostly distinct, as one of groups is not.
}

// Survey starts on a grid that has rows, by passing over the empty columns that stand before the ids.
func Survey(g *grid.Grid, options Choices) *Columns {
	c := &Columns{grid: g, source: g.Source, options: options, labelColumn: g.LabelColumn}
	c.Names = slices.Clone(g.Names)
	if g.LabelColumn != none || g.DeclaresSamples() {
		return c
	}
	hasValue := func(cell string) bool { return !names.MissingSymbol(cell) }
	for column, name := range c.Names {
		cells := c.grid.Preview(column)
		if !slices.ContainsFunc(cells, hasValue) {
			continue
		}
		mayHoldIDs := heading.IsID(name) || !celltext.AllNumbers(cells)
		if mayHoldIDs || celltext.CountFilled(c.Names[:column]) == 0 {
			c.emptyColumns = column
		}
		break
	}
	return c
}

// leadingColumn returns where the rows' names are expected: in the format's labels, or else the first filled column.
func (c *Columns) leadingColumn() int { return max(c.labelColumn, c.emptyColumns) }

// findColumn returns the column that the user has named with a flag.
func (c *Columns) findColumn(flag, name string) (int, error) {
	column, err := names.Find("column", name, c.Names)
	if err != nil {
		return 0, c.source.Errorf("%s: %w", flag, err)
	}
	return column, nil
}

// numericColumns marks the columns that hold mostly numbers. One that is empty so far counts too, if it has a name.
func (c *Columns) numericColumns() []bool {
	numeric := make([]bool, len(c.Names))
	for column, name := range c.Names {
		if c.grid.Rows.StoresNumbers(column) {
			numeric[column] = true
			continue
		}
		cells := c.grid.Preview(column)
		numbers, others := countNumbers(c.grid.Options.Marks.AsNA(cells))
		numeric[column] = numbers >= others && (numbers > 0 || name != "")
	}
	return numeric
}

// countNumbers counts the numbers, and the other cells that are not missing.
// It stops early if the cells start with enough numbers.
func countNumbers(cells []string) (numbers, others int) {
	const enough = 9
	for _, cell := range cells {
		if celltext.IsNumber(cell) {
			numbers++
		} else if !names.Missing(cell) {
			others++
		}
		if numbers >= enough && others == 0 {
			break
		}
	}
	return numbers, others
}

// A Kind says how a grid lays out its matrix. It converts to the public ingest.Layout.
type Kind string

const (
	genesInRows   Kind = "genes-in-rows"
	samplesInRows Kind = "samples-in-rows"
	long          Kind = "long"
)

// Kind finds the layout. It looks for the sheet's names in the header, and then down the columns.
func (c *Columns) Kind(sheet Sheet) Kind {
	inHeader := 0
	if sheet.Match != nil {
		match := sheet.Match(c.Names)
		if match.Count == len(match.Partners) || c.grid.DeclaresSamples() {
			return genesInRows
		}
		inHeader = match.Count
	}
	column, inColumn := c.sampleColumn(sheet)
	headerWins := inHeader > 0 && inHeader >= inColumn
	if column == none || headerWins {
		return genesInRows
	}
	samples := c.grid.Preview(column)
	if c.looksLong(samples) {
		return long
	}
	return samplesInRows
}

// looksLong reports whether a grid with these cells in its column of samples is a long table: it is
// narrow and a tenth of the cells are repeats, or it has three columns, one of which is named for values.
func (c *Columns) looksLong(samples []string) bool {
	distinct, _ := names.Distinct(samples)
	narrow := len(c.Names) <= 20
	samplesRepeat := 10*len(distinct) <= 9*len(samples)
	if narrow && samplesRepeat {
		return true
	}
	return len(c.Names) == 3 && slices.ContainsFunc(c.Names, heading.Value.Has)
}

// sampleColumn finds the column whose cells name samples, or none, and counts the
// sheet's names among its first cells. Without a sheet it goes by the column's name.
func (c *Columns) sampleColumn(sheet Sheet) (best, matched int) {
	if sheet.Match == nil {
		return heading.Sample.Find(c.Names), 0
	}
	numeric := c.numericColumns()
	best = none
	for column, name := range c.Names {
		namesExpected := heading.Sample.Has(name) || (column == c.leadingColumn() && !heading.IsID(name))
		if numeric[column] && !namesExpected {
			continue
		}
		cells := c.grid.Preview(column)
		match := sheet.Match(cells)
		better := match.Count > matched && match.TellsApart
		winsTie := match.Count == matched && matched > 0 && heading.Sample.Has(name)
		if better || winsTie {
			best, matched = column, match.Count
		}
	}
	return best, matched
}
