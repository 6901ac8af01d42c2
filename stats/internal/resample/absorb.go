package resample

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A missing value can be given any number, if the gene's model gains a column that is 1 in that sample alone and so
// absorbs it (Bartlett's method for missing plots). That is least squares on the other values, and needs no
// factorisation of the model but the complete one. It also serves after whitening, which mixes samples, so that a
// missing one cannot simply be left out.
//
// Below, A has a gene's indicator columns, whitened, and H is the complete model's hat matrix.

// A sparse is a vector, by those of its entries that are not 0.
type sparse []entry

type entry struct {
	sample int
	value  float64
}

func (s sparse) dot(vector []float64) float64 {
	sum := 0.0
	for _, e := range s {
		sum += e.value * vector[e.sample]
	}
	return sum
}

// indicators has what all genes share of each sample's indicator column a. It is safe for concurrent use.
type indicators struct {
	complete  *basis
	columns   func() []sparse
	residuals []atomic.Pointer[[]float64] // (I − H)a, by sample, once it has been asked for.
}

// mostKeptResiduals is the number of samples up to which those residuals are kept. They then take 32 MB.
const mostKeptResiduals = 2000

func newIndicators(complete *basis) *indicators {
	return &indicators{
		complete:  complete,
		columns:   sync.OnceValue(complete.model.indicatorColumns),
		residuals: make([]atomic.Pointer[[]float64], complete.model.samples()),
	}
}

func (m *Model) indicatorColumns() []sparse {
	columns, dense := make([]sparse, m.samples()), make([]float64, m.samples())
	for own := range columns {
		if m.Whiten == nil {
			columns[own] = sparse{{own, 1}}
			continue
		}
		clear(dense)
		dense[own] = 1
		m.Whiten(dense)
		for sample, value := range dense {
			if value != 0 {
				columns[own] = append(columns[own], entry{sample, value})
			}
		}
	}
	return columns
}

// residual returns the part of a sample's indicator column that lies outside the complete model.
func (a *indicators) residual(sample int) []float64 {
	known := a.residuals[sample].Load()
	if known != nil {
		return *known
	}
	residual := make([]float64, len(a.residuals))
	for _, e := range a.columns()[sample] {
		residual[e.sample] = e.value
	}
	a.complete.leaveResiduals(residual)
	if len(a.residuals) <= mostKeptResiduals {
		a.residuals[sample].Store(&residual)
	}
	return residual
}

// An absorption takes one gene's missing values out of the complete model's results, by M = A′(I − H)A = LL′.
type absorption struct {
	samples   []int // The missing ones, less any whose column adds nothing, as the second of a missing pair.
	columns   []sparse
	residuals [][]float64
	root      linear.Triangle // L.
	effects   []float64       // Of the indicator columns, on the gene's values.
}

// absorbedShare is the share of a column's squared length below which it adds nothing to the others.
const absorbedShare = 1e-11

// factor refills a for a gene that lacks the given samples.
func (a *absorption) factor(shared *indicators, missing []int) {
	a.samples, a.columns, a.residuals, a.root = a.samples[:0], a.columns[:0], a.residuals[:0], a.root[:0]
	a.root = slices.Grow(a.root, linear.TriangleSize(len(missing)))
	for _, sample := range missing {
		column, residual, kept := shared.columns()[sample], shared.residual(sample), len(a.samples)
		row := a.root[len(a.root):][:kept] // The next row of L.
		a.products(row, residual)
		a.root.Solve(row)
		pivot, whole := column.dot(residual)-floats.Dot(row, row), 0.0
		for _, e := range column {
			whole += e.value * e.value
		}
		if pivot > absorbedShare*whole {
			a.samples = append(a.samples, sample)
			a.columns = append(a.columns, column)
			a.residuals = append(a.residuals, residual)
			a.root = append(a.root[:len(a.root)+kept], math.Sqrt(pivot))
		}
	}
}

// products writes A′·vector.
func (a *absorption) products(products, vector []float64) {
	for i, column := range a.columns {
		products[i] = column.dot(vector)
	}
}

// absorb turns the complete model's residuals e into the gene's own, e − (I − H)A·M⁻¹A′e.
func (a *absorption) absorb(residuals []float64) {
	a.effects = series.Resized(a.effects, len(a.samples))
	a.products(a.effects, residuals)
	a.root.Solve(a.effects)
	a.root.SolveTransposed(a.effects)
	for i, residual := range a.residuals {
		floats.AddScaled(residuals, -a.effects[i], residual)
	}
}

// correctDirection finds the gene's own direction for a contrast whose direction in the complete model is u. It is
//
//	κ·u − (I − H)A·h,   with κ = 1/√(1 + u′AM⁻¹A′u) and h = κ·M⁻¹A′u.
//
// It writes h. Given the product of the gene's values with u, it returns κ and their product with the new direction.
func (a *absorption) correctDirection(h, u []float64, alongU float64) (cosine, along float64) {
	a.products(h, u)
	along = alongU - floats.Dot(h, a.effects)
	if floats.Norm(h, math.Inf(1)) < noise { // The contrast has nothing to do with the missing samples.
		clear(h)
		return 1, along
	}
	a.root.Solve(h)
	cosine = 1 / math.Sqrt(1+floats.Dot(h, h))
	a.root.SolveTransposed(h)
	floats.Scale(cosine, h)
	return cosine, cosine * along
}

// forms returns the rows of L⁻¹. They turn A′r into the coordinates of what the gene lacks of a residual vector r.
func (a *absorption) forms() [][]float64 {
	forms := series.Zeros(len(a.samples), len(a.samples))
	for i, form := range forms {
		form[i] = 1
		a.root.SolveTransposed(form)
	}
	return forms
}
