package stats

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A modelMatrix holds the columns of the linear model y = Nγ + Xβ + ε. Each has an entry for each sample.
type modelMatrix struct {
	samples int

	// The first part of N is one factor, whose levels are called strata: the block with the
	// most levels, or else the intercept. It is taken out by subtracting its means, so a
	// thousand pairs cost no more than ten. A model with no intercept has no strata.
	strata    int
	stratumOf []int // For each sample.

	nuisance [][]float64 // The rest of N. A column that depends on the others is passed over.
	tested   [][]float64 // X. Its coefficients are the effects, which a gene's F tests together.
	groupOf  []int       // For each sample, if X has the indicators of all groups but the first. Otherwise it is nil.

	intercept     bool
	sampleWeights []float64     // It may be nil.
	random        *randomEffect // It may be nil. If not, there are no strata,
	uncorrelated  *modelMatrix  // and this is the matrix without it, which has them.
}

// hasIntercept reports whether N spans the constant column. Then a gene's mean has no part in its tests.
func (m *modelMatrix) hasIntercept() bool { return m.intercept }

// matrix lays out the columns of a model that has been checked.
func (m Model) matrix() (*modelMatrix, error) {
	matrix := &modelMatrix{samples: m.Samples}
	var intercept bool
	if m.Matrix != nil {
		matrix.nuisance, matrix.tested = m.Matrix.reduce().split(m.Matrix.Columns)
		intercept = spansConstant(matrix.nuisance, m.Samples)
	} else {
		matrix.tested = m.testedColumns()
		intercept = !m.oneSample()
		if m.Groups != nil {
			matrix.groupOf = m.Groups.Codes
		}
	}
	if err := m.addNuisance(matrix, intercept); err != nil {
		return nil, err
	}
	return matrix, m.addWhitening(matrix)
}

// addNuisance adds the blocks and the covariates, and an intercept if one is asked for and no block brings it.
func (m Model) addNuisance(matrix *modelMatrix, intercept bool) error {
	blocks := slices.Clone(m.Blocks)
	slices.SortStableFunc(blocks, func(a, b Factor) int { return len(b.Levels) - len(a.Levels) })
	switch {
	case len(blocks) > 0:
		matrix.strata = len(blocks[0].Levels)
		matrix.stratumOf = blocks[0].Codes
		blocks = blocks[1:]
	case intercept:
		matrix.strata = 1
		matrix.stratumOf = make([]int, m.Samples)
	}
	matrix.intercept = matrix.strata > 0
	for _, block := range blocks {
		if len(matrix.nuisance)+len(block.Levels) > maxColumns {
			return fmt.Errorf("with the %d levels of %q the model passes the limit of %d columns",
				len(block.Levels), block.Name, maxColumns)
		}
		matrix.nuisance = append(matrix.nuisance, block.indicators()...)
	}
	for _, covariate := range m.Covariates {
		column := covariate.Values
		if matrix.intercept { // Without one, centring would change the model.
			column = centred(column)
		}
		matrix.nuisance = append(matrix.nuisance, column)
	}
	return nil
}

func (m Model) testedColumns() [][]float64 {
	switch {
	case m.oneSample():
		return [][]float64{ones(m.Samples)}
	case m.Slope != nil:
		return [][]float64{centred(m.Slope.Values)}
	default:
		return m.Groups.indicators()
	}
}

// indicators returns a column of zeros and ones for each level but the first.
func (f *Factor) indicators() [][]float64 {
	columns := series.Zeros(len(f.Levels), len(f.Codes))
	for sample, code := range f.Codes {
		columns[code][sample] = 1
	}
	return columns[1:]
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// centred returns a copy of x, less its mean.
func centred(x []float64) []float64 {
	x = slices.Clone(x)
	floats.AddConst(-x[0], x) // This makes a constant exactly 0.
	floats.AddConst(-series.Mean(x), x)
	return x
}
