package stats

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// Fits are the fits of all genes of a study. [FitSlice] is the plain kind. A program with millions of genes can keep
// them in a way of its own that takes less memory. The methods may be called from several threads at once.
type Fits interface {
	Len() int
	At(gene int) Fit
	Status(gene int) Status // That of At(gene).
}

// FitSlice makes [Fits] of what [Design.Fit] returns.
type FitSlice []Fit

// Len returns the number of genes.
func (s FitSlice) Len() int { return len(s) }

// At returns a gene's fit.
func (s FitSlice) At(gene int) Fit { return s[gene] }

// Status returns a gene's status.
func (s FitSlice) Status(gene int) Status { return s[gene].Status }

// eachTested calls body for each Tested gene, in parallel.
func eachTested(fits Fits, body func(gene int)) {
	parallel.For(fits.Len(), geneGrain, func(first, end int) {
		for gene := first; gene < end; gene++ {
			if fits.Status(gene) == Tested {
				body(gene)
			}
		}
	})
}

// testedAmong returns the indices of the Tested genes.
func testedAmong(fits Fits) []int {
	return series.Where(fits.Len(), func(gene int) bool { return fits.Status(gene) == Tested })
}

// meansOf returns the means of the given genes.
func meansOf(fits Fits, genes []int) []float64 {
	means := make([]float64, len(genes))
	for i, gene := range genes {
		means[i] = fits.At(gene).Mean
	}
	return means
}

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

// eachGene calls body for so many genes, in parallel, with a fitter that is its thread's own.
// An exact test can be slow, so it looks at ctx before each gene.
func (d *Design) eachGene(ctx context.Context, genes int, body func(fitter *linear.Fitter, gene int)) error {
	return inBlocks(ctx, genes, func(first, end int) {
		fitter := d.complete.NewFitter()
		for gene := first; gene < end && ctx.Err() == nil; gene++ {
			body(fitter, gene)
		}
	})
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
