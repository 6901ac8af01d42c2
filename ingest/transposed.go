package ingest

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// openTransposed reads a grid that has a row for each sample. It must be read whole to be turned.
// If no sheet is given, the columns that are not genes serve as one.
func (r *Reader) openTransposed(sheet *Table) error {
	g := r.grid
	p, err := g.transposedPlan(sheet)
	if err != nil {
		return err
	}
	for _, column := range p.text[1:] {
		r.Skipped = append(r.Skipped, g.names[column])
	}
	g.source.notef("its rows are samples, and its columns are genes")
	if len(r.Skipped) > 0 {
		g.source.notef("these columns were not taken for genes: %s", words.List(r.Skipped))
	}

	ownSheet := &Table{File: g.source.file, Columns: make([]Column, len(p.text)), decimalOption: g.options.Decimal}
	for k, column := range p.text {
		ownSheet.Columns[k].Name = g.names[column]
	}
	genes := len(p.numbers)
	if limit.TooManyToHold(g.knownRows() * genes) {
		return g.source.tooManyCells()
	}
	if err := r.checkGenes(genes); err != nil {
		return err
	}
	var bySample [][]float64
	err = g.eachBatch(p, func(rows *batch) error {
		ownSheet.appendCells(rows)
		bySample = slices.AppendSeq(bySample, slices.Chunk(rows.numbers, genes))
		if limit.TooManyToHold(len(bySample) * genes) {
			return g.source.tooManyCells()
		}
		return nil
	})
	if err != nil {
		return err
	}
	if sheet == nil && len(ownSheet.Columns) > 1 {
		sheet = ownSheet
	}
	values, err := byGene(g.source.ctx, bySample, genes)
	if err != nil {
		return err
	}
	matrix := &Matrix{Genes: series.Pick(g.names, p.numbers), Values: values}
	return r.serveWhole(matrix, ownSheet.Columns[0].Values, sheet)
}

// byGene turns the samples' values into a matrix with a row for each gene. It fills a few rows at a time,
// which stay in the processor's cache.
func byGene(ctx context.Context, bySample [][]float64, genes int) (*mat.Dense, error) {
	const genesAtOnce = 64
	samples := len(bySample)
	values := make([]float64, genes*samples)
	for first := 0; first < genes; first += genesAtOnce {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for sample, own := range bySample {
			for gene := first; gene < min(first+genesAtOnce, genes); gene++ {
				values[gene*samples+sample] = own[gene]
			}
		}
	}
	return mat.NewDense(genes, samples, values), nil
}

// transposedPlan reads the genes as numbers. As text it reads the samples' names, and then
// what describes the samples: columns of text, and those that the sheet has too.
func (g *grid) transposedPlan(sheet *Table) (*plan, error) {
	samples, _, err := g.sampleColumn(sheet)
	if err != nil {
		return nil, err
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return nil, err
	}
	if samples == none {
		samples = g.leadingColumn()
		namesFollow := samples+1 < len(g.names) && !numeric[samples+1]
		if numeric[samples] && isUnnamed(g.names[samples]) && namesFollow {
			samples++
		}
	}
	notGenes := g.options.NotSamples
	if sheet != nil {
		notGenes = slices.Concat(notGenes, sheet.Names())
	}
	p := &plan{text: []int{samples}}
	for column, name := range g.names {
		numbersRows, err := g.numbersSampleRows(column, column < samples, len(p.numbers) == 0)
		switch {
		case err != nil:
			return nil, err
		case column == samples:
		case !numeric[column], name == "", numbersRows, column < g.emptyColumns,
			slices.Contains(notGenes, name):
			p.text = append(p.text, column)
		default:
			p.numbers = append(p.numbers, column)
		}
	}
	if len(p.numbers) == 0 {
		return nil, g.source.errorf("its rows are samples, but no column holds numbers")
	}
	return p, nil
}
