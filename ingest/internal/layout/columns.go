// Package layout works out how a grid holds a matrix: with a row for each gene (roles.go, counter.go),
// for each sample or for each pair of them, and which columns are ids, samples and values.
// It judges by the header, the first rows and the sample sheet, and reads no further.
package layout

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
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
	isTriple := len(c.Names) == 3 && slices.ContainsFunc(c.Names, heading.Value.Has)
	return narrow && samplesRepeat || isTriple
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

// TransposedPlan reads the genes as numbers. As text it reads the samples' names, and then
// what describes the samples: columns of text, and those that the sheet has too.
func (c *Columns) TransposedPlan(sheet Sheet) (*grid.Plan, error) {
	samples, _ := c.sampleColumn(sheet)
	numeric := c.numericColumns()
	if samples == none {
		samples = c.leadingColumn()
		namesFollow := samples+1 < len(c.Names) && !numeric[samples+1]
		if numeric[samples] && heading.IsUnnamed(c.Names[samples]) && namesFollow {
			samples++
		}
	}
	notGenes := slices.Concat(c.options.NotSamples, sheet.Variables)
	p := &grid.Plan{Text: []int{samples}}
	for column, name := range c.Names {
		numbersRows := c.numbersSampleRows(column, column < samples, len(p.Numbers) == 0)
		switch {
		case column == samples:
		case !numeric[column], name == "", numbersRows, column < c.emptyColumns,
			slices.Contains(notGenes, name):
			p.Text = append(p.Text, column)
		default:
			p.Numbers = append(p.Numbers, column)
		}
	}
	if len(p.Numbers) == 0 {
		return nil, c.source.Errorf("its rows are samples, but no column holds numbers")
	}
	return p, nil
}

// numbersSampleRows reports whether a column holds row numbers, in a grid with a row for each sample. A gene may be
// called X1 or 1 and have whole counts, so such a name is not enough: the column must also precede every gene.
func (c *Columns) numbersSampleRows(column int, precedesSamples, precedesGenes bool) bool {
	const convincingRun = 4
	name := c.Names[column]
	if column == c.labelColumn || heading.MadeUp.MatchString(name) {
		return true
	}
	if !precedesGenes && !heading.IsUnnamed(name) {
		return false
	}
	cells := c.grid.Preview(column)
	distinctWhole := celltext.AllWhole(cells) && !celltext.HasRepeats(cells)
	saysSo := heading.IsUnnamed(name) && (precedesSamples || heading.Index.Has(name))
	return saysSo && distinctWhole || celltext.CountsRows(cells) && len(cells) >= convincingRun
}

// LongColumns are the three columns that a long table needs.
type LongColumns struct{ Gene, Sample, Value int }

// FindLongColumns finds the samples' column, then the genes' and then the values'.
func (c *Columns) FindLongColumns(sheet Sheet) (LongColumns, error) {
	sample, err := c.longSampleColumn(sheet)
	if err != nil {
		return LongColumns{}, err
	}
	numeric := c.numericColumns()
	gene, err := c.longGeneColumn(numeric, sample)
	if err != nil {
		return LongColumns{}, err
	}
	value, err := c.longValueColumn(numeric, sample, gene)
	if err != nil {
		return LongColumns{}, err
	}
	if gene == sample || value == sample || value == gene {
		return LongColumns{}, c.source.Errorf(
			"the genes, the samples and the values of a long table must be three different columns")
	}
	return LongColumns{Gene: gene, Sample: sample, Value: value}, nil
}

// longSampleColumn goes by the sheet's names, or else by the column's name, or else takes the middle one of three.
func (c *Columns) longSampleColumn(sheet Sheet) (int, error) {
	bySheet, _ := c.sampleColumn(sheet)
	byName := heading.Sample.Find(c.Names)
	switch {
	case bySheet != none:
		return bySheet, nil
	case byName != none:
		return byName, nil
	case len(c.Names) == 3:
		return 1, nil
	}
	return none, c.source.Errorf("no column of this long table holds the sheet's sample names; call that column sample")
}

// longGeneColumn takes the first column that is named as ids are, or else the only one of text.
func (c *Columns) longGeneColumn(numeric []bool, sample int) (int, error) {
	if c.options.ID != "" {
		return c.findColumn("--id", c.options.ID)
	}
	for _, namesIDs := range []func(string) bool{heading.ID.Has, heading.IsID} {
		found := c.columnsExcept(func(column int) bool { return namesIDs(c.Names[column]) }, sample)
		if len(found) > 0 {
			return found[0], nil
		}
	}
	found := c.columnsExcept(func(column int) bool { return !numeric[column] }, sample)
	return c.onlyColumn(found, "gene ids", "--id")
}

// longValueColumn takes the only column of numbers that is named as values are, or else the only one that could be.
func (c *Columns) longValueColumn(numeric []bool, sample, gene int) (int, error) {
	if c.options.ValueColumn != "" {
		return c.findColumn("--value-column", c.options.ValueColumn)
	}
	isNamedAsValues := func(column int) bool { return numeric[column] && heading.Value.Has(c.Names[column]) }
	couldBeValues := func(column int) bool {
		name := c.Names[column]
		return numeric[column] && name != "" && !heading.IsAnnotation(name) && column != c.labelColumn
	}
	found := c.columnsExcept(isNamedAsValues, sample, gene)
	if len(found) == 0 {
		found = c.columnsExcept(couldBeValues, sample, gene)
	}
	return c.onlyColumn(found, "values", "--value-column")
}

// columnsExcept returns the columns that pass a test and are not taken.
func (c *Columns) columnsExcept(test func(column int) bool, taken ...int) []int {
	return series.Where(len(c.Names), func(column int) bool { return !slices.Contains(taken, column) && test(column) })
}

// onlyColumn returns the one column that was found, or else asks the user to name it with a flag.
func (c *Columns) onlyColumn(found []int, what, flag string) (int, error) {
	if len(found) != 1 {
		return none, c.source.Errorf("cannot tell which column of this long table holds the %s; name one of %s with %s",
			what, words.List(c.Names), flag)
	}
	return found[0], nil
}
