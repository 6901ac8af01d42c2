package ingest

import (
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Pick returns a copy of the given genes. Its Values are nil if there are none, or if m's are.
func (m *Matrix) Pick(genes []int) *Matrix {
	picked := &Matrix{Genes: series.Pick(m.Genes, genes), Rows: series.Pick(m.Rows, genes)}
	for _, c := range m.Annotation {
		picked.Annotation = append(picked.Annotation, Column{c.Name, series.Pick(c.Values, genes)})
	}
	if m.Values != nil {
		picked.Values = series.Submatrix(m.Values, genes, series.Indices(m.Values.RawMatrix().Cols))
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
	for i, block := range blocks {
		all.Genes, all.Rows = append(all.Genes, block.Genes...), append(all.Rows, block.Rows...)
		for k := 0; i > 0 && k < len(all.Annotation); k++ {
			all.Annotation[k].Values = append(all.Annotation[k].Values, block.Annotation[k].Values...)
		}
	}
	if blocks[0].Values == nil {
		return all
	}
	_, samples := blocks[0].Values.Dims()
	values := make([]float64, 0, len(all.Genes)*samples)
	for i, block := range blocks {
		values, blocks[i] = append(values, block.Values.RawMatrix().Data...), nil
	}
	all.Values = mat.NewDense(len(all.Genes), samples, values)
	return all
}

// serve makes the reader return a matrix that is already in memory, with a column for each offered name.
func (r *Reader) serve(m *Matrix, offered []string, sheet *Table) error {
	if err := r.closeGrid(); err != nil {
		return err
	}
	columns, err := r.match(r.file, sheet, offered, func(int) bool { return true })
	if err != nil || len(columns) == 0 {
		return err
	}
	m.Rows, r.Genes = series.Indices(len(m.Genes)), len(m.Genes)
	if !slices.Equal(columns, series.Indices(len(offered))) {
		m.Values = series.Submatrix(m.Values, m.Rows, columns)
	}
	if p := r.plan(); p.shards > 1 {
		m = m.Pick(series.Where(len(m.Genes), p.takes))
	}
	r.next = func() (*Matrix, error) {
		r.next = func() (*Matrix, error) { return nil, io.EOF }
		return m, nil
	}
	return nil
}

// plan returns an empty plan for the reader's shard.
func (r *Reader) plan() *plan {
	if r.options.Shards <= 1 {
		return &plan{}
	}
	return &plan{shard: r.options.Shard - 1, shards: r.options.Shards}
}
