// Package somerville computes, without simulation, the error rates and critical
// values of stepwise procedures for equicorrelated multivariate t statistics.
//
// Error rates are largest when the f false hypotheses are infinitely false.
// Given the shared variance and the shared normal, the true ones are independent.
// Let e₁ ≥ e₂ ≥ … be the critical values, and Mⱼ the number of statistics at or
// above eⱼ, the f false ones included. Then M is a Markov chain whose steps are
// binomial and do not depend on f, so one backward recursion serves every f.
package somerville

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// A Distribution is the null distribution of M statistics.
type Distribution struct {
	M        int
	DF, Rho  float64 // DF may be infinite.
	OneSided bool

	nodes []node
}

// A node is a value of the shared standard deviation and the shared normal, with its quadrature weight.
type node struct{ scale, shift, weight float64 }

// Prepare lays out the quadrature: the trapezoid rule in the normal and in the logarithm of the scale.
func (d *Distribution) Prepare() {
	coarse := 1.0
	if d.Rho > 0 && !math.IsInf(d.DF, 1) {
		coarse = 2.5 // Each variable smooths the other's integrand.
	}
	fixed := []node{{scale: 1, weight: 1}}
	scales, shifts := fixed, fixed
	if !math.IsInf(d.DF, 1) {
		step := min(0.02*coarse, 0.5/math.Sqrt(d.DF))
		scales = grid(step, false, func(u float64) node {
			return node{scale: math.Exp(u), weight: math.Exp(d.DF * (u - math.Expm1(2*u)/2))}
		})
	}
	if d.Rho > 0 {
		step := min(0.6, max(0.01, 0.08*coarse*math.Sqrt((1-d.Rho)/d.Rho)))
		shifts = grid(step, !d.OneSided, func(z float64) node {
			return node{scale: 1, shift: z * math.Sqrt(d.Rho), weight: math.Exp(-z * z / 2)}
		})
	}
	d.nodes = nil
	total := 0.0
	for _, s := range scales {
		for _, z := range shifts {
			weight := s.weight * z.weight
			if weight > negligible {
				d.nodes = append(d.nodes, node{scale: s.scale, shift: z.shift, weight: weight})
				total += weight
			}
		}
	}
	for i := range d.nodes {
		d.nodes[i].weight /= total
	}
}

const negligible = 1e-10

// grid returns the nodes of a density that peaks at 1 at 0; of one side only, if half is set.
func grid(step float64, half bool, at func(float64) node) (nodes []node) {
	for _, side := range []float64{step, -step} {
		for k := 0.5; at(k*side).weight > negligible; k++ {
			nodes = append(nodes, at(k*side))
		}
		if half {
			break
		}
	}
	return nodes
}

// exceed returns the chance that a true statistic reaches e at a node.
func (d *Distribution) exceed(n node, e float64) float64 {
	spread := math.Sqrt(2 * (1 - d.Rho))
	p := math.Erfc((e*n.scale-n.shift)/spread) / 2
	if !d.OneSided {
		p += math.Erfc((e*n.scale+n.shift)/spread) / 2
	}
	return min(p, 1)
}

// P returns the p-value of a statistic.
func (d *Distribution) P(e float64) float64 {
	p := dist.Student(e, d.DF)
	switch {
	case !d.OneSided:
		return p
	case e < 0:
		return 1 - p/2
	}
	return p / 2
}

// Statistic is the inverse of P.
func (d *Distribution) Statistic(p float64) float64 {
	switch {
	case !d.OneSided:
		return dist.CriticalT(p, d.DF)
	case p > 0.5:
		return -dist.CriticalT(2*(1-p), d.DF)
	}
	return dist.CriticalT(2*p, d.DF)
}

// each calls body for every node, in parallel.
func (d *Distribution) each(body func(i int, n node)) {
	parallel.For(len(d.nodes), 16, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			body(i, d.nodes[i])
		}
	})
}

// mean integrates f over the nodes.
func (d *Distribution) mean(f func(i int, n node) float64) float64 {
	terms := make([]float64, len(d.nodes))
	d.each(func(i int, n node) { terms[i] = n.weight * f(i, n) })
	sum := 0.0
	for _, term := range terms {
		sum += term
	}
	return sum
}

// smallest returns the least e ≥ floor at which a decreasing rate is at most alpha, or +Inf if there is none.
func smallest(floor, alpha float64, rate func(e float64) float64) float64 {
	atFloor := rate(floor)
	switch {
	case atFloor <= alpha:
		return floor
	case rate(math.Inf(1)) >= alpha:
		return math.Inf(1)
	}
	return floor + dist.Critical(func(x float64) float64 { return rate(floor+x) / atFloor }, alpha/atFloor)
}
