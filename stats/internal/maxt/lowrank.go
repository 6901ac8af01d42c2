package maxt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// rankTwoTail returns the tail for directions in two dimensions. With gaps gⱼ between
// neighbouring directions mod π, it is (2/π) Σⱼ ∫₀^{gⱼ/2} P(|X| ≥ t/cos θ) dθ.
func rankTwoTail(directions [][]float64, df float64) func(float64) float64 {
	angles := make([]float64, len(directions))
	for i, a := range directions {
		angles[i] = math.Mod(math.Atan2(a[1], a[0])+math.Pi, math.Pi)
	}
	slices.Sort(angles)
	angles = append(angles, angles[0]+math.Pi)
	beyond := func(radius float64) float64 {
		if math.IsInf(df, 1) {
			return math.Exp(-radius * radius / 2)
		}
		return math.Exp(-df / 2 * math.Log1p(radius*radius/df))
	}
	return func(t float64) float64 {
		ray := func(theta float64) float64 { return beyond(t / math.Cos(theta)) }
		tolerance, sum := agreement*beyond(t)/(1+t), 0.0
		for j := range directions {
			sum += integrate(ray, 0, (angles[j+1]-angles[j])/2, tolerance, maxDepth)
		}
		return 2 / math.Pi * sum
	}
}

// An edge is an arc of the sphere on which two statistics tie for the maximum.
// Their directions are 2h apart, and ψ is the angle along the arc from their
// midpoint, so that both have the cosine c = cos h cos ψ with a point of it.
type edge struct {
	cosH, sinH float64
	from, to   float64 // The range of tan(ψ/2), which makes the integrand rational.
}

// rankThreeTail returns the tail for directions in three dimensions.
//
// The sphere splits into the cells in which each ±aᵢ gives the maximum. For a
// spherical X with P(|X₁| ≥ t) = S(t), the radius has the tail S(r) − rS′(r), so
// the integral from a cell's centre out to the cosine c is S(t) − c·S(t/c). What
// is left is one integral along each edge, which serves four cells:
//
//	P = (1/π) Σ ∫ (S(t) − c·S(t/c)) sin h/(1 − c²) dψ.
func rankThreeTail(directions [][]float64, student *dist.Curve) func(float64) float64 {
	var all []r3.Vec
	for _, a := range directions {
		v := r3.Vec{X: a[0], Y: a[1], Z: a[2]}
		all = append(all, v, r3.Scale(-1, v))
	}
	var edges []edge
	for i := 0; i < len(all); i += 2 {
		for j := i + 2; j < len(all); j++ {
			if e, ok := edgeBetween(all, i, j); ok {
				edges = append(edges, e)
			}
		}
	}
	return func(t float64) float64 {
		single, sum := student.Tail(t), 0.0
		for _, e := range edges {
			along := func(u float64) float64 {
				w := 1 / (1 + u*u)
				c := e.cosH * (2*w - 1)
				return (single - c*student.Tail(t/c)) * e.sinH / (1 - c*c) * 2 * w
			}
			// The integrand is even, and peaks at 0.
			tolerance := agreement * single
			if e.from < 0 && e.to > 0 {
				short, long := min(-e.from, e.to), max(-e.from, e.to)
				sum += 2*integrate(along, 0, short, tolerance, maxDepth) +
					integrate(along, short, long, tolerance, maxDepth)
			} else {
				sum += integrate(along, e.from, e.to, tolerance, maxDepth)
			}
		}
		return sum / math.Pi
	}
}

// edgeBetween returns the arc on which all[i] and all[j] tie and no other direction is closer.
func edgeBetween(all []r3.Vec, i, j int) (edge, bool) {
	a, b := all[i], all[j]
	cosH, sinH := r3.Norm(r3.Add(a, b))/2, r3.Norm(r3.Sub(a, b))/2
	middle, normal := r3.Unit(r3.Add(a, b)), r3.Unit(r3.Cross(a, b))
	from, to := math.Inf(-1), math.Inf(1) // The range of tan ψ.
	for k, other := range all {
		if k == i || k == j {
			continue
		}
		// a is at least as close as other where lead ≥ slope·tan ψ.
		lead, slope := cosH-r3.Dot(other, middle), r3.Dot(other, normal)
		switch {
		case slope > 1e-12:
			to = min(to, lead/slope)
		case slope < -1e-12:
			from = max(from, lead/slope)
		case lead < -1e-12:
			return edge{}, false
		}
	}
	half := func(tan float64) float64 { return math.Tan(math.Atan(tan) / 2) }
	return edge{cosH, sinH, half(from), half(to)}, to-from > 1e-12
}
