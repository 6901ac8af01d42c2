package ordering

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Lynch is the FDR procedure of Lynch et al. (2014), which stops at the A-th
// failure. It reads Tests, Acceptances (A) and Dependence. Its level is:
//
//	Independent  (Rᵢ+1)α/(A + (i−A)α)
//	Any          (α/A)·max(1, (m−A+1)/(m−i+1))
func Lynch(opt Options) (*Walk, error) {
	opt, err := opt.planned(Independent, Any)
	if err != nil {
		return nil, err
	}
	alpha := opt.Alpha
	acceptances := float64(opt.Acceptances)
	level := func(w *Walk) float64 {
		m, i, rejected := w.position()
		if opt.Dependence == Any {
			return alpha / acceptances * max(1, (m-acceptances+1)/(m-i+1))
		}
		return (rejected + 1) * alpha / (acceptances + (i-acceptances)*alpha)
	}
	return &Walk{opt: opt, level: level, stop: atFailure(opt.Acceptances)}, nil
}

// FarcomeniFinos is the FDR procedure of Farcomeni and Finos (2013). It tests at
// the level α, and stops once the failures reach i(1−α)/(2−α). It reads Tests and
// Dependence; the level α is for independent tests only. For Positive as for Any,
// α is divided by Σ(2−α)/(j+1) over the m tests. For a single test that sum is under 1, and α stays.
func FarcomeniFinos(opt Options) (*Walk, error) {
	opt, err := opt.planned(allForms...)
	if err != nil {
		return nil, err
	}
	alpha := opt.Alpha
	if opt.Dependence == Positive || opt.Dependence == Any {
		alpha /= max(1, (2-alpha)*(series.Harmonic(opt.Tests+1)-1))
	}
	stop := func(w *Walk) bool {
		limit := float64(w.tested) * (1 - alpha) / (2 - alpha)
		return float64(w.failures()) >= limit
	}
	return &Walk{opt: opt, level: atLevel(alpha), stop: stop}, nil
}

// ForwardStop returns the adjusted p-values of G'Sell et al. (2016), who reject
// the longest prefix of the order whose mean of −log(1−p) is at most α. It
// controls the FDR for independent tests. A nil order is that of p.
func ForwardStop(p []float64, order []int) []float64 {
	tested := slices.Collect(along(p, order))
	adjusted := series.Missing(len(p))
	sum := 0.0
	for position, i := range tested {
		sum -= math.Log1p(-p[i])
		adjusted[i] = sum / float64(position+1)
	}
	// A hypothesis is rejected with any longer prefix that passes.
	smallest := 1.0
	for _, i := range slices.Backward(tested) {
		smallest = min(smallest, adjusted[i])
		adjusted[i] = smallest
	}
	return adjusted
}
