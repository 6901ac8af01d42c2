package stats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A Matrix is any linear model y = Zβ + ε, with the contrasts to test in it.
//
// A gene's F tests all the contrasts together, on as many degrees of freedom as there are independent ones.
// What they do not ask about stays in the null model.
//
// The Model's Blocks and Covariates are further terms. A block has an effect for each of its levels,
// so it brings an intercept, and no contrast can then ask about the overall level.
type Matrix struct {
	// Columns are those of Z, with the intercept if there is one. They may depend on one another.
	Columns   []Covariate      `json:"columns"`
	Contrasts []LinearContrast `json:"contrasts"` // These too may depend on one another.
}

// A LinearContrast is a vector c, whose estimate is c′β.
type LinearContrast struct {
	Name    string    `json:"name"`
	Weights []float64 `json:"weights"` // For each column of the Matrix.
}

// checkMatrix demands columns and contrasts that are whole, and no other way of naming contrasts.
func (m Model) checkMatrix() error {
	if m.Matrix == nil {
		return nil
	}
	columns, contrasts := m.Matrix.Columns, m.Matrix.Contrasts
	switch {
	case m.Slope != nil, m.Contrasts != "", m.Chosen != nil:
		return errors.New("a model matrix has its own contrasts, and takes no slope, family or chosen contrasts")
	case len(columns) == 0 || len(columns) > maxColumns:
		return fmt.Errorf("the model has %d columns, and must have from 1 to %d", len(columns), maxColumns)
	case len(contrasts) == 0 || len(contrasts) > maxContrasts:
		return fmt.Errorf("the model has %d contrasts, and must have from 1 to %d", len(contrasts), maxContrasts)
	}
	for _, column := range columns {
		if len(column.Values) != m.Samples || series.Absent(linear.Length(column.Values)) {
			return fmt.Errorf("%q must give a finite number to each of the %d samples", column.Name, m.Samples)
		}
	}
	for _, contrast := range contrasts {
		size := linear.Length(contrast.Weights)
		if len(contrast.Weights) != len(columns) || series.Absent(size) {
			return fmt.Errorf("the contrast %q must give a finite weight to each of the model's %d columns",
				contrast.Name, len(columns))
		}
		if size == 0 {
			return fmt.Errorf("the contrast %q comes to 0 whatever the data, so there is nothing to test", contrast.Name)
		}
	}
	return nil
}

// newGeneralDesign factors a checked model that has a Matrix.
func newGeneralDesign(m Model) (*Design, error) {
	cells := m.cellMeans()
	contrasts := make([]Contrast, len(m.Matrix.Contrasts))
	for c, contrast := range m.Matrix.Contrasts {
		level, base := cells.plainDifference(c)
		contrasts[c] = Contrast{Name: contrast.Name, Level: level, Base: base}
	}

	// A matrix that only spells out groups and their differences gets the design of those, which allows every test.
	plain := m
	plain.Matrix, plain.Chosen = nil, contrasts
	if cells.wholeModel {
		design, err := NewDesign(plain)
		if err == nil {
			design.model = m
			return design, nil
		}
	}

	return m.design(contrasts, m.Matrix.reduce().contrastWeights(m.Matrix.Contrasts), cells)
}

// unreducedMatrix has all the columns of the Matrix as tested ones. The model must have been laid out before.
func (m Model) unreducedMatrix(intercept bool) *linear.Matrix {
	matrix := &linear.Matrix{Samples: m.Samples}
	_ = m.addNuisance(matrix, intercept) // These terms passed the limit then.
	for _, column := range m.Matrix.Columns {
		matrix.Tested = append(matrix.Tested, column.Values)
	}
	return matrix
}

// general reports whether the design has a Matrix that is more than groups and the differences that link them.
func (d *Design) general() bool { return d.cells != nil }

// MeanIsBlind reports whether the model still has an intercept when all the contrasts are set to zero.
// If not, as in a one-sample test, a gene's overall mean is part of what is tested, and [Design.Detrend] refuses.
func (d *Design) MeanIsBlind() bool { return d.matrix.Intercept }

