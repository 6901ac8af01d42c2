package ingest

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Matrix is all or some of the genes of an expression matrix.
type Matrix struct {
	Genes      []string   // As in the file: they may repeat, or be empty.
	Rows       []int      // Each gene's position in the input, from 0.
	Annotation []Column   // The input's columns that describe the genes.
	Values     *mat.Dense // A column for each of the Reader's Samples. NaN is missing.
}

// Pick returns a copy of the given genes. Its Values are nil if there are none, or if m's are.
func (m *Matrix) Pick(genes []int) *Matrix {
	picked := &Matrix{Genes: series.Pick(m.Genes, genes), Rows: series.Pick(m.Rows, genes)}
	for _, column := range m.Annotation {
		picked.Annotation = append(picked.Annotation, Column{column.Name, series.Pick(column.Values, genes)})
	}
	if m.Values != nil {
		_, samples := m.Values.Dims()
		picked.Values = series.Submatrix(m.Values, genes, series.Indices(samples))
	}
	return picked
}

// Concatenate joins blocks of genes with the same columns, and takes them over.
// Either all have Values or none has. It returns nil for no blocks.
func Concatenate(blocks []*Matrix) *Matrix {
	switch len(blocks) {
	case 0:
		return nil
	case 1:
		return blocks[0]
	}
	all := &Matrix{Annotation: slices.Clone(blocks[0].Annotation)}
	for _, block := range blocks {
		all.Genes = append(all.Genes, block.Genes...)
		all.Rows = append(all.Rows, block.Rows...)
	}
	for k := range all.Annotation {
		for _, block := range blocks[1:] {
			all.Annotation[k].Values = append(all.Annotation[k].Values, block.Annotation[k].Values...)
		}
	}
	if blocks[0].Values == nil {
		return all
	}
	_, samples := blocks[0].Values.Dims()
	values := make([]float64, 0, len(all.Genes)*samples)
	for i, block := range blocks {
		values = append(values, block.Values.RawMatrix().Data...)
		blocks[i] = nil // Its memory can go now.
	}
	all.Values = mat.NewDense(len(all.Genes), samples, values)
	return all
}
