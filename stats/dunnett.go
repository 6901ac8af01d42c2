package stats

import (
	"errors"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

//nolint:staticcheck // It begins with a name.
var errNoSharedVariance = errors.New("Dunnett's test needs a variance that the contrasts share")

// Dunnett returns, for each gene and contrast, P(max|T| ≥ |t|) under the
// multivariate t of the gene's contrasts. For all pairs this is Tukey's test.
// The relative error is under 1e-7 for up to four groups, and for any number
// against one reference without covariates; otherwise it is usually under 1e-3,
// and docs/validation.md says where it is more.
// Genes that are not Tested get NaN.
//
// It refuses Options.LFC, Pairwise and Welch, and a Test other than T unless Options.WithinMax was set.
func (t *Tests) Dunnett() ([]float64, error) {
	if t.againstThreshold {
		return nil, errDunnettThreshold
	}
	if t.withinMax != nil {
		return slices.Clone(t.withinMax), nil
	}
	if t.shapes == nil {
		return nil, errNoSharedVariance
	}
	const grain = geneGrain / 8 // A gene with a shape of its own needs an integral, which is slow.
	p := series.Missing(len(t.T))
	parallel.For(len(t.shapes), grain, func(first, end int) {
		for gene := first; gene < end; gene++ {
			if t.shapes[gene] == nil {
				continue
			}
			family := t.shapes[gene].family(len(t.weights))
			for c := range t.weights {
				i := t.index(gene, c)
				p[i] = family.Tail(t.T[i])
			}
		}
	})
	return p, nil
}
