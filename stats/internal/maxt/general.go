package maxt

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

const (
	rings   = 384 // Bins of the angle θ from a direction, up to π/2.
	ringArc = math.Pi / 2 / rings
	rays    = 1 << 17 // Shared among the directions.
)

// general returns the tail for any family of rank r: the mean over directions u
// of the F(r, df) tail at t²/(r·cos²θ), where θ is the angle from u to the nearest ±aᵢ.
//
// The law of θ comes from a fixed set of rays that leave each aᵢ. Each ray is
// followed exactly to the border of its cell, so the estimate is exact close to
// the aᵢ, where the far tail is decided.
func general(directions [][]float64, df float64) func(float64) float64 {
	r := float64(len(directions[0]))
	ends, partial := castRays(directions)

	// ring[b] is the share of the sphere that lies in bin b around a pair ±a, and
	// reach[b] the share within the middle of that bin.
	var ring, reach [rings]float64
	inside := 0.0
	for b := range ring {
		ring[b] = 2 * ringArc * math.Pow(math.Sin((float64(b)+0.5)*ringArc), r-2) / mathext.Beta(0.5, (r-1)/2)
		reach[b] = inside + ring[b]/2
		inside += ring[b]
	}
	// The cells must fill the sphere. Reweighting the rays to make that so, as a
	// control variate does, removes most of the error where the tail is large.
	count := floats.Sum(ends[:])
	mean := floats.Dot(ends[:], reach[:]) / count
	var filled, spread float64
	for b := range ends {
		area := ends[b]*(reach[b]-ring[b]/2) + partial[b]*ring[b]
		filled += area
		spread += area * (reach[b] - mean)
	}
	perRay := float64(len(directions)) / count
	tilt := (1/perRay - filled) / spread
	if !(math.Abs(tilt*mean) < 0.5) {
		tilt = 0
	}
	var mass [rings]float64
	further := 0.0
	for b := rings - 1; b >= 0; b-- {
		weight := perRay * (1 + tilt*(reach[b]-mean))
		mass[b] = ring[b] * (further + weight*partial[b])
		further += weight * ends[b]
	}
	return func(t float64) float64 {
		sum := 0.0
		for b := 0; b < rings && mass[b] > 0; b++ {
			radius := t / math.Cos((float64(b)+0.5)*ringArc)
			sum += mass[b] * dist.F(radius*radius/r, r, df)
		}
		return sum
	}
}

// castRays counts the rays that end in each bin, and adds up the parts of that bin which they cross.
func castRays(directions [][]float64) (ends, partial [rings]float64) {
	q, r := len(directions), len(directions[0])
	rho := correlations(directions)
	// A ray from aᵢ along a unit v ⟂ aᵢ leaves the cell at cot θ = maxⱼ ±aⱼ·v/(1 ∓ ρᵢⱼ).
	toward, away := make([]float64, q*q), make([]float64, q*q)
	for i := range q {
		for j := range q {
			if i != j {
				toward[i*q+j], away[i*q+j] = 1/(1-rho[i][j]), -1/(1+rho[i][j])
			}
		}
	}
	points := normalPoints(r)
	along := make([]float64, q)
	for n := range min(len(points)/r, max(rays/q, 2048)) {
		point := points[n*r : (n+1)*r]
		length2 := floats.Dot(point, point)
		for j, a := range directions {
			along[j] = floats.Dot(a, point)
		}
		for i := range q {
			var forth, back float64
			for j, ij := range rho[i] {
				v := along[j] - ij*along[i]
				a, b := v*toward[i*q+j], v*away[i*q+j]
				forth, back = max(forth, a, b), max(back, -a, -b)
			}
			length := math.Sqrt(length2 - along[i]*along[i])
			for _, cot := range [...]float64{forth, back} {
				at := math.Atan2(length, cot) / ringArc
				b := min(int(at), rings-1)
				ends[b]++
				partial[b] += at - float64(b)
			}
		}
	}
	return ends, partial
}

var pointSets sync.Map // From the dimension to its points.

// normalPoints returns evenly spread standard normal points in r dimensions, row by row.
func normalPoints(r int) []float64 {
	if points, ok := pointSets.Load(r); ok {
		return points.([]float64)
	}
	points := make([]float64, rays/r*r)
	base := 1
	for d := range r {
		for base++; !isPrime(base); {
			base++
		}
		// Halton's sequence, its digits scrambled by a multiplier near the golden section.
		multiplier := max(1, int(math.Round(float64(base)*0.382)))
		for n := range rays / r {
			u, scale := 0.0, 1.0
			for rest := n + 1; rest > 0; rest /= base {
				scale /= float64(base)
				u += float64(rest%base*multiplier%base) * scale
			}
			points[n*r+d] = mathext.NormalQuantile(u)
		}
	}
	pointSets.Store(r, points)
	return points
}

func isPrime(n int) bool {
	for d := 2; d*d <= n; d++ {
		if n%d == 0 {
			return false
		}
	}
	return true
}
