package ingest

import (
	"math"
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// roles say what each column of a grid with genes in rows is for.
type roles struct {
	grid     *grid
	hasSheet bool // A sample sheet names the samples.
	id       int  // The column of gene ids, or none.

	// For each column:
	numeric []bool // It holds numbers.
	inSheet []bool // The sample sheet names it.
	sample  []bool // It is taken for a sample.
}

// findRoles sorts the columns into ids, samples and the rest. The sheet may be nil.
func (g *grid) findRoles(sheet *Table) (*roles, error) {
	r := &roles{grid: g, hasSheet: sheet.namesSamples()}
	var err error
	r.inSheet, err = g.columnsInSheet(sheet)
	if err != nil {
		return nil, err
	}
	r.numeric, err = g.numericColumns()
	if err != nil {
		return nil, err
	}
	if err := r.findSamples(); err != nil {
		return nil, err
	}
	r.id, err = r.findID()
	if err != nil {
		return nil, err
	}
	if r.id != none {
		r.sample[r.id] = false
	}
	if r.guessed() {
		return r, r.dropOddColumns()
	}
	return r, nil
}

// guessed reports whether neither a sheet nor the format says which columns are samples.
func (r *roles) guessed() bool { return !r.hasSheet && !r.grid.declaresSamples() }

// columnsInSheet marks the columns that the sample sheet names.
func (g *grid) columnsInSheet(sheet *Table) ([]bool, error) {
	inSheet := make([]bool, len(g.names))
	if !sheet.namesSamples() {
		return inSheet, nil
	}
	match, err := bestMatching(sheet, g.names, g.options.SampleColumn)
	if err != nil {
		return nil, err
	}
	for _, column := range match.offered {
		if column != none {
			inSheet[column] = true
		}
	}
	return inSheet, nil
}

// numericColumns marks the columns that hold mostly numbers. One that is empty so far counts too, if it has a name.
func (g *grid) numericColumns() ([]bool, error) {
	numeric := make([]bool, len(g.names))
	for column, name := range g.names {
		if g.rows.storesNumbers(column) {
			numeric[column] = true
			continue
		}
		cells, err := g.rows.preview(column)
		if err != nil {
			return nil, err
		}
		numbers, others := countNumbers(g.options.marks.asNA(cells))
		numeric[column] = numbers >= others && (numbers > 0 || name != "")
	}
	return numeric, nil
}

// countNumbers counts the numbers, and the other cells that are not missing.
// It stops early if the cells start with enough numbers.
func countNumbers(cells []string) (numbers, others int) {
	const enough = 9
	for _, cell := range cells {
		if isNumber(cell) {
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

// findSamples marks the columns that look like samples, but for those that the user has ruled out.
func (r *roles) findSamples() error {
	r.sample = make([]bool, len(r.grid.names))
	for column := range r.sample {
		r.sample[column] = r.looksLikeSample(column)
		if r.inSheet[column] || r.grid.declaresSamples() || !madeUpName.MatchString(r.grid.names[column]) {
			continue
		}
		cells, err := r.grid.rows.preview(column)
		if err != nil {
			return err
		}
		if countsRows(cells) {
			r.sample[column] = false
		}
	}
	for _, name := range r.grid.options.NotSamples {
		column, err := r.grid.findColumn("--not-sample", name)
		if err != nil {
			return err
		}
		r.sample[column] = false
	}
	return nil
}

// looksLikeSample asks the format first, then the sheet, and last the column's cells and name.
func (r *roles) looksLikeSample(column int) bool {
	g := r.grid
	switch {
	case g.onlySample > 0:
		return column == g.onlySample
	case column < g.firstSample || column == g.labelColumn:
		return false
	case g.declaresSamples(), r.inSheet[column]:
		return true
	case column < g.emptyColumns:
		return false
	default:
		return r.numeric[column] && !isAnnotationName(g.names[column])
	}
}

// dropOddColumns sets aside columns of large whole numbers among small
// fractions, such as lengths under an unknown name. No sheet is there to rule them out.
func (r *roles) dropOddColumns() error {
	const (
		atEachEnd = 200 // Annotation stands before or after the samples, so no more columns are examined.
		oddFactor = 20  // An odd column's median is more than so many times the typical one.
	)
	g := r.grid
	samples := series.Where(len(r.sample), func(column int) bool { return r.sample[column] })
	if len(samples) > 2*atEachEnd {
		samples = slices.Concat(samples[:atEachEnd], samples[len(samples)-atEachEnd:])
	}
	sizes := make([]float64, len(samples))
	whole := make([]bool, len(samples))
	for k, column := range samples {
		cells, err := g.rows.preview(column)
		if err != nil {
			return err
		}
		sizes[k] = medianSize(cells)
		whole[k] = allWhole(cells)
	}
	if 2*series.Count(whole, true) >= len(whole) { // These are counts.
		return nil
	}
	for k, column := range samples {
		if whole[k] && sizes[k] > oddFactor*max(sorted.Median(sizes), 1) {
			r.sample[column] = false
			g.source.warnf("took the column %s for annotation, since it has large whole numbers unlike the others; "+
				"if it is a sample, name it in a sample sheet", words.Quote(g.names[column]))
		}
	}
	return nil
}

// medianSize returns the median absolute value of the cells that are numbers, with either decimal mark.
func medianSize(cells []string) float64 {
	var sizes []float64
	for _, cell := range cells {
		value, ok := commaNotation.parse(cell)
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

// offeredNames returns the names that the sheet's samples may be matched with.
// The ids, and a column that the user has ruled out, are not on offer.
func (r *roles) offeredNames() []string {
	offered := slices.Clone(r.grid.names)
	for column := range offered {
		if r.inSheet[column] && !r.sample[column] {
			offered[column] = ""
		}
	}
	return offered
}

// isSpare reports whether a column has a name, and holds neither the ids nor a sample.
func (r *roles) isSpare(column int) bool {
	return column != r.id && !r.sample[column] && r.grid.names[column] != ""
}

// isCarried reports whether a column is worth carrying into the results: text, and ids of other kinds.
func (r *roles) isCarried(column int) bool {
	name := r.grid.names[column]
	if !r.isSpare(column) || positionNames.has(name) || rowNumberNames.has(name) {
		return false
	}
	return !r.numeric[column] || isAnnotationName(name) || column < r.grid.firstSample
}

// isSkipped reports whether a named column is put to no use.
func (r *roles) isSkipped(column int) bool { return r.isSpare(column) && !r.isCarried(column) }
