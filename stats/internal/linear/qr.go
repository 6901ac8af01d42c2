package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A QR is the factorisation of a model matrix, and serves any model.
// With the nuisance terms taken out of the tested columns X,
//
//	√w·X = QR,
//
// where Q is orthonormal and R is upper triangular. Where the matrix has sample weights or a random effect,
// √w· stands for the whole whitening.
type QR struct {
	matrix *Matrix

	rootWeights      []float64 // √w, for each sample.
	unweighted       bool      // Every weight is 1.
	perStratumWeight []float64 // One over each stratum's total weight, or 0 if it has none.

	Nuisance    [][]float64 // Orthonormal, and orthogonal to the strata.
	Tested      [][]float64 // The columns of Q, orthogonal to the strata and to Nuisance.
	coordinates Triangle    // R′. Row i gives the i-th tested column in terms of Q.

	Estimable bool // No tested column depends on the others. Without this, Q, R and df mean nothing.
	DF        int  // Of the residuals.

	store       []float64 // The memory of the vectors, which each factorisation uses again.
	stratumSums []float64 // Working space for factor.
	bothWeights []float64 // Likewise: the gene's weights times the samples'.
	lengths     []float64 // Of what each column of Nuisance and of Tested added to those before it.
}

// DependentShare is the share of a column's length below which it counts as a combination of the others.
const DependentShare = 1e-7

// newQR returns one that is yet to be factored.
func newQR(matrix *Matrix) *QR {
	columns := len(matrix.Nuisance) + len(matrix.Tested)
	return &QR{
		matrix:           matrix,
		rootWeights:      make([]float64, matrix.Samples),
		perStratumWeight: make([]float64, matrix.Strata),
		coordinates:      make(Triangle, TriangleSize(len(matrix.Tested))),
		store:            make([]float64, matrix.Samples*columns),
		stratumSums:      make([]float64, matrix.Strata),
		bothWeights:      make([]float64, len(matrix.SampleWeights)),
	}
}

// Factor returns the factorisation of an unweighted gene with no missing value.
func Factor(matrix *Matrix) *QR {
	b := newQR(matrix)
	b.factor(Ones(matrix.Samples))
	return b
}

// factor refills b for the given weights, by the method of Gram and Schmidt.
func (b *QR) factor(weights []float64) {
	samples, strata := b.setWeights(weights)
	b.Nuisance = b.Nuisance[:0]
	b.Tested = b.Tested[:0]
	b.lengths = b.lengths[:0]
	for _, column := range b.matrix.Nuisance {
		unit, independent := b.nextVector(column, nil)
		if independent {
			b.Nuisance = append(b.Nuisance, unit)
		}
	}
	for i, column := range b.matrix.Tested {
		unit, independent := b.nextVector(column, b.coordinates.Row(i))
		if !independent {
			b.Estimable = false
			return
		}
		b.Tested = append(b.Tested, unit)
	}
	b.Estimable = true
	b.DF = samples - strata - len(b.Nuisance) - len(b.Tested)
}

// setWeights records the weights, and counts the samples and the strata that have any.
func (b *QR) setWeights(weights []float64) (samples, strata int) {
	totals := b.stratumSums
	clear(totals)
	b.unweighted = true
	if b.matrix.SampleWeights != nil {
		weights = floats.MulTo(b.bothWeights, weights, b.matrix.SampleWeights)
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
	for sample, stratum := range b.matrix.StratumOf {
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
func (b *QR) nextVector(column, coordinates []float64) (unit []float64, independent bool) {
	samples := len(column)
	used := len(b.Nuisance) + len(b.Tested)
	unit = b.store[used*samples:][:samples]

	floats.MulTo(unit, column, b.rootWeights)
	wholeLength := Length(unit)

	copy(unit, column)
	b.centreAndWeigh(unit, b.stratumSums)
	clear(coordinates)
	for range 2 { // The second pass removes what rounding left of the first.
		ProjectOut(unit, b.Nuisance, nil)
		ProjectOut(unit, b.Tested, coordinates)
	}
	newLength := Length(unit)
	independent = newLength > DependentShare*wholeLength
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
// stratumSums is working space. It is the caller's, because threads share the complete QR.
func (b *QR) centreAndWeigh(values, stratumSums []float64) {
	if b.matrix.Strata == 1 && b.unweighted { // The commonest case, which is worth a short cut.
		floats.AddConst(-series.Sum(values)*b.perStratumWeight[0], values)
		return
	}
	clear(stratumSums)
	for sample, stratum := range b.matrix.StratumOf {
		root := b.rootWeights[sample]
		stratumSums[stratum] += root * root * values[sample]
	}
	for sample, stratum := range b.matrix.StratumOf {
		values[sample] -= stratumSums[stratum] * b.perStratumWeight[stratum]
	}
	b.Whiten(values)
}

func (b *QR) residualDF() (df int, estimable bool) { return b.DF, b.Estimable }

// Solve finds the effects β = R⁻¹Q′√w·y.
// Sums of squares come from residuals, never from differences of sums, which would lose digits.
func (b *QR) Solve(values, stratumSums, effects []float64) Solution {
	b.centreAndWeigh(values, stratumSums)
	ProjectOut(values, b.Nuisance, nil)
	clear(effects)
	ProjectOut(values, b.Tested, effects)
	explained := floats.Dot(effects, effects)
	b.coordinates.SolveTransposed(effects)
	return Solution{DF: b.DF, RSS: floats.Dot(values, values), Explained: explained, Effects: effects}
}

// Unscaled returns V = (R′R)⁻¹, the covariance of the effects over σ².
// It is the sum of uu′ over the columns u of R⁻¹.
func (b *QR) Unscaled() Triangle {
	effects := len(b.Tested)
	covariance := make(Triangle, TriangleSize(effects))
	space := make([]float64, effects)
	for k := range effects {
		column := space[:k+1] // Below the diagonal, R⁻¹ is 0.
		clear(column)
		column[k] = 1
		b.coordinates.SolveTransposed(column)
		for i, entry := range column {
			floats.AddScaled(covariance.Row(i), entry, column[:i+1])
		}
	}
	return covariance
}

// ProjectOut removes from v its part along each of the orthonormal units.
// It adds the signed lengths of those parts to coordinates, unless that is nil.
func ProjectOut(v []float64, units [][]float64, coordinates []float64) {
	for k, unit := range units {
		along := floats.Dot(unit, v)
		floats.AddScaled(v, -along, unit)
		if coordinates != nil {
			coordinates[k] += along
		}
	}
}

// Length returns |v|.
func Length(v []float64) float64 { return math.Sqrt(floats.Dot(v, v)) }

// Aliases goes through the tested columns in order. For each that is a combination of N and of the earlier ones, it
// yields the column's index and the multiples of the earlier ones, of which a dependent column has 0.
func (m *Matrix) Aliases(yield func(column int, multiples []float64) bool) {
	b := newQR(m)
	b.matrix = m.Null()
	b.factor(Ones(m.Samples))
	var independent []int
	for j, column := range m.Tested {
		coordinates := b.coordinates.Row(len(independent))
		unit, adds := b.nextVector(column, coordinates)
		if adds {
			b.Tested = append(b.Tested, unit)
			independent = append(independent, j)
			continue
		}
		b.coordinates.SolveTransposed(coordinates[:len(independent)])
		multiples := make([]float64, j)
		for i, earlier := range independent {
			multiples[earlier] = coordinates[i]
		}
		if !yield(j, multiples) {
			return
		}
	}
}
