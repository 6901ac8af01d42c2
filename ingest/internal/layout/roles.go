package layout

import (
	"math"
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Roles say what each column of a grid with genes in rows is for.
type Roles struct {
	columns  *Columns
	hasSheet bool // A sample sheet names the samples.
	ID       int  // The column of gene ids, or none.

	// For each column:
	numeric  []bool // It holds numbers.
	inSheet  []bool // The sample sheet names it.
	IsSample []bool // It is taken for a sample.
}

// FindRoles sorts the columns into ids, samples and the rest.
func (c *Columns) FindRoles(sheet Sheet) (*Roles, error) {
	r := &Roles{columns: c, hasSheet: sheet.Match != nil, numeric: c.numericColumns()}
	r.inSheet = make([]bool, len(c.Names))
	if r.hasSheet {
		for _, column := range sheet.Match(c.Names).Partners {
			if column != none {
				r.inSheet[column] = true
			}
		}
	}
	err := r.findSamples()
	if err != nil {
		return nil, err
	}
	r.ID, err = r.findID()
	if err != nil {
		return nil, err
	}
	if r.ID != none {
		r.IsSample[r.ID] = false
	}
	if r.guessed() {
		r.dropOddColumns()
	}
	return r, nil
}

// guessed reports whether neither a sheet nor the format says which columns are samples.
func (r *Roles) guessed() bool { return !r.hasSheet && !r.columns.grid.DeclaresSamples() }

// findSamples marks the columns that look like samples, but for those that the user has ruled out.
func (r *Roles) findSamples() error {
	c := r.columns
	r.IsSample = make([]bool, len(c.Names))
	for column := range r.IsSample {
		r.IsSample[column] = r.looksLikeSample(column)
		isNamed := r.inSheet[column] || c.grid.DeclaresSamples() || !heading.MadeUp.MatchString(c.Names[column])
		if !isNamed && celltext.CountsRows(c.grid.Preview(column)) {
			r.IsSample[column] = false
		}
	}
	for _, name := range c.options.NotSamples {
		column, err := c.findColumn("--not-sample", name)
		if err != nil {
			return err
		}
		r.IsSample[column] = false
	}
	return nil
}

// looksLikeSample asks the format first, then the sheet, and last the column's cells and name.
func (r *Roles) looksLikeSample(column int) bool {
	c := r.columns
	switch {
	case c.onlySample > 0:
		return column == c.onlySample
	case column < c.grid.FirstSample || column == c.labelColumn:
		return false
	case c.grid.DeclaresSamples(), r.inSheet[column]:
		return true
	case column < c.emptyColumns:
		return false
	default:
		return r.numeric[column] && !heading.IsAnnotation(c.Names[column])
	}
}

// dropOddColumns sets aside columns of large whole numbers among small
// fractions, such as lengths under an unknown name. No sheet is there to rule them out.
func (r *Roles) dropOddColumns() {
	const (
		atEachEnd = 200 // Annotation stands before or after the samples, so no more columns are examined.
		oddFactor = 20  // An odd column's median is more than so many times the typical one.
	)
	c := r.columns
	samples := series.Where(len(r.IsSample), func(column int) bool { return r.IsSample[column] })
	if len(samples) > 2*atEachEnd {
		samples = slices.Concat(samples[:atEachEnd], samples[len(samples)-atEachEnd:])
	}
	sizes := make([]float64, len(samples))
	whole := make([]bool, len(samples))
	for k, column := range samples {
		cells := c.grid.Preview(column)
		sizes[k] = medianSize(cells)
		whole[k] = celltext.AllWhole(cells)
	}
	if 2*series.Count(whole, true) >= len(whole) { // These are counts.
		return
	}
	for k, column := range samples {
		if whole[k] && sizes[k] > oddFactor*max(sorted.Median(sizes), 1) {
			r.IsSample[column] = false
			c.source.Warnf("took the column %s for annotation, since it has large whole numbers unlike the others; "+
				"if it is a sample, name it in a sample sheet", words.Quote(c.Names[column]))
		}
	}
}

// medianSize returns the median absolute value of the cells that are numbers, with either decimal mark.
func medianSize(cells []string) float64 {
	var sizes []float64
	for _, cell := range cells {
		value, ok := celltext.CommaNotation.Parse(cell)
		if !ok {
			var err error
			value, err = strconv.ParseFloat(cell, 64)
			ok = err == nil
		}
		if ok {
			sizes = append(sizes, math.Abs(value))
		}
	}
	return sorted.Median(sizes)
}

// OfferedNames returns the names that the sheet's samples may be matched with.
// The ids, and a column that the user has ruled out, are not on offer.
func (r *Roles) OfferedNames() []string {
	offered := slices.Clone(r.columns.Names)
	for column := range offered {
		if r.inSheet[column] && !r.IsSample[column] {
			offered[column] = ""
		}
	}
	return offered
}

// isSpare reports whether a column has a name, and holds neither the ids nor a sample.
func (r *Roles) isSpare(column int) bool {
	return column != r.ID && !r.IsSample[column] && r.columns.Names[column] != ""
}

// isCarried reports whether a column is worth carrying into the results: text, and ids of other kinds.
func (r *Roles) isCarried(column int) bool {
	name := r.columns.Names[column]
	if !r.isSpare(column) || heading.Position.Has(name) || heading.RowNumber.Has(name) {
		return false
	}
	return !r.numeric[column] || heading.IsAnnotation(name) || column < r.columns.grid.FirstSample
}

// Others says what becomes of the columns that are no samples: which are carried into the results, and the names
// of those that are put to no use. It tells the user of any guess, and so is called once the samples are matched.
func (r *Roles) Others() (carried []int, skipped []string, err error) {
	c := r.columns
	last := len(c.Names) - 1
	if c.Names[last] == "" && r.IsSample[last] {
		return nil, nil, c.source.Errorf("the last column has numbers but no name. " +
			"If the header is shifted to the left, as happens when a spreadsheet saves a table from R, " +
			"put a name for the gene ids before it; otherwise name or remove that column")
	}

	carried = series.Where(len(c.Names), r.isCarried)
	for column, name := range c.Names {
		if r.isSpare(column) && !r.isCarried(column) {
			skipped = append(skipped, name)
		}
	}
	notSamples := slices.Concat(series.Pick(c.Names, carried), skipped)
	if len(notSamples) > 0 && r.guessed() && !c.grid.Headerless {
		c.source.Notef("these columns were not taken for samples: %s", words.List(notSamples))
	}
	if r.ID == none {
		c.source.Warnf("found no column of gene ids, so the genes are named row1, row2 and so on; " +
			"if there is one, name it with --id")
	}
	return carried, skipped, nil
}

// findID picks the column of gene ids, or none: the one that the user names, or
// else the leading column if it may hold ids, or else the likeliest other.
func (r *Roles) findID() (int, error) {
	c := r.columns
	if c.options.ID != "" {
		return c.findColumn("--id", c.options.ID)
	}
	leading := c.leadingColumn()
	if leading >= len(c.Names) {
		return none, nil
	}
	cells := c.grid.Preview(leading)
	looksLikeRowNumbers := heading.IsUnnamed(c.Names[leading]) && celltext.AllWhole(cells)
	switch {
	case r.inSheet[leading]: // It is a sample.
	case c.grid.DeclaresSamples():
		return leading, nil
	case r.numeric[leading] && looksLikeRowNumbers:
		return r.indexOrOtherID(cells), nil
	case r.leadsWithIDs():
		return leading, nil
	case r.leadsWithNumericIDs(cells):
		c.source.Warnf("took the first column, %s, for the gene ids, though it holds numbers; "+
			"if that is wrong, name the ids with --id", words.Quote(c.Names[leading]))
		return leading, nil
	}
	return r.likeliestID(looksLikeRowNumbers), nil
}

// indexOrOtherID settles an unnamed leading column of whole numbers. Row numbers give way to any other ids.
// Numbers that lie too far apart for that are ids themselves, and better ones than symbols, which may repeat.
func (r *Roles) indexOrOtherID(cells []string) int {
	c := r.columns
	leading := c.leadingColumn()
	r.IsSample[leading] = false
	other := r.likeliestID(true)
	if other == leading || other == none || celltext.CountsRows(cells) || celltext.CountFilled(cells) == 0 {
		return other
	}
	otherCells := c.grid.Preview(other)
	name := c.Names[other]
	otherIsWeak := heading.Symbol.Has(name) || !heading.IsID(name) && celltext.HasRepeats(otherCells)
	if otherIsWeak && !celltext.MayNumberRows(cells) && !celltext.HasRepeats(cells) {
		c.source.Warnf("took the unnamed column of numbers, such as %s, for the gene ids; if they only number the "+
			"rows, give --id %s", words.Quote(cells[0]), words.Quote(name))
		return leading
	}
	c.source.Notef("took the unnamed column of numbers, such as %s, for row numbers, and %s for the gene ids; "+
		"if the numbers are the ids, call their column gene_id", words.Quote(cells[0]), words.Quote(name))
	return other
}

// leadsWithIDs reports whether the leading column plainly holds ids.
func (r *Roles) leadsWithIDs() bool {
	leading := r.columns.leadingColumn()
	name := r.columns.Names[leading]
	switch {
	case leading == r.columns.labelColumn, heading.ID.Has(name):
		return true
	case r.numeric[leading]:
		return false
	default:
		return !heading.IsAnnotation(name)
	}
}

// leadsWithNumericIDs reports whether the leading column's numbers are probably ids,
// such as Entrez's: they are whole and distinct, and no other column has a better claim.
func (r *Roles) leadsWithNumericIDs(cells []string) bool {
	c := r.columns
	name := c.Names[c.leadingColumn()]
	switch {
	case heading.IsAnnotation(name), len(c.Names) == 1, celltext.HasRepeats(cells):
		return false
	case !celltext.AllWhole(cells) && !heading.IsID(name):
		return false
	case slices.ContainsFunc(series.Indices(len(c.Names)), r.isNamedAsID):
		return false
	}
	hasTextColumn := slices.Contains(r.numeric, false)
	return r.hasSheet || !hasTextColumn
}

// isNamedAsID reports whether a column's name is that of any kind of id, and is not a sample's.
func (r *Roles) isNamedAsID(column int) bool {
	return !r.inSheet[column] && heading.IsID(r.columns.Names[column])
}

// likeliestID returns the first column of the best kind that the grid has, or none.
func (r *Roles) likeliestID(leadsWithRowNumbers bool) int {
	c := r.columns
	leading := c.leadingColumn()
	isGeneID := func(column int) bool { return heading.ID.Has(c.Names[column]) }
	isText := func(column int) bool { return !r.numeric[column] }
	isUnknownText := func(column int) bool {
		unnamedLeader := column == leading && heading.IsUnnamed(c.Names[column])
		return isText(column) && !heading.IsAnnotation(c.Names[column]) && !unnamedLeader
	}
	isRowNumbers := func(column int) bool { return column == leading && leadsWithRowNumbers }

	for _, isOfKind := range []func(int) bool{isGeneID, r.isNamedAsID, isUnknownText, isRowNumbers, isText} {
		for column := range c.Names {
			if column >= c.emptyColumns && !r.inSheet[column] && isOfKind(column) {
				return column
			}
		}
	}
	return none
}
