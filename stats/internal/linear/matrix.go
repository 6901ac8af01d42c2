package linear

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Matrix holds the columns of the linear model y = Nγ + Xβ + ε. Each has an entry for each sample.
type Matrix struct {
	Samples int

	// The first part of N is one factor, whose levels are called strata: the block with the
	// most levels, or else the intercept. It is taken out by subtracting its means, so a
	// thousand pairs cost no more than ten. A model with no intercept has no strata.
	Strata    int
	StratumOf []int // For each sample.

	Nuisance [][]float64 // The rest of N. A column that depends on the others is passed over.
	Tested   [][]float64 // X. Its coefficients are the effects, which a gene's F tests together.
	GroupOf  []int       // For each sample, if X has the indicators of all groups but the first. Otherwise it is nil.

	Intercept     bool          // N spans the constant column, so a gene's mean has no part in its tests.
	SampleWeights []float64     // It may be nil.
	random        *randomEffect // It may be nil. If not, there are no strata,
	uncorrelated  *Matrix       // and this is the matrix without it, which has them.
}

// Uncorrelated returns the matrix without its random effect, and with the given sample weights, which may be nil.
func (m *Matrix) Uncorrelated(sampleWeights []float64) *Matrix {
	plain := *m
	if m.random != nil {
		plain = *m.uncorrelated
	}
	plain.SampleWeights = sampleWeights
	return &plain
}

// Null returns the matrix of the null model, which has only N.
func (m *Matrix) Null() *Matrix {
	null := *m
	null.Tested, null.GroupOf = nil, nil
	return &null
}

// Indicators returns a column of zeros and ones for each of so many levels, from each sample's level.
func Indicators(codes []int, levels int) [][]float64 {
	columns := series.Zeros(levels, len(codes))
	for sample, level := range codes {
		columns[level][sample] = 1
	}
	return columns
}

// Ones returns a column of n ones.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }
