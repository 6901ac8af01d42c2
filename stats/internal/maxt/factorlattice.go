package maxt

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// A factorLattice makes the one-factor integral a sum of table rows. With
//
//	h(λ; x, z) = log P(|λz + √(1−λ²)·Z| < x),   G(x) = ∫ φ(z)·(1 − exp Σᵢ h(λᵢ; x, z)) dz.
//
// h is smooth in atanh λ, so it is tabulated on a lattice of that, a row for each point, with an entry for each x
// of the grid and each z of the trapezoid rule. Each loading spreads a weight of 1 over its nearest points, by
// Lagrange's formula. The sum then takes one row for each point that has any weight, however many the loadings are.
type factorLattice struct {
	grid    *grid
	spacing float64   // Of the lattice.
	stencil int       // The number of points over which a loading is spread.
	step    float64   // In z, which is (j + ½)·step.
	weights []float64 // The rule's, for each z.
	starts  []int     // Where each x's entries start in a row, and where the last end.

	logInside []func() []float64   // For each point, its row of h.
	cumulants []func() [][]float64 // Likewise; see nearfactor.go.
}

const largestTabulated = 0.999 // The largest loading. The rule needs ever more steps as a loading nears 1.

// latticeFor returns a lattice whose rule is fine enough for the given loading.
func (g *grid) latticeFor(largestLoading float64) *factorLattice {
	const levelsPerHalving = 3
	level := int(math.Ceil(-levelsPerHalving * math.Log2(factorStep(largestLoading, g.size))))
	return g.lattices.get(level, func() *factorLattice {
		return g.newLattice(math.Exp2(-float64(level) / levelsPerHalving))
	})
}

func (g *grid) newLattice(step float64) *factorLattice {
	l := &factorLattice{grid: g, spacing: 1.0 / 40, stencil: 8, step: step, starts: []int{0}}
	if g.tolerance == coarseTolerance {
		l.spacing, l.stencil, l.step = 1.0/20, 4, 1.25*step
	}
	for k, x := range g.x {
		end := math.Sqrt(x*x - 2*math.Log(g.tolerance/10)) // Beyond it, φ(z) is nothing beside the tail at x.
		l.starts = append(l.starts, l.starts[k]+int(end/l.step)+1)
	}
	for j := range l.entries(len(g.x) - 1) {
		l.weights = append(l.weights, 2*l.step*normalDensity((float64(j)+0.5)*l.step))
	}
	for point := range int(math.Atanh(largestTabulated)/l.spacing) + l.stencil {
		l.logInside = append(l.logInside, sync.OnceValue(func() []float64 { return l.newRow(point) }))
		l.cumulants = append(l.cumulants, sync.OnceValue(func() [][]float64 { return l.newCumulants(point) }))
	}
	return l
}

// entries returns the number of z that go with the k-th x.
func (l *factorLattice) entries(k int) int { return l.starts[k+1] - l.starts[k] }

// eachInterval calls body for each entry of a point's row, with the interval in which Z keeps a statistic within ±x.
func (l *factorLattice) eachInterval(point int, body func(entry int, low, high float64)) {
	cosh, sinh := math.Cosh(float64(point)*l.spacing), math.Sinh(float64(point)*l.spacing)
	for k, x := range l.grid.x {
		for j := range l.entries(k) {
			z := (float64(j) + 0.5) * l.step
			body(l.starts[k]+j, -x*cosh-z*sinh, x*cosh-z*sinh)
		}
	}
}

func (l *factorLattice) newRow(point int) []float64 {
	row := make([]float64, l.starts[len(l.grid.x)])
	l.eachInterval(point, func(entry int, low, high float64) {
		if high > 0 {
			row[entry] = math.Log1p(-normalBelow(low) - normalBelow(-high))
		} else {
			row[entry] = math.Log(max(normalBelow(high)-normalBelow(low), 1e-300))
		}
	})
	return row
}

// interpolationWeights returns the weight of each point of the lattice. h is even, so a point below 0 stands for its
// mirror image.
func (l *factorLattice) interpolationWeights(loadings []float64) []float64 {
	weights := make([]float64, int(math.Atanh(slices.Max(loadings))/l.spacing)+l.stencil)
	shares := make([]float64, l.stencil)
	first, last := 0, math.NaN()
	for _, loading := range loadings {
		if loading != last {
			place := math.Atanh(loading) / l.spacing
			first, last = int(place)+1-l.stencil/2, loading
			lagrange(shares, place-float64(first))
		}
		for i, share := range shares {
			weights[max(first+i, -first-i)] += share
		}
	}
	return weights
}

// lagrange writes the weights that interpolate at a place from the values at 0, 1, 2 and so on.
func lagrange(weights []float64, place float64) {
	product := 1.0
	for i := range weights {
		weights[i] = product
		product *= (place - float64(i)) / float64(i+1)
	}
	product = 1
	for i := len(weights) - 1; i >= 0; i-- {
		weights[i] *= product
		product *= (float64(i) - place) / float64(len(weights)-i)
	}
}

// factorTail returns the normal tail for loadings between 0 and largestTabulated.
// If the correlations are only near λᵢλₖ, rest describes the difference. Else it is nil.
func (g *grid) factorTail(loadings []float64, rest *remainder) []float64 {
	largest := slices.Max(loadings)
	strongest := largest * largest
	if rest != nil {
		strongest = max(strongest, rest.strongest)
	}
	tails, overlapping := g.bonferroni(len(loadings), strongest)

	l := g.latticeFor(largest)
	logInside := make([]float64, l.starts[overlapping])
	for point, weight := range l.interpolationWeights(loadings) {
		if weight != 0 {
			floats.AddScaled(logInside, weight, l.logInside[point]()[:len(logInside)])
		}
	}
	if rest != nil {
		l.addRemainder(logInside, rest)
	}
	for k := range overlapping {
		sum := 0.0
		for j, h := range logInside[l.starts[k]:l.starts[k+1]] {
			sum += l.weights[j] * complement(h)
		}
		tails[k] = sum
	}
	return tails
}

// complement returns 1 − exp(h) to 1e-10 of itself, in less time than math.Expm1.
func complement(h float64) float64 {
	switch {
	case h < -25:
		return 1
	case h < -0.02:
		return 1 - math.Exp(h)
	}
	return -h * (1 + h*(1.0/2+h*(1.0/6+h*(1.0/24+h*(1.0/120)))))
}
