package stats

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// geneGrain is the number of genes that a thread takes at a time.
const geneGrain = 512

// inBlocks calls body, in parallel, on ranges [first, end) that cover so many genes.
// Once ctx is done it starts no more of them, and returns the context's error.
func inBlocks(ctx context.Context, genes int, body func(first, end int)) error {
	parallel.For(genes, geneGrain, func(first, end int) {
		if ctx.Err() == nil {
			body(first, end)
		}
	})
	return ctx.Err()
}

// eachTested calls body for each Tested gene, in parallel.
func eachTested(fits []Fit, body func(gene int)) {
	parallel.For(len(fits), geneGrain, func(first, end int) {
		for gene := first; gene < end; gene++ {
			if fits[gene].Status == Tested {
				body(gene)
			}
		}
	})
}

// testedGenes returns the indices of the Tested genes.
func testedGenes(fits []Fit) []int {
	return series.Where(len(fits), func(gene int) bool { return fits[gene].Status == Tested })
}

// meansOf returns the means of the given genes.
func meansOf(fits []Fit, genes []int) []float64 {
	means := make([]float64, len(genes))
	for i, gene := range genes {
		means[i] = fits[gene].Mean
	}
	return means
}

// rowsOf returns the rows of the given genes. They are not copies.
func rowsOf(y *mat.Dense, genes []int) [][]float64 {
	rows := make([][]float64, len(genes))
	for i, gene := range genes {
		rows[i] = y.RawRowView(gene)
	}
	return rows
}

// absent reports whether a value is missing: NaN, which fails every comparison, or infinite.
func absent(value float64) bool { return !(math.Abs(value) <= math.MaxFloat64) }
