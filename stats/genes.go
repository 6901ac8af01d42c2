package stats

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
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

// testedGenes is testedAmong for a block of fits.
func testedGenes(fits []Fit) []int { return testedAmong(FitSlice(fits)) }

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
