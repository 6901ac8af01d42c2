package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A factorisation is a model matrix Z made ready for least squares, for one weight w on each sample.
// A missing value has the weight 0.
type factorisation interface {
	// factor makes it ready for other weights.
	factor(weights []float64)
	// residualDF also reports whether the effects can be estimated. If not, nothing else means anything.
	residualDF() (df int, estimable bool)
	// solve fits a gene's values, in which a missing one is 0. It writes the effects, and replaces the values by
	// their residuals times √w. stratumSums is working space.
	solve(values, stratumSums, effects []float64) Linear
	// unscaled returns V, the covariance of the effects over σ².
	unscaled() triangle
	// writeLeverages writes the diagonal of the hat matrix, and 1 for a sample with no weight.
	writeLeverages(leverages []float64)
	// logDeterminant returns log(|Z′WZ|/|W|), on the samples that have a weight.
	logDeterminant() float64
}

// A basis is the QR factorisation of a model matrix, and serves any model.
// With the nuisance terms taken out of the tested columns X,
//
//	√w·X = QR,
//
// where Q is orthonormal and R is upper triangular. Where the matrix has sample weights or a random effect,
// √w· stands for the whole whitening.
type basis struct {
	matrix *modelMatrix

	rootWeights      []float64 // √w, for each sample.
	unweighted       bool      // Every weight is 1.
	perStratumWeight []float64 // One over each stratum's total weight, or 0 if it has none.

	nuisance    [][]float64 // Orthonormal, and orthogonal to the strata.
	tested      [][]float64 // The columns of Q, orthogonal to the strata and to nuisance.
	coordinates triangle    // R′. Row i gives the i-th tested column in terms of Q.

	estimable bool // No tested column depends on the others. Without this, Q, R and df mean nothing.
	df        int  // Of the residuals.

	store       []float64 // The memory of the vectors, which each factorisation uses again.
	stratumSums []float64 // Working space for factor.
	bothWeights []float64 // Likewise: the gene's weights times the samples'.
	lengths     []float64 // Of what each column of nuisance and of tested added to those before it.
}

// dependentShare is the share of a column's length below which it counts as a combination of the others.
const dependentShare = 1e-7

// newBasis returns a basis that is yet to be factored.
func newBasis(matrix *modelMatrix) *basis {
	columns := len(matrix.nuisance) + len(matrix.tested)
	return &basis{
		matrix:           matrix,
		rootWeights:      make([]float64, matrix.samples),
		perStratumWeight: make([]float64, matrix.strata),
		coordinates:      make(triangle, triangleSize(len(matrix.tested))),
		store:            make([]float64, matrix.samples*columns),
		stratumSums:      make([]float64, matrix.strata),
		bothWeights:      make([]float64, len(matrix.sampleWeights)),
	}
}

// completeBasis returns the basis of an unweighted gene with no missing value.
func completeBasis(matrix *modelMatrix) *basis {
	b := newBasis(matrix)
	b.factor(ones(matrix.samples))
	return b
}

// factor refills b for the given weights, by the method of Gram and Schmidt.
func (b *basis) factor(weights []float64) {
	samples, strata := b.setWeights(weights)
	b.nuisance = b.nuisance[:0]
	b.tested = b.tested[:0]
	b.lengths = b.lengths[:0]
	for _, column := range b.matrix.nuisance {
		unit, independent := b.nextVector(column, nil)
		if independent {
			b.nuisance = append(b.nuisance, unit)
		}
	}
	for i, column := range b.matrix.tested {
		unit, independent := b.nextVector(column, b.coordinates.row(i))
		if !independent {
			b.estimable = false
			return
		}
		b.tested = append(b.tested, unit)
	}
	b.estimable = true
	b.df = samples - strata - len(b.nuisance) - len(b.tested)
}