// An echelon is the contrasts in reduced row echelon form E. It turns any model into one whose tested columns
// are just what the contrasts span. With the effects θ = Eβ, and Zₚ the pivots' columns,
//
//	Zβ = Zₚθ + (Z − ZₚE)β,
//
// where the second term is the null model. Elimination keeps whole numbers whole, as a rotation would not.
type echelon struct {
	pivots []int       // For each row, the column in which it has 1 and the other rows have 0.
	rows   [][]float64 // Each has a weight for each column.
}

// cancelled is the share of its terms' size below which a difference is only rounding error.
const cancelled = 1e-11

// reduce runs Gauss–Jordan elimination on the contrasts.
func (m *Matrix) reduce() echelon {
	sizes := m.columnSizes()
	var e echelon
	for _, contrast := range m.Contrasts {
		row := slices.Clone(contrast.Weights)
		for i, earlier := range e.rows {
			subtractMultiple(row, row[e.pivots[i]], earlier)
		}
		pivot := 0 // The largest weight, in units that do not depend on those of the columns.
		for column, weight := range row {
			if math.Abs(weight)/sizes[column] > math.Abs(row[pivot])/sizes[pivot] {
				pivot = column
			}
		}
		leading := row[pivot]
		if leading == 0 { // The contrast is a combination of earlier ones.
			continue
		}
		for column := range row {
			row[column] /= leading
		}
		for _, earlier := range e.rows {
			subtractMultiple(earlier, earlier[pivot], row)
		}
		e.pivots = append(e.pivots, pivot)
		e.rows = append(e.rows, row)
	}
	return e
}

// columnSizes returns each column's largest absolute value, or 1 if it is all 0.
func (m *Matrix) columnSizes() []float64 {
	sizes := make([]float64, len(m.Columns))
	for j, column := range m.Columns {
		sizes[j] = floats.Norm(column.Values, math.Inf(1))
		if sizes[j] == 0 {
			sizes[j] = 1
		}
	}
	return sizes
}

// subtractMultiple replaces x by x − multiple·y. An entry that cancels becomes exactly 0.
func subtractMultiple(x []float64, multiple float64, y []float64) {
	if multiple == 0 {
		return
	}
	for i, before := range x {
		x[i] -= multiple * y[i]
		if math.Abs(x[i]) <= cancelled*math.Abs(before) {
			x[i] = 0
		}
	}
}

// split returns the columns of the null model, Z − ZₚE without those that are all 0, and the tested columns Zₚ.
func (e echelon) split(columns []Covariate) (null, tested [][]float64) {
	for _, pivot := range e.pivots {
		tested = append(tested, columns[pivot].Values)
	}
	for j, column := range columns {
		rest := slices.Clone(column.Values)
		for i, row := range e.rows {
			subtractMultiple(rest, row[j], tested[i])
		}
		if linear.Length(rest) > 0 {
			null = append(null, rest)
		}
	}
	return null, tested
}

// contrastWeights returns the contrasts as weights on the effects. Those are their weights on the pivots.
func (e echelon) contrastWeights(contrasts []LinearContrast) []linear.Contrast {
	all := make([]linear.Contrast, len(contrasts))
	for c, contrast := range contrasts {
		for effect, pivot := range e.pivots {
			if contrast.Weights[pivot] != 0 {
				all[c] = append(all[c], linear.Term{Effect: effect, Weight: contrast.Weights[pivot]})
			}
		}
	}
	return all
}

// spansConstant reports whether a combination of the columns is 1 in every sample.
func spansConstant(columns [][]float64, samples int) bool {
	units := linear.Factor(&linear.Matrix{Samples: samples, Nuisance: columns}).Nuisance
	rest := linear.Ones(samples)
	linear.ProjectOut(rest, units, nil)
	return linear.Length(rest) <= cancelled*math.Sqrt(float64(samples))
}
