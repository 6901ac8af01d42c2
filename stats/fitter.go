package stats

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A fitter fits genes one after another. It holds one thread's working space.
type fitter struct {
	design    *Design
	residuals []float64 // Of the last gene, times the roots of its weights.

	// It spares the work of V, for a caller who wants only the residuals. Unscaled is then always nil.
	residualsOnly bool

	complete factorisation
	own      factorisation // For a gene with missing values or weights. It is made when first needed.
	last     factorisation // That of the last gene.

	weights      []float64
	stratumSums  []float64
	spareEffects []float64 // Memory for the effects of the fits to come.
}

// noVarianceShare is the share of Σy² up to which an RSS is only rounding error.
const noVarianceShare = 1e-20

// newFitter returns a fitter that sets aside memory for so many fits at once. It can make more.
func newFitter(d *Design, fits int) *fitter {
	complete := factorisation(d.complete)
	if d.matrix.groupingPays() {
		complete = newGroupedBasis(d.matrix)
		complete.factor(ones(d.matrix.samples))
	}
	return &fitter{
		design:       d,
		complete:     complete,
		residuals:    make([]float64, d.matrix.samples),
		weights:      make([]float64, d.matrix.samples),
		stratumSums:  make([]float64, d.matrix.strata),
		spareEffects: make([]float64, fits*len(d.matrix.tested)),
	}
}

// fit fits one gene by least squares. weights has one for each sample, or is nil.
func (f *fitter) fit(y, weights []float64) Fit {
	values := f.residuals // They become the residuals in place.
	copy(values, y)
	fit := Fit{N: len(y)}
	f.last = f.complete
	squares := floats.Dot(y, y)

	needsOwnBasis := weights != nil || absent(squares) // One missing value makes the sum absent.
	if needsOwnBasis {
		fit.N = f.dropMissing(values, weights)
		f.last = f.factorOwn()
		squares = floats.Dot(values, values)
	}
	fit.Mean = series.Sum(values) / float64(fit.N)
	fit.Status = statusBeforeSolving(fit.N, squares, f.last)
	if fit.Status != Tested {
		return fit
	}

	if f.design.matrix.hasIntercept() {
		floats.AddConst(-fit.Mean, values) // Exact for close values, so a large mean costs no digits.
	}
	fit.Linear = f.last.solve(values, f.stratumSums, f.newEffects())
	if needsOwnBasis && !f.residualsOnly {
		fit.Unscaled = f.last.unscaled()
	}
	if fit.RSS <= noVarianceShare*squares {
		fit.Status = NoVariance
		if fit.Explained <= noVarianceShare*squares {
			fit.Explained = 0
		}
	}
	return fit
}

// statusBeforeSolving says whether a gene can be fitted, given its number of values and their Σy².
func statusBeforeSolving(present int, squares float64, factored factorisation) Status {
	df, estimable := factored.residualDF()
	switch {
	case present == 0:
		return NoValues
	case absent(squares):
		return TooLarge
	case !estimable:
		return NotEstimable
	case df < 1:
		return NoResidualDF
	default:
		return Tested
	}
}

// dropMissing fills f.weights, and sets each missing value and its weight to 0. It counts the other values.
func (f *fitter) dropMissing(values, weights []float64) (present int) {
	present = len(values)
	for sample, value := range values {
		switch {
		case absent(value):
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
func (f *fitter) factorOwn() factorisation {
	switch {
	case f.own != nil:
	case f.design.matrix.groupingPays():
		f.own = newGroupedBasis(f.design.matrix)
	default:
		f.own = newBasis(f.design.matrix)
	}
	f.own.factor(f.weights)
	return f.own
}

// newEffects returns room for one fit's effects, which the fit keeps.
func (f *fitter) newEffects() []float64 {
	count := len(f.design.matrix.tested)
	if len(f.spareEffects) < count {
		return make([]float64, count)
	}
	effects := f.spareEffects[:count:count]
	f.spareEffects = f.spareEffects[count:]
	return effects
}
