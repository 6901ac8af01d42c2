package screening

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// KFWEROptions tune a procedure that bounds the chance of K or more false rejections.
type KFWEROptions struct {
	K          int  // Zero means 10.
	SingleStep bool // Use the first level throughout.
}

// adjust steps down, given the smallest α at which p passes among n hypotheses that may be true.
func (o KFWEROptions) adjust(p []float64, least func(p, k, n float64) float64) ([]float64, error) {
	if o.K < 0 {
		return nil, fmt.Errorf("k is %d, but must be at least 1", o.K)
	}
	k := float64(cmp.Or(o.K, 10))
	return stepDown(p, func(p, i, m float64) float64 {
		if o.SingleStep {
			return least(p, k, m)
		}
		return least(p, k, min(m, m+k-i))
	}), nil
}

// LehmannRomano returns the adjusted p-values of Lehmann and Romano (2005): a
// step-down with the levels kα/min(m, m+k−i). It holds under any dependence.
func LehmannRomano(p []float64, opt KFWEROptions) ([]float64, error) {
	return opt.adjust(p, func(p, k, n float64) float64 { return p * n / k })
}

// GuoRomano returns the adjusted p-values of Guo and Romano (2007): a step-down
// whose levels are the α-quantiles of Beta(k, min(m, m+k−i)−k+1). It assumes
// independent tests. With k > m there cannot be k errors, and every result is 0.
func GuoRomano(p []float64, opt KFWEROptions) ([]float64, error) {
	return opt.adjust(p, func(p, k, n float64) float64 {
		switch {
		case k > n:
			return 0
		case n*p > 3*k+100: // The binomial falls short of k with a chance under 1e-17.
			return 1
		}
		return mathext.RegIncBeta(k, n-k+1, min(max(p, 0), 1))
	})
}

// FDPOptions tune a procedure that bounds the chance that the share of false rejections exceeds Gamma.
type FDPOptions struct {
	Gamma         float64 // Zero means 0.1.
	AnyDependence bool
}

// floorOf returns ⌊x⌋ for a product such as 0.29·100, which rounding leaves just under a whole number.
func floorOf(x float64) float64 { return math.Floor(x * (1 + 1e-14)) }

func checkGamma(gamma float64) error {
	if !(gamma > 0 && gamma < 1) {
		return fmt.Errorf("gamma is %v, but must lie between 0 and 1", gamma)
	}
	return nil
}

// LehmannRomanoFDP returns the adjusted p-values of a step-down with the levels
// aα/(m+a−i), where a = ⌊γi⌋+1. It holds for independent or positively dependent
// tests; for any dependence the levels are divided by Σ1/j up to ⌊γm⌋+1.
func LehmannRomanoFDP(p []float64, opt FDPOptions) ([]float64, error) {
	gamma, factor := cmp.Or(opt.Gamma, 0.1), 1.0
	if err := checkGamma(gamma); err != nil {
		return nil, err
	}
	if opt.AnyDependence {
		factor = series.Harmonic(int(floorOf(gamma*float64(series.Present(p)))) + 1)
	}
	return stepDown(p, func(p, i, m float64) float64 {
		a := floorOf(gamma*i) + 1
		return p * factor * (m + a - i) / a
	}), nil
}

// Augment extends the r rejections of a k-FWER procedure by the i smallest other
// p-values, for the largest i with (k−1+i)/(r+i) ≤ γ (van der Laan, Dudoit and
// Pollard 2004). The share of false rejections then exceeds γ with a chance of at
// most α. If not even i = 0 will do, that cannot be claimed, and ok is false.
func Augment(p []float64, selected []bool, k int, gamma float64) (augmented []bool, ok bool, err error) {
	if err := checkGamma(gamma); err != nil {
		return nil, false, err
	}
	if k < 1 || len(selected) != len(p) {
		return nil, false, fmt.Errorf("k is %d and there are %d decisions on %d p-values; k must be at least 1, and the numbers equal", k, len(selected), len(p))
	}
	augmented = slices.Clone(selected)
	rejected := series.Count(selected, true)
	allows := func(errors, rejected int) bool { return float64(errors) <= floorOf(gamma*float64(rejected)) }
	if !allows(k-1, rejected) {
		return augmented, false, nil
	}
	added := 0
	for _, i := range sorted.Ascending(p) {
		if !allows(k+added, rejected+added+1) {
			break
		}
		if !augmented[i] {
			augmented[i], added = true, added+1
		}
	}
	return augmented, true, nil
}
