package maxt

import (
	"math"

	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// An estimate is a normal tail on the grid, from a law that is only near the gene's.
type estimate struct {
	tails []float64

	// doubt is about the largest relative error to expect. It grows with the square of the misfit, which is the size of
	// the correlations that the law leaves out. Its coefficients were measured against the rays; see the tests.
	doubt float64
}

const slightMisfit = 0.04 // Under this, the leading terms of a correction are enough.

// A model estimates the tail of some contrasts for any gene's covariance.
type model func(v Covariance) estimate

// chooseModel returns the model that best fits a complete gene.
func (g *grid) chooseModel(contrasts []linear.Contrast, complete Covariance) model {
	groups := countPaired(contrasts, complete)
	if groups > 0 {
		return func(v Covariance) estimate { return g.nearAllPairs(v, contrasts, groups) }
	}
	candidates := []model{func(v Covariance) estimate { return g.nearFactor(v.correlations(contrasts)) }}
	if len(contrasts) < 3 {
		return candidates[0]
	}
	candidates = append(candidates, func(v Covariance) estimate { return g.nearChain(v.correlations(contrasts)) })
	parts := splitWeak(complete.correlations(contrasts))
	if len(parts) > 1 {
		candidates = append(candidates, g.nearProduct(contrasts, complete, parts))
	}
	best, least := candidates[0], math.Inf(1)
	for _, candidate := range candidates {
		doubt := candidate(complete).doubt
		if doubt < least-1e-6 {
			best, least = candidate, doubt
		}
	}
	return best
}
