package maxt

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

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

// nearProduct returns the model of nearly independent parts, such as the levels of --across. Their chances to be
// within ±x multiply. Each correlation ρ between parts adds ρ²·κ²/2 to the logarithm of that, where κ is
// what the limits take from a statistic's variance, 2x·φ(x)/(1 − p), less what other contrasts hide of it.
func (g *grid) nearProduct(contrasts []linear.Contrast, complete Covariance, parts [][]int) model {
	models := make([]model, len(parts))
	partOf := make([]int, len(contrasts))
	for p, part := range parts {
		models[p] = g.chooseModel(series.Pick(contrasts, part), complete)
		for _, contrast := range part {
			partOf[contrast] = p
		}
	}
	return func(v Covariance) estimate {
		tails, doubt := make([]float64, len(g.x)), 0.0
		for p, model := range models {
			part := model(v)
			doubt += part.doubt * float64(len(parts[p])) / float64(len(contrasts))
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
			kappa *= math.Pow(g.visibleShare(k, tails[k], len(contrasts)), 1.3)
			tails[k] = withGain(tails[k], between*kappa*kappa/2)
		}
		misfitSquared := 2 * between / float64(len(contrasts))
		return estimate{tails: tails, doubt: doubt + misfitSquared*(0.025+0.05*misfitSquared)}
	}
}
