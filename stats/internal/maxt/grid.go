package maxt

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// A grid is the set of points x at which the methods give the normal tail G(x) = P(max|Zᵢ| ≥ x).
// G does not depend on the degrees of freedom, which come in last; see mixture.go.
//
// G spans hundreds of orders of magnitude, so what is interpolated is its ratio to the baseline
//
//	q·p/(1 + (q−1)·p),   with p = P(|Z| ≥ x), for q contrasts.
//
// The baseline and G both start at 1 and end as q·p, so their ratio is smooth and stays near 1.
type grid struct {
	size      float64 // q.
	tolerance float64 // The relative error that the grid itself may add.
	axis      axis
	x         []float64 // Increasing.
	single    []float64 // p at each x.

	// The tables of the methods. Each is made when it is first needed.
	mixtures memo[float64, *mixture]   // By degrees of freedom.
	lattices memo[int, *factorLattice] // By the fineness of the rule.

	hermiteMeans, integrals, overlaps func() [][]float64
}

// The two tolerances leave room within 1e-7 and 1e-3 for the errors of the methods.
const (
	fineTolerance   = 1e-8
	coarseTolerance = 5e-5
)

const farthest = 37 // Beyond this x, the normal tail underflows.

// newGrid returns a grid for so many contrasts. The more they are, the more suddenly G falls from 1.
func newGrid(size int, tolerance float64) *grid {
	doublings := math.Log2(float64(size))
	nodes := 12 + 5.5*doublings
	if tolerance == fineTolerance {
		nodes = 32 + 14*doublings
	}
	g := &grid{size: float64(size), tolerance: tolerance, axis: newAxis(int(nodes), farthest)}
	g.x = g.axis.points()
	for _, x := range g.x {
		g.single = append(g.single, dist.Normal(x))
	}
	g.integrals = sync.OnceValue(g.newIntegrals)
	g.hermiteMeans = sync.OnceValue(g.newHermiteMeans)
	g.overlaps = sync.OnceValue(g.newOverlaps)
	return g
}

// baseline returns q·p/(1 + (q−1)·p).
func (g *grid) baseline(single float64) float64 { return g.size * single / (1 + (g.size-1)*single) }

// bonferroni returns q·p at each point, and the number of leading points at which the true tail is
// noticeably less. Given that one statistic exceeds x, another with the correlation ρ does so with
// a chance under exp(−x²(1−ρ)/(2(1+ρ))).
func (g *grid) bonferroni(size int, strongest float64) (tails []float64, overlapping int) {
	tails = floats.ScaleTo(make([]float64, len(g.x)), float64(size), g.single)
	limit := 2 * math.Log(float64(size)/g.tolerance) * (1 + strongest) / (1 - strongest)
	for overlapping < len(g.x) && g.x[overlapping]*g.x[overlapping] < limit {
		overlapping++
	}
	return tails, overlapping
}

// times returns the product of a matrix and a vector.
func times(matrix [][]float64, vector []float64) []float64 {
	product := make([]float64, len(matrix))
	for i, row := range matrix {
		product[i] = floats.Dot(row, vector)
	}
	return product
}

// A memo computes each value once, when it is first needed. It is safe for concurrent use.
type memo[Key comparable, Value any] struct{ values sync.Map }

func (m *memo[Key, Value]) get(key Key, compute func() Value) Value {
	found, known := m.values.Load(key)
	if !known {
		found, _ = m.values.LoadOrStore(key, sync.OnceValue(compute))
	}
	return found.(func() Value)()
}
