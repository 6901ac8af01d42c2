package resample

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// Levels are those of a random effect, such as patients.
//
// Whitening assumes one correlation, but a gene's true one may differ. So a gene's whitened errors still have one variance
// between the levels and another within them, and a rotation that mixed the two would not keep their distribution.
type Levels struct {
	Codes []int     // Each sample's level, from 0.
	Ones  []float64 // The whitened column of ones. On the samples of a level, it is that level's whitened indicator.
}

// A levelSplit divides a null model's residuals into those within the levels and those between them.
type levelSplit struct {
	levels  *Levels
	squares []float64   // Of each level's indicator.
	columns [][]float64 // An orthonormal basis of what the null model has within the levels.

	within, between float64 // The lengths of the two parts of the observed u.
}

// newLevelSplit splits the residuals of the model in which the contrast with these weights and the direction u is zero.
func newLevelSplit(model *Model, weights, u []float64) *levelSplit {
	levels := model.Levels
	s := &levelSplit{levels: levels, squares: make([]float64, slices.Max(levels.Codes)+1)}
	for sample, level := range levels.Codes {
		s.squares[level] += levels.Ones[sample] * levels.Ones[sample]
	}
	pivot := slices.IndexFunc(weights, func(weight float64) bool { return weight != 0 })
	for j, column := range model.Columns {
		ofNull := slices.Clone(column)
		floats.AddScaled(ofNull, -weights[j]/weights[pivot], model.Columns[pivot])
		inside := s.partWithin(s.partWithin(ofNull))
		if size := linear.Length(inside); size > linear.DependentShare*max(linear.Length(column), linear.Length(ofNull)) {
			floats.Scale(1/size, inside)
			s.columns = append(s.columns, inside)
		}
	}
	inside, outside := s.parts(u)
	s.within, s.between = linear.Length(inside), linear.Length(outside)
	return s
}

// partWithin returns the part of v that is orthogonal to the levels' indicators and to the null model.
func (s *levelSplit) partWithin(v []float64) []float64 {
	sums := make([]float64, len(s.squares))
	for sample, level := range s.levels.Codes {
		sums[level] += s.levels.Ones[sample] * v[sample]
	}
	part := make([]float64, len(v))
	for sample, level := range s.levels.Codes {
		part[sample] = v[sample] - s.levels.Ones[sample]*sums[level]/s.squares[level]
	}
	linear.ProjectOut(part, s.columns, nil)
	return part
}

// parts returns the two parts of a residual vector.
func (s *levelSplit) parts(v []float64) (within, between []float64) {
	within = s.partWithin(v)
	return within, floats.SubTo(make([]float64, len(v)), v, within)
}

// rescale gives each part of a random residual vector the length that it has in the observed u. So each part is
// rotated on its own, which for levels of equal size is exact whatever a gene's own correlation.
func (s *levelSplit) rescale(v []float64) {
	within, between := s.parts(v)
	clear(v)
	if s.within > linear.DependentShare {
		floats.AddScaled(v, s.within/linear.Length(within), within)
	}
	if s.between > linear.DependentShare {
		floats.AddScaled(v, s.between/linear.Length(between), between)
	}
}
