package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Sample weights w and a random effect give the errors the covariance σ²·W^−½·C·W^−½, where C has 1 on its
// diagonal and ρ between the samples of a block. To whiten a vector is to multiply it by C^−½·W^½. Least squares
// on whitened values and columns is generalised least squares. A gene's precision weights multiply w.

// A randomEffect is the matrix C.
type randomEffect struct {
	blocks      [][]int // The samples of each.
	correlation float64
}

// AddRandomEffect gives the samples of each block the correlation ρ.
// Subtracting the strata's means does not commute with C, so they become columns.
func (m *Matrix) AddRandomEffect(blocks [][]int, correlation float64) {
	uncorrelated := *m
	m.uncorrelated = &uncorrelated
	m.random = &randomEffect{blocks: blocks, correlation: correlation}
	m.Nuisance = append(Indicators(m.StratumOf, m.Strata), m.Nuisance...)
	m.Strata, m.StratumOf = 0, nil
}

// scale multiplies values by a function of C, on the samples whose weight is not 0. In a block of k values, C has
// the eigenvalue 1 + (k − 1)ρ for their mean, and 1 − ρ for the deviations from it.
func (r *randomEffect) scale(values, rootWeights []float64, function func(eigenvalue float64) float64) {
	ofDeviations := function(1 - r.correlation)
	for _, samples := range r.blocks {
		var sum, size float64
		for _, sample := range samples {
			if rootWeights[sample] > 0 {
				sum += values[sample]
				size++
			}
		}
		if size == 0 {
			continue
		}
		ofMean := function(1 + (size-1)*r.correlation)
		mean := sum / size
		for _, sample := range samples {
			if rootWeights[sample] > 0 {
				values[sample] = ofMean*mean + ofDeviations*(values[sample]-mean)
			}
		}
	}
}

// Whiten multiplies values by C^−½·W^½.
func (b *QR) Whiten(values []float64) {
	floats.Mul(values, b.rootWeights)
	if b.matrix.random != nil {
		b.matrix.random.scale(values, b.rootWeights, func(eigenvalue float64) float64 { return 1 / math.Sqrt(eigenvalue) })
	}
}

// Unwhiten turns the whitened residuals of a gene with no missing value into plain ones.
func (b *QR) Unwhiten(residuals []float64) {
	if b.matrix.random != nil {
		b.matrix.random.scale(residuals, b.rootWeights, math.Sqrt)
	}
	floats.Div(residuals, b.rootWeights)
}
