package maxt

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// exactLoadings returns the loadings |λ| if the correlations are λᵢλₖ, as they are for groups against one
// reference in a one-way layout. It needs three contrasts or more.
func exactLoadings(v Covariance, contrasts []linear.Contrast) ([]float64, bool) {
	size := len(contrasts)
	if size != v.rank() {
		return nil, false
	}
	scales := v.scales(contrasts)
	rho := func(i, j int) float64 { return v.between(contrasts[i], contrasts[j]) * scales[i] * scales[j] }
	loadings := make([]float64, size)
	for i := range loadings {
		j, k := (i+1)%size, (i+2)%size
		loadings[i] = math.Copysign(math.Sqrt(rho(i, j)*rho(i, k)/rho(j, k)), rho(0, i))
		if !(math.Abs(loadings[i]) < 0.99995) {
			return nil, false
		}
		for j := range i {
			if math.Abs(rho(i, j)-loadings[i]*loadings[j]) > 1e-9 {
				return nil, false
			}
		}
	}
	for i, loading := range loadings {
		loadings[i] = math.Abs(loading)
	}
	return loadings, true
}

// factorStep returns a step in the shared normal that suits the trapezoid rule, to about 1e-9.
func factorStep(largestLoading, size float64) float64 {
	return 0.75 * math.Sqrt(1-largestLoading*largestLoading) / (1 + 0.25*math.Log(size))
}

// oneFactor returns the tail for the correlations λᵢλₖ as a double integral, over the shared normal z and over
// the logarithm of the shared standard deviation. Given both, the statistics are independent:
//
//	G(x) = ∫ φ(z)·(1 − Πᵢ P(|λᵢz + √(1−λᵢ²)·Z| < x)) dz.
//
// It is slow, and serves the loadings that are too close to 1 for the tables of factorlattice.go.
func oneFactor(loadings []float64, df float64) func(float64) float64 {
	largest := slices.Max(loadings)
	step := factorStep(largest, float64(len(loadings)))
	normal := func(x float64) float64 {
		sum := 0.0
		for k := 0.5; k*step < largest*x+7; k++ {
			z, outside := k*step, 0.0
			for _, loading := range loadings {
				spread := math.Sqrt(2 * (1 - loading*loading))
				p := (math.Erfc((x-loading*z)/spread) + math.Erfc((x+loading*z)/spread)) / 2
				outside += p * (1 - outside)
			}
			sum += outside * math.Exp(-z*z/2)
		}
		return sum * step * math.Sqrt(2/math.Pi)
	}
	if math.IsInf(df, 1) {
		return normal
	}
	return overVariance(dist.NewCurve(normal).Tail, df)
}

// overVariance turns a tail for a known variance into the tail for one estimated
// on df degrees of freedom, by the trapezoid rule in u = log s.
func overVariance(normal func(float64) float64, df float64) func(float64) float64 {
	step := min(0.08, 0.35/math.Sqrt(df))
	density := func(u float64) float64 { return math.Exp(df * (u - math.Expm1(2*u)/2)) }
	total := sumFromPeak(density, 0, step)
	return func(t float64) float64 {
		peak := -math.Log1p(t*t/df) / 2
		return sumFromPeak(func(u float64) float64 { return density(u) * normal(t*math.Exp(u)) }, peak, step) / total
	}
}