// setWeights records the weights, and counts the samples and the strata that have any.
func (b *basis) setWeights(weights []float64) (samples, strata int) {
	totals := b.stratumSums
	clear(totals)
	b.unweighted = true
	if b.matrix.sampleWeights != nil {
		weights = floats.MulTo(b.bothWeights, weights, b.matrix.sampleWeights)
	}
	for sample, weight := range weights {
		b.rootWeights[sample] = math.Sqrt(weight)
		if weight != 1 {
			b.unweighted = false
		}
		if weight > 0 {
			samples++
		}
	}
	for sample, stratum := range b.matrix.stratumOf {
		totals[stratum] += weights[sample]
	}
	clear(b.perStratumWeight)
	for stratum, total := range totals {
		if total > 0 {
			b.perStratumWeight[stratum] = 1 / total
			strata++
		}
	}
	return samples, strata
}

// nextVector returns the unit vector along what column adds to the basis so far, if it adds anything.
// For a tested column it fills coordinates, which is that column's row of R′. For others that is nil.
func (b *basis) nextVector(column, coordinates []float64) (unit []float64, independent bool) {
	samples := len(column)
	used := len(b.nuisance) + len(b.tested)
	unit = b.store[used*samples:][:samples]

	floats.MulTo(unit, column, b.rootWeights)
	wholeLength := length(unit)

	copy(unit, column)
	b.centreAndWeigh(unit, b.stratumSums)
	clear(coordinates)
	for range 2 { // The second pass removes what rounding left of the first.
		projectOut(unit, b.nuisance, nil)
		projectOut(unit, b.tested, coordinates)
	}
	newLength := length(unit)
	independent = newLength > dependentShare*wholeLength
	if !independent {
		return nil, false
	}
	floats.Scale(1/newLength, unit)
	b.lengths = append(b.lengths, newLength)
	if coordinates != nil {
		coordinates[len(coordinates)-1] = newLength
	}
	return unit, true
}

// centreAndWeigh subtracts from each value the weighted mean of its stratum, and multiplies it by √w.
// stratumSums is working space. It is the caller's, because threads share the complete basis.
func (b *basis) centreAndWeigh(values, stratumSums []float64) {
	if b.matrix.strata == 1 && b.unweighted { // The commonest case, which is worth a short cut.
		floats.AddConst(-series.Sum(values)*b.perStratumWeight[0], values)
		return
	}
	clear(stratumSums)
	for sample, stratum := range b.matrix.stratumOf {
		root := b.rootWeights[sample]
		stratumSums[stratum] += root * root * values[sample]
	}
	for sample, stratum := range b.matrix.stratumOf {
		values[sample] -= stratumSums[stratum] * b.perStratumWeight[stratum]
	}
	b.whiten(values)
}

func (b *basis) residualDF() (df int, estimable bool) { return b.df, b.estimable }

// solve finds the effects β = R⁻¹Q′√w·y.
// Sums of squares come from residuals, never from differences of sums, which would lose digits.
func (b *basis) solve(values, stratumSums, effects []float64) Linear {
	b.centreAndWeigh(values, stratumSums)
	projectOut(values, b.nuisance, nil)
	clear(effects)
	projectOut(values, b.tested, effects)
	explained := floats.Dot(effects, effects)
	b.coordinates.solveTransposed(effects)
	return Linear{DF: b.df, RSS: floats.Dot(values, values), Explained: explained, Effects: effects}
}

// unscaled returns V = (R′R)⁻¹, the covariance of the effects over σ².
// It is the sum of uu′ over the columns u of R⁻¹.
func (b *basis) unscaled() triangle {
	effects := len(b.tested)
	covariance := make(triangle, triangleSize(effects))
	space := make([]float64, effects)
	for k := range effects {
		column := space[:k+1] // Below the diagonal, R⁻¹ is 0.
		clear(column)
		column[k] = 1
		b.coordinates.solveTransposed(column)
		for i, entry := range column {
			floats.AddScaled(covariance.row(i), entry, column[:i+1])
		}
	}
	return covariance
}

// projectOut removes from v its part along each of the orthonormal units.
// It adds the signed lengths of those parts to coordinates, unless that is nil.
func projectOut(v []float64, units [][]float64, coordinates []float64) {
	for k, unit := range units {
		along := floats.Dot(unit, v)
		floats.AddScaled(v, -along, unit)
		if coordinates != nil {
			coordinates[k] += along
		}
	}
}

func length(v []float64) float64 { return math.Sqrt(floats.Dot(v, v)) }
