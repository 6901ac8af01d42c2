package maxt

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// countPaired returns the number of groups if the contrasts are all their pairs, in the order
// (2,1), (3,1), …, (3,2), …, and else 0. That is so if each later contrast is the difference of two of the first.
func countPaired(contrasts []linear.Contrast, complete Covariance) int {
	groups := int(math.Sqrt(float64(2*len(contrasts)))) + 1
	if groups < 3 || groups*(groups-1)/2 != len(contrasts) {
		return 0
	}
	rest := contrasts[groups-1:]
	for base, earlier := range contrasts[:groups-1] {
		for _, later := range contrasts[base+1 : groups-1] {
			gap := slices.Concat(rest[0], earlier)
			for _, term := range later {
				gap = append(gap, linear.Term{Effect: term.Effect, Weight: -term.Weight})
			}
			if complete.between(gap, gap) > 1e-12*complete.between(later, later) {
				return 0
			}
			rest = rest[1:]
		}
	}
	return groups
}

// nearAllPairs estimates the normal tail of all pairs of groups whose means are nearly independent.
//
// It fits the variance of each difference by vₐ + vₑ, which leaves the means a and e the correlation
// rₐₑ = 1 − variance/(vₐ + vₑ). Then log P(all within ±x) gains by the changed overlaps of the differences that share
// a group, and by 0.27·G·(1 − effective share)·(the mean over a of Σₑrₐₑ²) for all else. That last term is no theorem:
// it was fitted to the rays, whose results it follows to about a quarter of itself.
func (g *grid) nearAllPairs(v Covariance, contrasts []linear.Contrast, groups int) estimate {
	squared := series.Zeros(groups, groups)
	rest := contrasts
	for a := range groups {
		for b := a + 1; b < groups; b++ {
			squared[a][b] = v.between(rest[0], rest[0])
			squared[b][a] = squared[a][b]
			rest = rest[1:]
		}
	}
	variances := fitVariances(squared)
	squares := 0.0
	for a, row := range squared {
		for b, square := range row[:a] {
			r := 1 - square/(variances[a]+variances[b])
			squares += r * r
		}
	}
	misfitSquared := 2 * squares / float64(groups)
	fitted := g.allPairsTail(variances)
	if misfitSquared < 1e-4 {
		return fitted
	}
	changes := changedOverlaps(squared, variances)
	for k, tail := range fitted.tails {
		effective := g.effectiveShare(k, tail, len(contrasts))
		fitted.tails[k] = withLogCorrection(tail, changes.logCorrection(g, k, effective)+0.27*tail*(1-effective)*misfitSquared)
	}
	fitted.errorBound += misfitSquared * (0.05 + 0.05*misfitSquared)
	return fitted
}

// changedOverlaps counts each two differences that share a group: in with their true correlation,
// which the law of cosines gives, and out with the fitted one.
func changedOverlaps(squared [][]float64, variances []float64) *pairHistogram {
	var changes pairHistogram
	scales, fittedScales := make([]float64, len(squared)), make([]float64, len(squared))
	for shared, row := range squared {
		for a := range row {
			if a == shared {
				continue
			}
			scales[a] = 1 / math.Sqrt(2*row[a])
			fittedScales[a] = math.Sqrt(variances[shared] / (variances[shared] + variances[a]))
			for e := range a {
				if e != shared {
					changes.add((row[a]+row[e]-squared[a][e])*scales[a]*scales[e], 1)
					changes.add(fittedScales[a]*fittedScales[e], -1)
				}
			}
		}
	}
	return &changes
}

// fitVariances returns the v for which vₐ + vₑ is nearest to the variance of each difference, in relative terms.
func fitVariances(squared [][]float64) []float64 {
	groups := len(squared)
	variances := make([]float64, groups)
	for a, row := range squared { // Any three groups give an exact fit of their own.
		b, c := (a+1)%groups, (a+2)%groups
		variances[a] = (row[b] + row[c] - squared[b][c]) / 2
	}
	for range 20 {
		moved := 0.0
		for a, row := range squared {
			var sum, total float64
			nearest := math.Inf(1)
			for b, square := range row {
				if b != a {
					weight := 1 / (square * square)
					sum += weight * (square - variances[b])
					total += weight
					nearest = min(nearest, square)
				}
			}
			fitted := max(sum/total, nearest/100)
			moved = max(moved, math.Abs(fitted-variances[a])/nearest)
			variances[a] = fitted
		}
		if moved < 1e-3 {
			break
		}
	}
	return variances
}
