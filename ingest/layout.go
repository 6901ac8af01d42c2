package ingest

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// findLayout looks for the sheet's names in the header, and then down the columns.
func (g *grid) findLayout(opt Options, sheet *Table) (Layout, error) {
	if opt.Layout != "" {
		return opt.Layout, nil
	}
	across := matching{}
	if sheet != nil && !sheet.positional {
		var err error
		if across, err = bestMatching(sheet, g.names, opt.SampleColumn); err != nil || across.count == sheet.Rows() || g.firstValue > 0 {
			return GenesInRows, err
		}
	}
	column, matched, err := g.sampleColumn(opt, sheet)
	if err != nil || column < 0 || across.count > 0 && across.count >= matched {
		return GenesInRows, err
	}
	cells, err := g.preview(column)
	if distinct, _ := names.Distinct(cells); len(g.names) <= 20 && 10*len(distinct) <= 9*len(cells) || len(g.names) == 3 && slices.ContainsFunc(g.names, valueNames.has) {
		return Long, err
	}
	return SamplesInRows, err
}

// sampleColumn finds the column whose cells name samples, and counts the sheet's
// names among its first ones. Without a sheet it goes by the column's name. It returns −1 if there is none.
func (g *grid) sampleColumn(opt Options, sheet *Table) (column, matched int, err error) {
	if sheet == nil || sheet.positional {
		return slices.IndexFunc(g.names, isSampleName), 0, nil
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return 0, 0, err
	}
	column = -1
	for i, name := range g.names {
		// Numbers are names only where names are expected.
		if numeric[i] && !isSampleName(name) && (i != max(g.index, 0) || isIDName(name)) {
			continue
		}
		cells, err := g.preview(i)
		if err != nil {
			return 0, 0, err
		}
		m, err := bestMatching(sheet, cells, opt.SampleColumn)
		if err != nil {
			return 0, 0, err
		}
		// The sheet's column must tell samples apart, which a column of groups does not.
		distinct, _ := names.Distinct(sheet.Columns[m.column].Values)
		if m.count > matched && 2*len(distinct) > sheet.Rows() || m.count == matched && m.count > 0 && isSampleName(name) {
			column, matched = i, m.count
		}
	}
	return column, matched, nil
}

// openTransposed reads a grid that has a row for each sample.
func (r *Reader) openTransposed(sheet *Table) error {
	g := r.grid
	column, _, err := g.sampleColumn(r.options, sheet)
	if err != nil {
		return err
	}
	if column < 0 {
		column = max(g.index, 0)
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return err
	}
	// Columns of text, and those that the sheet has too, describe the samples.
	describes := func(i int) bool {
		return !numeric[i] || g.names[i] == "" || slices.Contains(r.options.NotSamples, g.names[i]) || sheet != nil && slices.Contains(sheet.Names(), g.names[i])
	}
	p := &plan{text: []int{column}}
	for i, name := range g.names {
		if i != column && !describes(i) {
			p.numbers = append(p.numbers, i)
		} else if i != column {
			p.text, r.Skipped = append(p.text, i), append(r.Skipped, name)
		}
	}
	if len(p.numbers) == 0 {
		return g.errorf("its rows are samples, but no column holds numbers")
	}
	if g.notef("its rows are samples, and its columns are genes"); len(r.Skipped) > 0 {
		g.notef("these columns were not taken for genes: %s", words.List(r.Skipped))
	}
	own := &Table{File: g.File, Columns: make([]Column, len(p.text))}
	var values []float64
	if err := g.each(p, func(b *batch) error {
		for k, cells := range b.text {
			own.Columns[k] = Column{g.names[p.text[k]], append(own.Columns[k].Values, cells...)}
		}
		if values = append(values, b.numbers...); len(values) > limit.Cells {
			return g.tooManyCells()
		}
		return nil
	}); err != nil {
		return err
	}
	samples := own.Columns[0].Values
	if sheet == nil && len(own.Columns) > 1 {
		sheet = own
	}
	turned := mat.DenseCopyOf(mat.NewDense(len(samples), len(p.numbers), values).T())
	return r.serve(&Matrix{Genes: series.Pick(g.names, p.numbers), Values: turned}, samples, sheet)
}
