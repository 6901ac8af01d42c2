package maxt

import (
	"math"
	"slices"
)

// plane returns the tail for directions in two dimensions. With gaps gⱼ between
// neighbouring directions mod π, it is (2/π) Σⱼ ∫₀^{gⱼ/2} P(|X| ≥ t/cos θ) dθ.
func plane(directions [][]float64, df float64) func(float64) float64 {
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
