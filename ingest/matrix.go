package ingest

import (
	"context"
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
	all, _ := concatenate(context.Background(), blocks) // Only a cancelled context makes it fail.
	return all
}

func concatenate(ctx context.Context, blocks []*Matrix) (*Matrix, error) {
	switch len(blocks) {
	case 0:
		return nil, nil
	case 1:
		return blocks[0], nil
	}
	all := &Matrix{
		Genes: gather(blocks, func(block *Matrix) []string { return block.Genes }),
		Rows:  gather(blocks, func(block *Matrix) []int { return block.Rows }),
	}
	for k, column := range blocks[0].Annotation {
		cells := gather(blocks, func(block *Matrix) []string { return block.Annotation[k].Values })
		all.Annotation = append(all.Annotation, Column{column.Name, cells})
	}
	if blocks[0].Values == nil {
		return all, nil
	}
	_, samples := blocks[0].Values.Dims()
	values := make([]float64, 0, len(all.Genes)*samples)
	for i, block := range blocks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		values = append(values, block.Values.RawMatrix().Data...)
		blocks[i] = nil // Its memory can go now.
	}
	all.Values = mat.NewDense(len(all.Genes), samples, values)
	return all, nil
}

// gather joins the same part of every block, in a slice of just the room needed.
func gather[T any](blocks []*Matrix, partOf func(*Matrix) []T) []T {
	parts := make([][]T, len(blocks))
	for i, block := range blocks {
		parts[i] = partOf(block)
	}
	return slices.Concat(parts...)
}
