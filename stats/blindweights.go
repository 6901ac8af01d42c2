package stats

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// withoutContrasts returns the least squares of the null model, which has only the nuisance terms.
// It serves a fitter and nothing else.
func (d *Design) withoutContrasts() *Design {
	matrix := *d.uncorrelated(nil).matrix
	matrix.tested, matrix.groupOf = nil, nil
	return &Design{matrix: &matrix, complete: completeBasis(&matrix)}
}

// withWeightsOfQuietGenes returns a null model with the sample weights that its quiet genes give.
// Genes that truly change would make whole groups seem noisy, and few of those are among the quiet ones.
func (d *Design) withWeightsOfQuietGenes(ctx context.Context, y, precision *mat.Dense) (*Design, error) {
	data, err := d.observe(y, precision)
	if err != nil {
		return nil, err
	}
	data.rows, err = d.uncorrelated(nil).quietGenes(ctx, data)
	if err != nil {
		return nil, err
	}
	weights, err := d.estimateWeights(ctx, data)
	if err != nil {
		return nil, err
	}
	return d.uncorrelated(weights), nil
}

// quietGenes returns the half of the genes, rounded up, whose residual variance is least.
// Under the null model that variance is M2. Genes that have none are left out first.
func (d *Design) quietGenes(ctx context.Context, data observations) ([]int, error) {
	variances := series.Missing(len(data.rows))
	err := inBlocks(ctx, len(data.rows), func(first, end int) {
		fitter := newFitter(d, end-first)
		fitter.residualsOnly = true
		for gene := first; gene < end; gene++ {
			fit := data.fit(fitter, gene)
			if fit.showsWeights() {
				variances[gene] = fit.variance()
			}
		}
	})
	ascending := sorted.Ascending(variances)
	return series.Pick(data.rows, ascending[:(len(ascending)+1)/2]), err
}
