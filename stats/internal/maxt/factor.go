package maxt

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// factor returns the loadings λ if the correlations are λᵢλₖ, as they are for
// groups against one reference in a one-way layout.
func factor(directions [][]float64) ([]float64, bool) {
	q := len(directions)
	if q != len(directions[0]) {
		return nil, false
	}
	rho := correlations(directions)
	loadings := make([]float64, q)
	for i := range loadings {
		j, k := (i+1)%q, (i+2)%q
		loadings[i] = math.Sqrt(rho[i][j] * rho[i][k] / rho[j][k])
		if !(loadings[i] < 0.99995) {
			return nil, false
		}
	}
	for i := range q {
		for j := range i {
			if math.Abs(rho[i][j]-loadings[i]*loadings[j]) > 1e-9 {
				return nil, false
			}
		}
	}
	return loadings, true
}

// oneFactor returns the tail for the correlations λᵢλₖ: a double integral, over
// the shared normal and over the logarithm of the shared standard deviation.
func oneFactor(loadings []float64, df float64) func(float64) float64 {
	spreads, narrowest, largest := make([]float64, len(loadings)), 1.0, 0.0
	for i, l := range loadings {
		spreads[i] = math.Sqrt(2 * (1 - l*l))
		narrowest, largest = min(narrowest, math.Sqrt(1-l*l)), max(largest, l)
	}
	step := 0.75 * narrowest / (1 + 0.25*math.Log(float64(len(loadings))))
	normal := func(x float64) float64 {
		sum := 0.0
		for k := 0.5; k*step < largest*x+7; k++ {
			z, outside := k*step, 0.0 // Given z the statistics are independent.
			for i, l := range loadings {
				p := (math.Erfc((x-l*z)/spreads[i]) + math.Erfc((x+l*z)/spreads[i])) / 2
				outside += p * (1 - outside)
			}
			sum += outside * math.Exp(-z*z/2)
		}
		return sum * step * math.Sqrt(2/math.Pi)
	}
	if math.IsInf(df, 1) {
		return normal
	}
	return studentise(dist.NewCurve(normal).Tail, df)
}

// studentise turns a tail for a known variance into the tail for one estimated
// on df degrees of freedom, by the trapezoid rule in u = log s.
func studentise(normal func(float64) float64, df float64) func(float64) float64 {
	step := min(0.08, 0.35/math.Sqrt(df))
	density := func(u float64) float64 { return math.Exp(df * (u - math.Expm1(2*u)/2)) }
	total := sumFromPeak(density, 0, step)
	return func(t float64) float64 {
		peak := -math.Log1p(t*t/df) / 2
		return sumFromPeak(func(u float64) float64 { return density(u) * normal(t*math.Exp(u)) }, peak, step) / total
	}
}

// sumFromPeak adds up a bell-shaped f on a grid through a point near its peak.
func sumFromPeak(f func(float64) float64, peak, step float64) float64 {
	sum := f(peak)
	for _, side := range [...]float64{-step, step} {
		for k := 1.0; ; k++ {
			v := f(peak + k*side)
			if sum += v; !(v > 1e-15*sum) {
				break
			}
		}
	}
	return sum
}
