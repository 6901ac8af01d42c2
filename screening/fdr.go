package screening

import "github.com/gxpipe/gxpipe/internal/base/series"

// BH returns the adjusted p-values of Benjamini and Hochberg (1995): a step-up
// with the levels iα/m. It controls the FDR for independent or positively
// dependent tests.
func BH(p []float64) []float64 {
	return stepUp(p, func(p, i, m float64) float64 { return p * (m / i) })
}

// BY returns the adjusted p-values of Benjamini and Yekutieli (2001): BH with
// m·Σ1/j in place of m. It controls the FDR under any dependence.
func BY(p []float64) []float64 {
	factor := series.Harmonic(series.Present(p))
	return stepUp(p, func(p, i, m float64) float64 { return p * (factor * m / i) })
}
