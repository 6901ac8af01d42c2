package ingest

import (
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/layout"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// openWide streams a grid that has a row for each gene.
func (r *Reader) openWide(columns *layout.Columns, sheet *Table, evidence layout.Sheet) error {
	g := r.grid
	roles, err := columns.FindRoles(evidence)
	if err != nil {
		return err
	}
	p := r.shardPlan()
	p.Numbers, err = r.matchSamples(sheet, roles.OfferedNames(), roles.IsSample)
	if err != nil {
		return err
	}
	p.Text, r.Skipped, err = roles.Others()
	if err != nil {
		return err
	}
	carried := series.Pick(columns.Names, p.Text)
	r.SymbolColumn = symbolColumn(carried)
	if roles.ID != none {
		p.Text = append(p.Text, roles.ID)
		r.IDColumn = columns.Names[roles.ID]
	}
	r.Genes = g.KnownRows
	r.nextBlock = func() (*Matrix, error) {
		rows, err := g.Next(p)
		if err != nil {
			return nil, err
		}
		return wideBlock(rows, carried, len(p.Numbers)), nil
	}
	return nil
}

// wideBlock turns a batch into genes. The batch's text is the named
// columns of annotation, and then the ids if the file has any.
func wideBlock(rows *grid.Batch, annotation []string, samples int) *Matrix {
	if len(rows.Positions) == 0 {
		return &Matrix{}
	}
	block := &Matrix{Rows: rows.Positions, Values: mat.NewDense(len(rows.Positions), samples, rows.Numbers)}
	for k, name := range annotation {
		block.Annotation = append(block.Annotation, Column{name, rows.Text[k]})
	}
	if len(rows.Text) > len(annotation) {
		block.Genes = rows.Text[len(annotation)]
		return block
	}
	for _, position := range rows.Positions {
		block.Genes = append(block.Genes, "row"+strconv.Itoa(position+1))
	}
	return block
}
