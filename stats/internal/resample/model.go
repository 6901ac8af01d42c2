package resample

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A Model is a model matrix: an indicator for each stratum, and then Columns.
type Model struct {
	// Strata numbers each sample's stratum from 0. They are taken out by subtracting means, so a thousand pairs cost no
	// more than ten. An intercept is one stratum. Strata may be nil, and no contrast gives them any weight.
	Strata  []int
	Columns [][]float64 // There must be at least one.
	// Rotate says that no samples are exchangeable, as after whitening.
	Rotate bool
	// Whiten, if not nil, whitens a gene's values in place. It needs Rotate, no Strata, and whitened Columns.
	Whiten func(values []float64)
	// Levels, if not nil, are those of the random effect that Whiten takes out.
	Levels *Levels
}

func (m *Model) samples() int { return len(m.Columns[0]) }

// A basis is the QR factorisation of a model's columns, centred within the strata, on the samples that a gene has.
//
// Its vectors are long: an entry for each sample, which is 0 where the gene's value is missing, and then an entry for
// each missing sample, with what the same combination of columns comes to there.
type basis struct {
	model     *Model
	missing   []int
	perSample []float64 // One over the number of values in each stratum, or 0 if it has none.

	columns  []int       // Those that are no combination of earlier ones.
	vectors  [][]float64 // Q: orthonormal on the samples that the gene has.
	triangle [][]float64 // Rᵀ: each column's coordinates along the vectors up to its own.

	store, means []float64
}

// newBasis returns the basis for a gene with no missing value.
func newBasis(model *Model) *basis {
	strata := 0
	for _, stratum := range model.Strata {
		strata = max(strata, stratum+1)
	}
	b := &basis{model: model, perSample: make([]float64, strata), means: make([]float64, strata)}
	b.factor(nil)
	return b
}

// factor refills b for a gene that lacks the given samples, by Gram–Schmidt run twice over each column.
func (b *basis) factor(missing []int) {
	b.missing = append(b.missing[:0], missing...)
	b.countStrata()
	samples, columns := b.model.samples(), len(b.model.Columns)
	long := samples + len(missing)
	b.store = series.Resized(b.store, columns*(long+columns))
	b.columns, b.vectors, b.triangle = b.columns[:0], b.vectors[:0], b.triangle[:0]
	for index, column := range b.model.Columns {
		kept := len(b.vectors)
		buffer := b.store[kept*(long+columns):]
		vector, coordinates := buffer[:long], buffer[long:][:kept+1]
		copy(vector, column)
		for i, sample := range missing {
			vector[sample], vector[samples+i] = 0, column[sample]
		}
		before := linear.Length(vector[:samples])
		clear(coordinates)
		b.centre(vector, b.means)
		b.project(vector, coordinates)
		b.project(vector, coordinates)
		coordinates[kept] = linear.Length(vector[:samples])
		if coordinates[kept] > linear.DependentShare*before {
			floats.Scale(1/coordinates[kept], vector)
			b.columns = append(b.columns, index)
			b.vectors = append(b.vectors, vector)
			b.triangle = append(b.triangle, coordinates)
		}
	}
}

func (b *basis) countStrata() {
	if b.model.Strata == nil {
		return
	}
	clear(b.perSample)
	for _, stratum := range b.model.Strata {
		b.perSample[stratum]++
	}
	for _, sample := range b.missing {
		b.perSample[b.model.Strata[sample]]--
	}
	for stratum, count := range b.perSample {
		if count > 0 {
			b.perSample[stratum] = 1 / count
		}
	}
}

// long returns the length of the basis's vectors.
func (b *basis) long() int { return b.model.samples() + len(b.missing) }

// centre subtracts the means of the strata from a long vector. means is working space.
func (b *basis) centre(vector, means []float64) {
	strata := b.model.Strata
	switch len(means) {
	case 0:
		return
	case 1:
		floats.AddConst(-series.Sum(vector[:len(strata)])*b.perSample[0], vector)
	default:
		clear(means)
		for sample, stratum := range strata {
			means[stratum] += vector[sample]
		}
		floats.Mul(means, b.perSample)
		for sample, stratum := range strata {
			vector[sample] -= means[stratum]
		}
		for i, sample := range b.missing {
			vector[len(strata)+i] -= means[strata[sample]]
		}
	}
	for _, sample := range b.missing {
		vector[sample] = 0
	}
}

// project removes from a long vector its part along each of the basis's, and adds the lengths to coordinates.
func (b *basis) project(vector, coordinates []float64) {
	samples := b.model.samples()
	for i, unit := range b.vectors {
		along := floats.Dot(unit[:samples], vector[:samples])
		floats.AddScaled(vector, -along, unit)
		coordinates[i] += along
	}
}

// leaveResiduals removes the whole model from a vector, for the complete basis. Threads may share that.
func (b *basis) leaveResiduals(vector []float64) {
	b.centre(vector, make([]float64, len(b.means)))
	b.project(vector, make([]float64, len(b.vectors)))
}

// df returns the residual degrees of freedom.
func (b *basis) df() int {
	strata := floats.Count(func(perSample float64) bool { return perSample > 0 }, b.perSample)
	return b.model.samples() - len(b.missing) - strata - len(b.vectors)
}

// A direction is the unit vector that the full model has, and a contrast's null model lacks.
type direction struct {
	coordinates []float64 // Along the basis's vectors. They are in proportion to R⁻ᵀc, for the weights c.
	vector      []float64 // It is long.
}

// direct sets d to the direction of the contrast with these weights.
func (b *basis) direct(d *direction, weights []float64) {
	d.coordinates = series.Resized(d.coordinates, len(b.vectors))
	for i, row := range b.triangle {
		d.coordinates[i] = (weights[b.columns[i]] - floats.Dot(row[:i], d.coordinates[:i])) / row[i]
	}
	floats.Scale(1/floats.Norm(d.coordinates, 2), d.coordinates)
	d.vector = series.Resized(d.vector, b.long())
	clear(d.vector)
	for i, unit := range b.vectors {
		floats.AddScaled(d.vector, d.coordinates[i], unit)
	}
}
