package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Factorisation is a model matrix Z made ready for least squares, for one weight w on each sample.
// A missing value has the weight 0.
type Factorisation interface {
	// factor makes it ready for other weights.
	factor(weights []float64)
	// residualDF also reports whether the effects can be estimated. If not, nothing else means anything.
	residualDF() (df int, estimable bool)
	// Solve fits a gene's values, in which a missing one is 0. It writes the effects, and replaces the values by
	// their residuals times √w. stratumSums is working space.
	Solve(values, stratumSums, effects []float64) Solution
	// Unscaled returns V, the covariance of the effects over σ².
	Unscaled() Triangle
	// WriteLeverages writes the diagonal of the hat matrix, and 1 for a sample with no weight.
	WriteLeverages(leverages []float64)
	// LogDeterminant returns log(|Z′WZ|/|W|), on the samples that have a weight.
	LogDeterminant() float64
}

// A Solution is the least-squares fit of one gene.
type Solution struct {
	DF        int       // The degrees of freedom of the residuals.
	RSS       float64   // Their sum of squares.
	Explained float64   // RSS₀ − RSS, where RSS₀ is that of the null model.
	Effects   []float64 // β.
	Unscaled  []float64 // V, as a Triangle. It is nil for an unweighted gene with no missing value.
}

// A Fitter fits genes one after another, each by Load and then Solve. It holds one thread's working space.
type Fitter struct {
	// ResidualsOnly spares the work of V, for a caller who has no use for it.
	ResidualsOnly bool

	Residuals []float64     // Of the last gene, whitened.
	Complete  Factorisation // That of an unweighted gene with no missing value.
	Last      Factorisation // That of the last gene.

	matrix *Matrix
	own    Factorisation // For a gene with missing values or weights. It is made when first needed.
	mean   float64       // Of the last gene.

	weights     []float64
	stratumSums []float64
}

// NewFitter returns a fitter of the same matrix.
func (b *QR) NewFitter() *Fitter {
	matrix := b.matrix
	complete := Factorisation(b)
	if matrix.groupingPays() {
		complete = newGroupedQR(matrix)
		complete.factor(Ones(matrix.Samples))
	}
	return &Fitter{
		Residuals:   make([]float64, matrix.Samples),
		Complete:    complete,
		matrix:      matrix,
		weights:     make([]float64, matrix.Samples),
		stratumSums: make([]float64, matrix.Strata),
	}
}

// A Gene is what is known of a gene before it is solved.
type Gene struct {
	N             int     // The number of values that are not missing,
	Mean, Squares float64 // their mean, and their Σy².
	Estimable     bool    // The missing values hide no effect.
	DF            int     // Of the residuals, if it is Estimable.
}

// Load takes a gene's values, and factors the matrix for them. weights has one for each sample, or is nil.
func (f *Fitter) Load(y, weights []float64) Gene {
	values := f.Residuals // They become the residuals in place.
	copy(values, y)
	gene := Gene{N: len(y), Squares: floats.Dot(y, y)}
	f.Last = f.Complete
	if weights != nil || series.Absent(gene.Squares) { // One missing value makes the sum absent.
		gene.N = f.dropMissing(values, weights)
		gene.Squares = floats.Dot(values, values)
		f.Last = f.factorOwn()
	}
	gene.Mean = series.Sum(values) / float64(gene.N)
	gene.DF, gene.Estimable = f.Last.residualDF()
	f.mean = gene.Mean
	return gene
}

// Solve fits the gene that was loaded, which must be Estimable.
func (f *Fitter) Solve() Solution {
	if f.matrix.Intercept {
		floats.AddConst(-f.mean, f.Residuals) // Exact for close values, so a large mean costs no digits.
	}
	solution := f.Last.Solve(f.Residuals, f.stratumSums, make([]float64, len(f.matrix.Tested)))
	if f.Last != f.Complete && !f.ResidualsOnly {
		solution.Unscaled = f.Last.Unscaled()
	}
	return solution
}

// dropMissing fills f.weights, and sets each missing value and its weight to 0. It counts the other values.
func (f *Fitter) dropMissing(values, weights []float64) (present int) {
	present = len(values)
	for sample, value := range values {
		switch {
		case series.Absent(value):
			values[sample] = 0
			f.weights[sample] = 0
			present--
		case weights != nil:
			f.weights[sample] = weights[sample]
		default:
			f.weights[sample] = 1
		}
	}
	return present
}

// factorOwn returns the factorisation for f.weights, which is valid until the next call.
func (f *Fitter) factorOwn() Factorisation {
	switch {
	case f.own != nil:
	case f.matrix.groupingPays():
		f.own = newGroupedQR(f.matrix)
	default:
		f.own = newQR(f.matrix)
	}
	f.own.factor(f.weights)
	return f.own
}
