package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A pairHistogram sums the overlaps, or joint tails, f(ρ) = P(|Z₁| ≥ x and |Z₂| ≥ x) of many pairs, for every x at
// once. It counts the pairs by sin(θ/2), where |ρ| = cos θ, and a table of f does the rest.
type pairHistogram [histogramSteps + 2]float64

const (
	histogramSteps = 192
	histogramStep  = math.Sqrt2 / 2 / histogramSteps
)

// add counts a pair so many times. A pair between two steps is shared by them.
func (t *pairHistogram) add(rho, times float64) {
	place := math.Sqrt(max(0, 1-math.Abs(rho))/2) / histogramStep
	step := int(place)
	t[step] += times * (float64(step+1) - place)
	t[step+1] += times * (place - float64(step))
}

// logCorrection returns what the counted overlaps add to log P(all within ±x), at the k-th x. Pairs must have been
// taken out as often as put in.
//
// On its own a pair adds f/(1 − p)². But where one pair exceeds x, other contrasts tend to do so too,
// and hide the change. The square of the effective share allows for that.
func (t *pairHistogram) logCorrection(g *grid, k int, effective float64) float64 {
	shown := effective / (1 - g.single[k])
	return floats.Dot(t[:], g.overlaps()[k]) * shown * shown
}

// newOverlaps returns f less its value at ρ = 0, for each x and each step of a pairHistogram, by Plackett's (1954)
// identity:
//
//	df/dθ = −(exp(−x²/(1 + cos θ)) − exp(−x²/(1 − cos θ)))/π.
func (g *grid) newOverlaps() [][]float64 {
	overlaps := series.Zeros(len(g.x), len(pairHistogram{}))
	for k, x := range g.x {
		for step := histogramSteps - 1; step >= 0; step-- {
			sine := (float64(step) + 0.5) * histogramStep
			cosine := math.Sqrt(1 - sine*sine)
			slope := (normalDensity(x/cosine) - normalDensity(x/sine)) / normalDensity(0) / math.Pi
			overlaps[k][step] = overlaps[k][step+1] + slope*2*histogramStep/cosine
		}
	}
	return overlaps
}

// effectiveShare returns the effective number of tests over the true number.
// The former is the number of independent tests that would have this tail at the k-th x.
func (g *grid) effectiveShare(k int, tail float64, size int) float64 {
	return min(1, math.Log1p(-min(tail, 1-1e-6))/(float64(size)*math.Log1p(-g.single[k])))
}

// withLogCorrection returns a tail G after a correction has been added to log(1 − G).
// Close to 1 the corrections are large and unsure, and nothing is lost by holding them small.
func withLogCorrection(tail, correction float64) float64 {
	return tail - (1-tail)*math.Expm1(2*math.Tanh(correction/2))
}
