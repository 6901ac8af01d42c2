package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Successive differences of independent means are correlated only with their neighbours. With the links
// ρᵢ = cor(Zᵢ, Zᵢ₊₁), the expansion of the normal density in Hermite polynomials (Kibble 1945) gives
//
//	P(all within ±x) = Σ h(n₁)·(ρ₁^n₁/n₁!)·h(n₁+n₂)·(ρ₂^n₂/n₂!)·h(n₂+n₃)···,   h(n) = E Heₙ(Z)·1{|Z| < x},
//
// over even n₁, n₂, …, which is a product of small matrices.

const (
	chainTerms = 13   // The most values of n that a link gets.
	chainCut   = 1e-3 // A link's series stops when ρⁿ is this small.
)

// newHermiteMeans returns h(0), h(2), h(4), … for each x. For n > 0, h(n) = −2·Heₙ₋₁(x)·φ(x).
func (g *grid) newHermiteMeans() [][]float64 {
	means := series.Zeros(len(g.x), 2*chainTerms)
	for k, x := range g.x {
		means[k][0] = 1 - g.single[k]
		before, current := 0.0, -2*normalDensity(x)
		for n := 1; n < 4*chainTerms-2; n++ {
			before, current = current, x*current-float64(n-1)*before
			if n%2 == 1 {
				means[k][(n+1)/2] = current
			}
		}
	}
	return means
}

// chainTails returns the normal tail of a chain with the given links.
func (g *grid) chainTails(correlations []float64) []float64 {
	links := make([]link, len(correlations))
	for i, rho := range correlations {
		links[i] = newLink(rho)
	}
	tails, overlapping := g.bonferroni(len(links)+1, floats.Norm(correlations, math.Inf(1)))
	for k, means := range g.hermiteMeans()[:overlapping] {
		tails[k] = chainTail(links, means, g.single[k])
	}
	for i, link := range links {
		if len(link) == chainTerms {
			g.addRestOfLink(tails[:overlapping], link, correlations[i])
		}
	}
	return tails
}

// A link holds ρⁿ/n! for n = 0, 2, 4, …
type link []float64

func newLink(rho float64) link {
	terms := append(make(link, 0, chainTerms), 1)
	for n, power := 2.0, 1.0; len(terms) < chainTerms && power > chainCut; n += 2 {
		power *= rho * rho
		terms = append(terms, terms[len(terms)-1]*rho*rho/(n*(n-1)))
	}
	return terms
}

// chainTail multiplies along the chain. The vector is kept with a first entry of 1,
// and what that entry loses at each contrast is the chance that this one is the first to exceed x.
func chainTail(links []link, means []float64, single float64) float64 {
	var vector, next [chainTerms]float64
	length, outside := 1, 0.0
	for i := 0; ; i++ {
		exceeds := single
		for m := 1; m < length; m++ {
			exceeds -= vector[m] * means[m]
		}
		outside += exceeds * (1 - outside)
		if i == len(links) || !(outside < 1) {
			return min(outside, 1)
		}
		scale := 1 / (1 - exceeds)
		for n := 1; n < len(links[i]); n++ {
			sum := means[n]
			for m := 1; m < length; m++ {
				sum += vector[m] * means[m+n]
			}
			next[n] = sum * links[i][n] * scale
		}
		vector, length = next, len(links[i])
	}
}

// addRestOfLink makes up for a strong link's series being cut short, by the exact tail of its two contrasts.
func (g *grid) addRestOfLink(tails []float64, cut link, rho float64) {
	const damping = 0.01 // It keeps the ratio tame where the two are almost never within ±x.
	loading := min(math.Sqrt(math.Abs(rho)), largestTabulated)
	exact := g.factorTail([]float64{loading, loading}, nil)
	for k, means := range g.hermiteMeans()[:len(tails)] {
		short := chainTail([]link{cut}, means, g.single[k])
		tails[k] = withLogCorrection(tails[k], (short-exact[k])/(1-short+damping))
	}
}
