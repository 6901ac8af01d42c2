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
	r.IsSample = make([]bool, len(r.columns.Names))
	for column := range r.IsSample {
		r.IsSample[column] = r.looksLikeSample(column)
		if r.inSheet[column] || r.columns.grid.DeclaresSamples() || !heading.MadeUp.MatchString(r.columns.Names[column]) {
			continue
		}
		cells := r.columns.grid.Preview(column)
		if celltext.CountsRows(cells) {
			r.IsSample[column] = false
		}
	}
	for _, name := range r.columns.options.NotSamples {
		column, err := r.columns.findColumn("--not-sample", name)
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

// isSkipped reports whether a named column is put to no use.
func (r *Roles) isSkipped(column int) bool { return r.isSpare(column) && !r.isCarried(column) }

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
	skipped = series.Pick(c.Names, series.Where(len(c.Names), r.isSkipped))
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
