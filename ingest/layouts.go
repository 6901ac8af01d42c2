package ingest

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/layout"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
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

// A longTable is what has been read of a long table.
type longTable struct {
	genes, samples celltext.Numbering
	measurements   []measurement
	annotation     []Column // From each gene's first row.
}

// A measurement is a row of a long table.
type measurement struct {
	gene, sample int32 // Their numbers.
	value        float64
}

// openLong reads a grid that has a row for each gene and sample.
func (r *Reader) openLong(all *layout.Columns, sheet *Table, evidence layout.Sheet) error {
	g := r.grid
	columns, err := all.FindLongColumns(evidence)
	if err != nil {
		return err
	}
	r.IDColumn = g.Names[columns.Gene]
	r.holdsCounts = heading.EstimatedCount.Has(g.Names[columns.Value])
	g.Source.Notef("a long table, with genes in %s, samples in %s and values in %s",
		words.Quote(r.IDColumn), words.Quote(g.Names[columns.Sample]), words.Quote(g.Names[columns.Value]))

	var table longTable
	p := &grid.Plan{Text: []int{columns.Gene, columns.Sample}, Numbers: []int{columns.Value}}
	for column, name := range g.Names {
		used := column == columns.Gene || column == columns.Sample || column == columns.Value
		describesGenes := heading.Symbol.Has(name) || heading.Description.Has(name)
		if describesGenes && !used {
			p.Text = append(p.Text, column)
			table.annotation = append(table.annotation, Column{Name: name})
		}
	}
	r.SymbolColumn = symbolColumn(series.Pick(g.Names, p.Text[2:]))
	err = g.EachBatch(p, func(rows *grid.Batch) error {
		table.add(rows)
		return r.checkGenes(len(table.genes.Names))
	})
	if err != nil {
		return err
	}
	matrix, err := table.pivot(g.Source)
	if err != nil {
		return err
	}
	return r.serveWhole(matrix, table.samples.Names, sheet)
}

// add takes in a batch whose text is the genes, the samples and then the annotation.
func (t *longTable) add(rows *grid.Batch) {
	genes, samples, annotation := rows.Text[0], rows.Text[1], rows.Text[2:]
	for i, value := range rows.Numbers {
		genesBefore := len(t.genes.Names)
		t.measurements = append(t.measurements, measurement{t.genes.Code(genes[i]), t.samples.Code(samples[i]), value})
		if len(t.genes.Names) == genesBefore {
			continue
		}
		for k, cells := range annotation {
			t.annotation[k].Values = append(t.annotation[k].Values, cells[i])
		}
	}
}

// pivot puts each measurement in its place in a matrix. A pair of gene and sample with no row is missing.
func (t *longTable) pivot(s *source.Source) (*Matrix, error) {
	genes, samples, rows := len(t.genes.Names), len(t.samples.Names), len(t.measurements)
	size := genes * samples
	nearlyEmpty := size > 1<<20+100*rows
	if nearlyEmpty {
		return nil, s.Errorf("its %s hold %s and %s, so nearly every value would be missing; "+
			"check the columns with --id and --value-column",
			words.Count(rows, "row"), words.Count(genes, "gene"), words.Count(samples, "sample"))
	}
	if limit.TooManyToHold(size) {
		return nil, s.TooManyCells()
	}
	values := series.Missing(size)
	seen := make([]bool, size)
	for i, row := range t.measurements {
		if i%(1<<16) == 0 && s.Context.Err() != nil {
			return nil, s.Context.Err()
		}
		place := int(row.gene)*samples + int(row.sample)
		if seen[place] {
			return nil, s.Errorf("the gene %s has two values for the sample %s; "+
				"keep one, or name a column of unique ids with --id",
				words.Quote(t.genes.Names[row.gene]), words.Quote(t.samples.Names[row.sample]))
		}
		values[place] = row.value
		seen[place] = true
	}
	if size > rows {
		s.Warnf("it has no row for %s of gene and sample; those values are missing, not 0",
			words.Count(size-rows, "pair"))
	}
	return &Matrix{Genes: t.genes.Names, Annotation: t.annotation, Values: mat.NewDense(genes, samples, values)}, nil
}
