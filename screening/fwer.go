package screening

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Bonferroni returns min(1, m·p). It controls the FWER under any dependence.
func Bonferroni(p []float64) []float64 {
	m := float64(series.Present(p))
	adjusted := make([]float64, len(p))
	for i, value := range p {
		adjusted[i] = min(1, m*value)
	}
	return adjusted
}

// Holm returns the adjusted p-values of Holm (1979): a step-down with the
// levels α/(m−i+1). It controls the FWER under any dependence.
func Holm(p []float64) []float64 { return stepDown(p, holmBound) }

// Hochberg returns the adjusted p-values of Hochberg (1988): a step-up with
// Holm's levels. It controls the FWER for independent or positively dependent tests.
func Hochberg(p []float64) []float64 { return stepUp(p, holmBound) }

func holmBound(p, i, m float64) float64 { return p * (m - i + 1) }

// Sidak returns 1 − (1−p)^m. It controls the FWER for independent tests, and for
// two-sided tests of jointly normal statistics.
func Sidak(p []float64) []float64 {
	m := float64(series.Present(p))
	adjusted := make([]float64, len(p))
	for i, value := range p {
		adjusted[i] = -math.Expm1(m * math.Log1p(-value))
	}
	return adjusted
}
