package maxt

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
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

// An axis interpolates a smooth function on [0, end] by Chebyshev polynomials in x/(x + axisBend).
// That puts half of the points below x = 3, where tails change their shape.
type axis struct {
	scale float64   // It maps [0, end] to [−1, 1].
	nodes []float64 // Chebyshev's points in (−1, 1), increasing.
	sines []float64 // The weights of the barycentric formula.
}

const axisBend = 4

func newAxis(nodes int, end float64) axis {
	a := axis{scale: 2 * (end + axisBend) / end}
	sign := 1.0
	for k := range nodes {
		sine, cosine := math.Sincos(math.Pi * (float64(k) + 0.5) / float64(nodes))
		a.nodes = append(a.nodes, -cosine)
		a.sines = append(a.sines, sign*sine)
		sign = -sign
	}
	return a
}

// place returns x's place in [−1, 1]. Beyond the end, the function is taken as constant.
func (a axis) place(x float64) float64 { return min(1, a.scale*x/(x+axisBend)-1) }

// points returns the x of each node.
func (a axis) points() []float64 {
	points := make([]float64, len(a.nodes))
	for k, node := range a.nodes {
		points[k] = axisBend * (node + 1) / (a.scale - node - 1)
	}
	return points
}

// weights writes the weights that turn the values at the nodes into the value at x.
func (a axis) weights(weights []float64, x float64) {
	place := a.place(x)
	for k, node := range a.nodes {
		if place == node {
			clear(weights)
			weights[k] = 1
			return
		}
		weights[k] = a.sines[k] / (place - node)
	}
	floats.Scale(1/floats.Sum(weights), weights)
}

// toSeries turns rows that give the values at the nodes into rows that give Chebyshev's coefficients.
func (a axis) toSeries(rows [][]float64) [][]float64 {
	coefficients := series.Zeros(len(rows), len(rows[0]))
	for k, node := range a.nodes {
		before, polynomial := node, 1.0
		for _, coefficient := range coefficients {
			floats.AddScaled(coefficient, 2*polynomial/float64(len(rows)), rows[k])
			before, polynomial = polynomial, 2*node*polynomial-before
		}
	}
	floats.Scale(0.5, coefficients[0])
	return coefficients
}

// sum returns a series of even length at x. Clenshaw's recurrence runs over the even and the odd terms
// side by side, which takes half the time.
func (a axis) sum(series []float64, x float64) float64 {
	place := a.place(x)
	twice := 4*place*place - 2 // 2·T₂.
	var even, evenBefore, odd, oddBefore float64
	for k := len(series) - 2; k >= 0; k -= 2 {
		even, evenBefore = twice*even+(series[k]-evenBefore), even
		odd, oddBefore = twice*odd+(series[k+1]-oddBefore), odd
	}
	return even - twice/2*evenBefore + place*(odd-oddBefore)
}
