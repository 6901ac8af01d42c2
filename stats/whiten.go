package stats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Sample weights w and a random effect give the errors the covariance σ²·W^−½·C·W^−½, where C has 1 on its
// diagonal and ρ between the samples of a block. To whiten a vector is to multiply it by C^−½·W^½. Least squares
// on whitened values and columns is generalised least squares. A gene's precision weights multiply w.

// The range of a sample's weight. Beyond it, some samples would be lost in the rounding error of others.
const (
	leastWeight   = 1e-8
	largestWeight = 1e8
)

func (m Model) whitened() bool { return m.Random != nil || m.SampleWeights != nil }

// checkWhitening demands positive weights, and a correlation that blocks of these sizes can have.
func (m Model) checkWhitening() error {
	outOfRange := func(weight float64) bool { return !(weight >= leastWeight && weight <= largestWeight) }
	if m.SampleWeights != nil && (len(m.SampleWeights) != m.Samples || slices.ContainsFunc(m.SampleWeights, outOfRange)) {
		return fmt.Errorf("each of the %d samples needs a weight from %g to %g", m.Samples, leastWeight, largestWeight)
	}
	if m.Random == nil {
		if m.Correlation != 0 {
			return errors.New("a correlation needs a random effect, which says what samples are correlated")
		}
		return nil
	}
	least := m.Random.leastCorrelation()
	if !(m.Correlation > least && m.Correlation < 1) {
		return fmt.Errorf("the correlation within %q is %v, but must lie between %.3g and 1",
			m.Random.Name, m.Correlation, least)
	}
	return nil
}

// leastCorrelation returns −1/(k − 1) for the largest level's k samples, below which C is no covariance.
func (f *Factor) leastCorrelation() float64 {
	return -1 / float64(max(slices.Max(f.sizes()), 2)-1)
}

// checkIndependent refuses a whitened design for a method, named in the plural, that needs independent, equal errors.
func (d *Design) checkIndependent(methods string) error {
	switch {
	case d.model.Random != nil:
		return fmt.Errorf("%s need independent samples, and those that share a level of %q are correlated",
			methods, d.model.Random.Name)
	case d.model.SampleWeights != nil:
		return fmt.Errorf("%s treat the samples of a group alike, so they cannot use sample weights", methods)
	}
	return nil
}

// checkRelabelling refuses a design in which a gene's hypothesis does not make the groups' labels exchangeable.
func (d *Design) checkRelabelling() error {
	if d.general() {
		return errors.New("rank and permutation tests ask whether any of the groups differ, " +
			"so they need plain differences that link all the groups, and cannot test these contrasts; use the t test")
	}
	return d.checkIndependent("rank and permutation tests")
}

// A randomEffect is the matrix C.
type randomEffect struct {
	blocks      [][]int // The samples of each.
	correlation float64
}

// members returns the samples of each level that has any.
func (f *Factor) members() [][]int {
	members := series.Members(f.Codes, len(f.Levels))
	return slices.DeleteFunc(members, func(samples []int) bool { return samples == nil })
}

// addWhitening gives the matrix the model's weights and random effect.
// Subtracting the strata's means does not commute with C, so under a random effect they become columns.
func (m Model) addWhitening(matrix *modelMatrix) error {
	matrix.sampleWeights = m.SampleWeights
	if m.Random == nil {
		return nil
	}
	if matrix.strata+len(matrix.nuisance) > maxColumns {
		return fmt.Errorf("beside a random effect, the blocks pass the model's limit of %d columns", maxColumns)
	}
	uncorrelated := *matrix
	matrix.uncorrelated = &uncorrelated
	matrix.random = &randomEffect{blocks: m.Random.members(), correlation: m.Correlation}
	matrix.nuisance = append(matrix.stratumColumns(), matrix.nuisance...)
	matrix.strata, matrix.stratumOf = 0, nil
	return nil
}

// stratumColumns returns a column of zeros and ones for each stratum.
func (m *modelMatrix) stratumColumns() [][]float64 {
	columns := series.Zeros(m.strata, m.samples)
	for sample, stratum := range m.stratumOf {
		columns[stratum][sample] = 1
	}
	return columns
}

// decorrelate multiplies values by C^−½, on the samples whose weight is not 0. The other values must be 0.
func (r *randomEffect) decorrelate(values, rootWeights []float64) {
	r.scale(values, rootWeights, func(eigenvalue float64) float64 { return 1 / math.Sqrt(eigenvalue) })
}

// scale multiplies values by a function of C. In a block of k values, C has the eigenvalue 1 + (k − 1)ρ
// for their mean, and 1 − ρ for the deviations from it.
func (r *randomEffect) scale(values, rootWeights []float64, function func(eigenvalue float64) float64) {
	ofDeviations := function(1 - r.correlation)
	var lastSize, ofMean float64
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
		if size != lastSize { // Most blocks have one size, and roots are slow.
			lastSize = size
			ofMean = function(1 + (size-1)*r.correlation)
		}
		mean := sum / size
		for _, sample := range samples {
			if rootWeights[sample] > 0 {
				values[sample] = ofMean*mean + ofDeviations*(values[sample]-mean)
			}
		}
	}
}

// whiten multiplies values by C^−½·W^½.
func (b *basis) whiten(values []float64) {
	floats.Mul(values, b.rootWeights)
	if b.matrix.random != nil {
		b.matrix.random.decorrelate(values, b.rootWeights)
	}
}

// unwhiten turns the whitened residuals of a gene with no missing value into plain ones.
func (b *basis) unwhiten(residuals []float64) {
	if b.matrix.random != nil {
		b.matrix.random.scale(residuals, b.rootWeights, math.Sqrt)
	}
	if !b.unweighted {
		for sample, root := range b.rootWeights {
			residuals[sample] /= root
		}
	}
}
