package ingest

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/layout"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// openTransposed reads a grid that has a row for each sample. It must be read whole to be turned.
// If no sheet is given, the columns that are not genes serve as one.
func (r *Reader) openTransposed(columns *layout.Columns, sheet *Table, evidence layout.Sheet) error {
	g := r.grid
	p, err := columns.TransposedPlan(evidence)
	if err != nil {
		return err
	}
	r.Skipped = append(r.Skipped, series.Pick(g.Names, p.Text[1:])...)
	g.Source.Notef("its rows are samples, and its columns are genes")
	if len(r.Skipped) > 0 {
		g.Source.Notef("these columns were not taken for genes: %s", words.List(r.Skipped))
	}

	ownSheet := &grid.Table{Columns: make([]grid.Column, len(p.Text))}
	ownSheet.Origin.DecimalOption = r.options.Decimal
	for k, column := range p.Text {
		ownSheet.Columns[k].Name = g.Names[column]
	}
	genes := len(p.Numbers)
	if limit.TooManyToHold(g.KnownRows * genes) {
		return g.Source.TooManyCells()
	}
	if err := r.checkGenes(genes); err != nil {
		return err
	}
	var bySample [][]float64
	err = g.EachBatch(p, func(rows *grid.Batch) error {
		ownSheet.AppendCells(rows)
		bySample = slices.AppendSeq(bySample, slices.Chunk(rows.Numbers, genes))
		if limit.TooManyToHold(len(bySample) * genes) {
			return g.Source.TooManyCells()
		}
		return nil
	})
	if err != nil {
		return err
	}
	if sheet == nil && len(ownSheet.Columns) > 1 {
		sheet = publicTable(ownSheet, g.Source.File)
	}
	values := mat.NewDense(genes, len(bySample), nil)
	for sample, own := range bySample {
		if err := g.Source.Context.Err(); err != nil {
			return err
		}
		values.SetCol(sample, own)
	}
	matrix := &Matrix{Genes: series.Pick(g.Names, p.Numbers), Values: values}
	return r.serveWhole(matrix, ownSheet.Columns[0].Values, sheet)
}
