package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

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
