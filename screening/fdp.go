package screening

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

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
	gamma := cmp.Or(opt.Gamma, 0.1)
	if err := checkGamma(gamma); err != nil {
		return nil, err
	}
	factor := 1.0
	if opt.AnyDependence {
		m := float64(series.Present(p))
		factor = series.Harmonic(int(floorOf(gamma*m)) + 1)
	}
	return stepDown(p, func(p, i, m float64) float64 {
		tooMany := floorOf(gamma*i) + 1 // The fewest errors whose share of i rejections exceeds γ.
		return p * factor * (m + tooMany - i) / tooMany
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
		return nil, false, fmt.Errorf("k is %d and there are %d decisions on %d p-values; "+
			"k must be at least 1, and the numbers equal", k, len(selected), len(p))
	}
	augmented = slices.Clone(selected)
	rejected := series.Count(selected, true)
	allows := func(errors, rejected int) bool { return float64(errors) <= floorOf(gamma*float64(rejected)) }
	if !allows(k-1, rejected) {
		return augmented, false, nil
	}
	added := 0 // At worst, each of them is an error.
	for _, i := range sorted.Ascending(p) {
		if !allows(k+added, rejected+added+1) {
			break
		}
		if !augmented[i] {
			augmented[i] = true
			added++
		}
	}
	return augmented, true, nil
}
