package maxt

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// An estimate is a normal tail on the grid, from correlations that are only near the gene's.
type estimate struct {
	tails []float64

	// errorBound is about the largest relative error to expect. It grows with the square of the misfit, which is the size
	// of the correlations that are left out. Its coefficients were fitted to the errors against rays.go, so it is no
	// strict bound.
	errorBound float64
}

const slightMisfit = 0.04 // Under this, the leading terms of a correction are enough.

// An approximation estimates the tail of some contrasts for any gene's covariance.
type approximation func(v Covariance) estimate

// chooseApproximation returns the one that best fits a complete gene.
func (g *grid) chooseApproximation(contrasts []linear.Contrast, complete Covariance) approximation {
	groups := countPaired(contrasts, complete)
	if groups > 0 {
		return func(v Covariance) estimate { return g.nearAllPairs(v, contrasts, groups) }
	}
	candidates := []approximation{func(v Covariance) estimate { return g.nearFactor(v.correlations(contrasts)) }}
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
		errorBound := candidate(complete).errorBound
		if errorBound < least-1e-6 {
			best, least = candidate, errorBound
		}
	}
	return best
}

// splitWeak returns the sets of contrasts between which all correlations are weak.
func splitWeak(rho [][]float64) (parts [][]int) {
	const weak = 0.25
	placed := make([]bool, len(rho))
	for first := range rho {
		if placed[first] {
			continue
		}
		placed[first] = true
		part := []int{first}
		for next := 0; next < len(part); next++ {
			for other, correlation := range rho[part[next]] {
				if !placed[other] && math.Abs(correlation) > weak {
					placed[other] = true
					part = append(part, other)
				}
			}
		}
		slices.Sort(part)
		parts = append(parts, part)
	}
	return parts
}

// nearProduct returns the approximation for nearly independent parts, such as the levels of --across. Their chances to
// be within ±x multiply. Each correlation ρ between parts adds ρ²·κ²/2 to the logarithm of that, where κ is
// what the limits take from a statistic's variance, 2x·φ(x)/(1 − p), less what other contrasts hide of it.
func (g *grid) nearProduct(contrasts []linear.Contrast, complete Covariance, parts [][]int) approximation {
	approximations := make([]approximation, len(parts))
	partOf := make([]int, len(contrasts))
	for p, part := range parts {
		approximations[p] = g.chooseApproximation(series.Pick(contrasts, part), complete)
		for _, contrast := range part {
			partOf[contrast] = p
		}
	}
	return func(v Covariance) estimate {
		tails, errorBound := make([]float64, len(g.x)), 0.0
		for p, approximate := range approximations {
			part := approximate(v)
			errorBound += part.errorBound * float64(len(parts[p])) / float64(len(contrasts))
			for k, tail := range part.tails {
				tails[k] += tail * (1 - tails[k])
			}
		}
		between := 0.0
		for i, row := range v.correlations(contrasts) {
			for j, correlation := range row[:i] {
				if partOf[i] != partOf[j] {
					between += correlation * correlation
				}
			}
		}
		for k, x := range g.x {
			kappa := 2 * x * normalDensity(x) / (1 - g.single[k])
			kappa *= math.Pow(g.effectiveShare(k, tails[k], len(contrasts)), 1.3)
			tails[k] = withLogCorrection(tails[k], between*kappa*kappa/2)
		}
		misfitSquared := 2 * between / float64(len(contrasts))
		return estimate{tails: tails, errorBound: errorBound + misfitSquared*(0.025+0.05*misfitSquared)}
	}
}
