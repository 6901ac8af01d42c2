package stats

import (
	"errors"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/smooth"
)

// Detrend replaces the order in t by the residual of log M2 from a smooth curve
// in the genes' means. That keeps noisy, weakly expressed genes from leading
// the order. Mean and M2 are both blind to the groups, so the guarantee stays.
// In a one-sample test the mean is the effect itself, and Detrend refuses, as it does unless [Design.MeanIsBlind].
//
// The genes and each contrast have a curve of their own. Where a test has another
// Key than M2, that is what is detrended. Genes that are not Tested keep NaN.
// fits may be nil, for those that t was made from.
func (d *Design) Detrend(t *Tests, fits []Fit) error {
	if d.general() && !d.MeanIsBlind() {
		return errors.New("with these contrasts set to zero the model has no intercept, " +
			"so a gene's mean is part of what is tested, and an order that uses it voids the guarantee")
	}
	if !d.matrix.Intercept {
		return errors.New("in a one-sample test the mean is the effect under test, " +
			"so an order that uses it voids the guarantee")
	}
	tested := t.fits
	if fits != nil || tested == nil {
		tested = FitSlice(fits)
	}
	t.Genes.Key = detrended(t.Genes.Key, tested)
	t.Contrasts.Key = detrended(t.Contrasts.Key, tested)
	return nil
}

// detrended returns log key − spline(mean), for keys that are laid out gene by gene.
func detrended(keys []float64, fits Fits) []float64 {
	const leastKey = 1e-300 // A rank test's key can be 0, which has no logarithm.
	// A gene that fits exactly has no part in the curve, and keeps the last place.
	tested := slices.DeleteFunc(testedAmong(fits), func(gene int) bool { return fits.At(gene).RSS == 0 })
	means := meansOf(fits, tested)
	keysPerGene := len(keys) / max(fits.Len(), 1)
	logs := make([]float64, len(tested))
	residuals := series.Missing(len(keys))
	for column := range keysPerGene {
		for i, gene := range tested {
			logs[i] = math.Log(max(keys[gene*keysPerGene+column], leastKey))
		}
		trend, _ := smooth.Spline(means, logs)
		for i, gene := range tested {
			residuals[gene*keysPerGene+column] = logs[i] - trend[i]
		}
	}
	for i, key := range keys {
		if key == 0 && math.IsNaN(residuals[i]) {
			residuals[i] = math.Log(leastKey)
		}
	}
	return residuals
}
