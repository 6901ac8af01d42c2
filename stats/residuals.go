package stats

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Residuals returns each row's least-squares residuals, and the samples' leverages h in its fit. Under the model,
// a residual has the variance (1 − h)σ². With sample weights or a random effect, both are of the whitened values.
//
// A missing value has the residual 0 and the leverage 1. A row that cannot be fitted has nil for both. Each row needs
// a value for each sample. Complete rows share one slice of leverages, which the caller must not change.
func (d *Design) Residuals(rows [][]float64) (residuals, leverages [][]float64) {
	residuals = series.Zeros(len(rows), d.matrix.samples)
	leverages = make([][]float64, len(rows))
	fitter := newFitter(d, len(rows))
	fitter.residualsOnly = true
	complete := make([]float64, d.matrix.samples)
	d.complete.writeLeverages(complete)
	for i, row := range rows {
		fit := fitter.fit(row, nil)
		if fit.DF < 1 {
			residuals[i] = nil
			continue
		}
		copy(residuals[i], fitter.residuals)
		leverages[i] = complete
		if fit.N < len(row) {
			leverages[i] = make([]float64, len(row))
			fitter.own.writeLeverages(leverages[i])
		}
	}
	return residuals, leverages
}

// writeLeverages gives the strata, under a random effect, the share that independent samples would have.
func (b *basis) writeLeverages(leverages []float64) {
	clear(leverages)
	for sample, stratum := range b.matrix.stratumOf {
		leverages[sample] = b.rootWeights[sample] * b.rootWeights[sample] * b.perStratumWeight[stratum]
	}
	addSquares(leverages, b.nuisance)
	addSquares(leverages, b.tested)
	b.boundLeverages(leverages)
}

// addSquares adds the vectors' squares to the sums, sample by sample.
func addSquares(sums []float64, vectors [][]float64) {
	for _, vector := range vectors {
		for sample, entry := range vector[:len(sums)] {
			sums[sample] += entry * entry
		}
	}
}

// boundLeverages gives the leverage 1 to the samples with no weight, and to those that rounding took above it.
func (b *basis) boundLeverages(leverages []float64) {
	for sample, root := range b.rootWeights {
		if root == 0 || leverages[sample] > 1 {
			leverages[sample] = 1
		}
	}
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
