package resample

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// rows are a chunk of genes as one contrast sees them. A row is z, laid out like the draws' directions, and scaled so
// that x is the square of its product with one.
type rows struct {
	count, width int
	stride       int // Of exact.
	exact        []float64
	rough        kernel.Singles
	lengths      []float64 // No row is longer than this.

	margin float64 // It follows from the lengths.
}

func newRows(genes, width int) *rows {
	return &rows{
		width:   width,
		stride:  kernel.Stride(width),
		exact:   make([]float64, genes*kernel.Stride(width)),
		rough:   kernel.NewSingles(genes, width),
		lengths: make([]float64, genes),
	}
}

// longestRough is the length beyond which single precision might overflow. Such a row is not rounded at all: the margin
// that its length brings lets every score through.
const longestRough = 1e15

// set stores a gene whose z is residuals + along·direction. rss is the residuals' sum of squares.
func (r *rows) set(gene int, d *draws, residuals, direction []float64, rss, along, scale float64) {
	row := r.exact[gene*r.stride:][:r.width]
	for i, sample := range d.moving {
		row[i] = scale * (residuals[sample] + along*direction[sample])
	}
	if len(d.fixed) > 0 {
		sum := 0.0
		for i, sample := range d.fixed {
			sum += d.fixedWeights[i] * (residuals[sample] + along*direction[sample])
		}
		row[len(d.moving)] = scale * sum
	}
	r.lengths[gene] = scale * math.Sqrt(rss+along*along)
	if r.lengths[gene] < longestRough {
		r.rough.Set(gene, row)
	}
}

// seal follows the setting of the first so many genes.
func (r *rows) seal(count int) {
	r.count = count
	r.margin = r.rough.Margin(1) * slices.Max(r.lengths[:count])
}
