package ingest

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// openWide streams a grid that has a row for each gene.
func (r *Reader) openWide(sheet *Table) error {
	g := r.grid
	columns, err := g.findRoles(sheet)
	if err != nil {
		return err
	}
	p := r.shardPlan()
	p.numbers, err = r.matchSamples(sheet, columns.offeredNames(), columns.sample)
	if err != nil {
		return err
	}
	last := len(g.names) - 1
	if g.names[last] == "" && columns.sample[last] {
		return g.source.errorf("the last column has numbers but no name. " +
			"If the header is shifted to the left, as happens when a spreadsheet saves a table from R, " +
			"put a name for the gene ids before it; otherwise name or remove that column")
	}

	p.text = series.Where(len(g.names), columns.isCarried)
	carried := series.Pick(g.names, p.text)
	r.SymbolColumn = symbolColumn(carried)
	for column, name := range g.names {
		if columns.isSkipped(column) {
			r.Skipped = append(r.Skipped, name)
		}
	}
	notSamples := slices.Concat(carried, r.Skipped)
	if len(notSamples) > 0 && columns.guessed() && !g.headerless {
		g.source.notef("these columns were not taken for samples: %s", words.List(notSamples))
	}

	if columns.id == none {
		g.source.warnf("found no column of gene ids, so the genes are named row1, row2 and so on; " +
			"if there is one, name it with --id")
	} else {
		p.text = append(p.text, columns.id)
		r.IDColumn = g.names[columns.id]
	}
	r.Genes = g.knownRows()
	r.nextBlock = func() (*Matrix, error) {
		rows, err := g.next(p)
		if err != nil {
			return nil, err
		}
		return wideBlock(rows, carried, len(p.numbers)), nil
	}
	return nil
}

// wideBlock turns a batch into genes. The batch's text is the named
// columns of annotation, and then the ids if the file has any.
func wideBlock(rows *batch, annotation []string, samples int) *Matrix {
	if len(rows.positions) == 0 {
		return &Matrix{}
	}
	block := &Matrix{Rows: rows.positions, Values: mat.NewDense(len(rows.positions), samples, rows.numbers)}
	for k, name := range annotation {
		block.Annotation = append(block.Annotation, Column{name, rows.text[k]})
	}
	if len(rows.text) > len(annotation) {
		block.Genes = rows.text[len(annotation)]
		return block
	}
	for _, position := range rows.positions {
		block.Genes = append(block.Genes, "row"+strconv.Itoa(position+1))
	}
	return block
}
