package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Residuals returns each row's least-squares residuals, and the samples' leverages h in its fit. Under the model,
// a residual has the variance (1 − h)σ². With sample weights or a random effect, both are of the whitened values.
//
// A missing value has the residual 0 and the leverage 1. A row that cannot be fitted has nil for both. Each row needs
// a value for each sample. Complete rows share one slice of leverages, which the caller must not change.
func (d *Design) Residuals(rows [][]float64) (residuals, leverages [][]float64) {
	residuals = zeroVectors(len(rows), d.matrix.samples)
	leverages = make([][]float64, len(rows))
	fitter := newFitter(d, len(rows))
	complete := d.complete.leverages()
	for i, row := range rows {
		fit := fitter.fit(row, nil)
		if fit.DF < 1 {
			residuals[i] = nil
			continue
		}
		copy(residuals[i], fitter.residuals)
		leverages[i] = complete
		if fit.N < len(row) {
			leverages[i] = fitter.ownBasis.leverages()
		}
	}
	return residuals, leverages
}

// leverages returns the diagonal of the hat matrix, and 1 for a sample with no weight.
// Under a random effect, the share of the strata is that of independent samples, and so approximate.
func (b *basis) leverages() []float64 {
	leverages := make([]float64, b.matrix.samples)
	for sample, stratum := range b.matrix.stratumOf {
		leverages[sample] = b.rootWeights[sample] * b.rootWeights[sample] * b.perStratumWeight[stratum]
	}
	for _, unit := range slices.Concat(b.nuisance, b.tested) {
		for sample, entry := range unit {
			leverages[sample] += entry * entry
		}
	}
	for sample, root := range b.rootWeights {
		leverages[sample] = math.Min(leverages[sample], 1)
		if root == 0 {
			leverages[sample] = 1
		}
	}
	return leverages
}

// Influence returns the weight a of each sample in a contrast, given by its index: a complete gene's estimate is
// Σ aᵢyᵢ, with the variance σ²·Σ aᵢ². With sample weights or a random effect, y is the whitened values.
func (d *Design) Influence(contrast int) []float64 {
	along := d.weights[contrast].dense(len(d.matrix.tested))
	d.complete.coordinates.solve(along) // c′β = c′R⁻¹Q′y, so a = QR′⁻¹c.
	influence := make([]float64, d.matrix.samples)
	for k, unit := range d.complete.tested {
		floats.AddScaled(influence, along[k], unit)
	}
	return influence
}
