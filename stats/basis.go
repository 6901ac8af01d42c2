package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A basis is the QR factorisation of a design for one set of weights. A missing
// value has the weight 0. Its vectors are scaled by the roots of the weights.
type basis struct {
	design      *Design
	root        []float64 // The roots of the weights.
	perWeight   []float64 // One over each stratum's total weight.
	unweighted  bool      // Every weight is 1.
	nuisance    [][]float64
	effects     [][]float64 // Orthonormal, and orthogonal to the strata and to nuisance.
	triangle    []float64   // Rᵀ of the effects, packed.
	df          int
	estimable   bool
	store, sums []float64
}

// dependent is the share of a column's length below which it counts as a combination of the others.
const dependent = 1e-7

func newBasis(d *Design) *basis {
	n, r := d.model.Samples, len(d.effects)
	return &basis{
		design: d, root: make([]float64, n), perWeight: make([]float64, d.strata), sums: make([]float64, d.strata),
		triangle: make([]float64, packed(r, 0)), store: make([]float64, n*(len(d.nuisance)+r)),
	}
}

// factor refills b for the given weights, by Gram–Schmidt run twice over each column.
func (b *basis) factor(weights []float64) {
	d := b.design
	b.df, b.unweighted = 0, true
	clear(b.perWeight)
	for i, w := range weights {
		b.root[i], b.unweighted = math.Sqrt(w), b.unweighted && w == 1
		if w > 0 {
			b.df++
		}
		if d.strata > 0 {
			b.perWeight[d.stratum[i]] += w
		}
	}
	for s, total := range b.perWeight {
		if total > 0 {
			b.perWeight[s] = 1 / total
			b.df--
		}
	}
	b.nuisance, b.effects = b.nuisance[:0], b.effects[:0]
	for _, column := range d.nuisance {
		if v, ok := b.orthonormal(column, nil); ok {
			b.nuisance = append(b.nuisance, v)
		}
	}
	for i, column := range d.effects {
		v, ok := b.orthonormal(column, b.triangle[packed(i, 0):packed(i+1, 0)])
		if b.estimable = ok; !ok {
			return
		}
		b.effects = append(b.effects, v)
	}
	b.df -= len(b.nuisance) + len(b.effects)
}

// orthonormal returns the next vector of the basis, unless column adds nothing.
// It writes the column's coordinates among the effects to row.
func (b *basis) orthonormal(column, row []float64) ([]float64, bool) {
	n := len(column)
	v := b.store[n*(len(b.nuisance)+len(b.effects)):][:n]
	floats.MulTo(v, column, b.root)
	before := floats.Dot(v, v)
	copy(v, column)
	b.centre(v, b.sums)
	clear(row)
	for range 2 {
		project(v, b.nuisance, nil)
		project(v, b.effects, row)
	}
	length := math.Sqrt(floats.Dot(v, v))
	if !(length > dependent*math.Sqrt(before)) {
		return nil, false
	}
	floats.Scale(1/length, v)
	if row != nil {
		row[len(row)-1] = length
	}
	return v, true
}

// centre subtracts the strata's means from v, and scales it by the roots of the weights.
func (b *basis) centre(v, sums []float64) {
	switch stratum := b.design.stratum; {
	case len(sums) == 1 && b.unweighted:
		floats.AddConst(-series.Sum(v)*b.perWeight[0], v)
		return
	case len(sums) > 0:
		clear(sums)
		for i, x := range v {
			sums[stratum[i]] += b.root[i] * b.root[i] * x
		}
		for i, s := range stratum {
			v[i] -= sums[s] * b.perWeight[s]
		}
	}
	floats.Mul(v, b.root)
}

// project removes from v its part along each unit vector, and adds the lengths to coordinates, if not nil.
func project(v []float64, units [][]float64, coordinates []float64) {
	for k, u := range units {
		along := floats.Dot(u, v)
		floats.AddScaled(v, -along, u)
		if coordinates != nil {
			coordinates[k] += along
		}
	}
}

// solve fits v, which has 0 for missing values, and leaves its residuals there.
// Sums of squares come from residuals, never from differences of sums.
func (b *basis) solve(v, sums, effects []float64) Linear {
	b.centre(v, sums)
	project(v, b.nuisance, nil)
	clear(effects)
	project(v, b.effects, effects)
	fit := Linear{DF: b.df, RSS: floats.Dot(v, v), Explained: floats.Dot(effects, effects), Effects: effects}
	for i := len(effects) - 1; i >= 0; i-- {
		effects[i] /= b.triangle[packed(i, i)]
		for j := range i {
			effects[j] -= b.triangle[packed(i, j)] * effects[i]
		}
	}
	return fit
}

// unscaled returns (RᵀR)⁻¹, the covariance of the effects over σ², packed.
func (b *basis) unscaled() []float64 {
	r := len(b.effects)
	covariance, row := make([]float64, packed(r, 0)), make([]float64, r)
	for k := range r { // Add the outer product of the k-th column of R⁻¹.
		clear(row)
		row[k] = 1
		for i := k; i >= 0; i-- {
			row[i] /= b.triangle[packed(i, i)]
			for j := range i {
				row[j] -= b.triangle[packed(i, j)] * row[i]
			}
		}
		for i := range k + 1 {
			floats.AddScaled(covariance[packed(i, 0):packed(i+1, 0)], row[i], row[:i+1])
		}
	}
	return covariance
}
