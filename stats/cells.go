package stats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// cellMeans are the contrasts of a Matrix as combinations of the means of the Groups, which are called cells here.
type cellMeans struct {
	// weights has, for each contrast, a weight for each cell. They are nil for a contrast that is no such
	// combination, such as a slope, and for all if the Matrix does not give each cell a mean of its own.
	weights    [][]float64
	wholeModel bool // The Matrix fits a mean for each cell, and nothing else.
}

// cellMeans solves c = Σ aₖzₖ for each contrast c, where zₖ is cell k's row of the Matrix.
// A column that varies within a cell counts as 0 in every row, so c must give it no weight.
func (m Model) cellMeans() *cellMeans {
	cells := &cellMeans{weights: make([][]float64, len(m.Matrix.Contrasts))}
	if m.Groups == nil || len(m.Groups.Levels) > len(m.Matrix.Columns) {
		return cells
	}
	sizes := m.Matrix.columnSizes()
	rows := series.Zeros(len(m.Groups.Levels), len(sizes))
	allConstant := true
	for j, column := range m.Matrix.Columns {
		values, constant := m.Groups.valueOfEachLevel(column.Values)
		allConstant = allConstant && constant
		for cell, value := range values {
			rows[cell][j] = value / sizes[j]
		}
	}
	b := linear.Factor(&linear.Matrix{Samples: len(sizes), Tested: rows})
	if !b.Estimable {
		return cells
	}
	cells.wholeModel = allConstant
	for c, contrast := range m.Matrix.Contrasts {
		scaled := floats.DivTo(make([]float64, len(sizes)), contrast.Weights, sizes)
		solution := b.Solve(scaled, nil, make([]float64, len(rows)))
		if solution.RSS <= noVarianceShare*solution.Explained {
			cells.weights[c] = withoutRounding(solution.Effects)
		}
	}
	return cells
}

// valueOfEachLevel returns the one value that each level's samples have, or nil if some level has several.
func (f *Factor) valueOfEachLevel(values []float64) (byLevel []float64, constant bool) {
	byLevel = make([]float64, len(f.Levels))
	for sample, level := range f.Codes {
		byLevel[level] = values[sample]
	}
	if !slices.Equal(series.Pick(byLevel, f.Codes), values) {
		return nil, false
	}
	return byLevel, true
}

// withoutRounding makes whole numbers of the weights that miss one by rounding error alone.
func withoutRounding(weights []float64) []float64 {
	slack := cancelled * floats.Norm(weights, math.Inf(1))
	for i, weight := range weights {
		if math.Abs(weight-math.Round(weight)) <= slack {
			weights[i] = math.Round(weight)
		}
	}
	return weights
}

// used returns the cells to which a contrast gives any weight.
func (c *cellMeans) used(contrast int) []int {
	weights := c.weights[contrast]
	return series.Where(len(weights), func(cell int) bool { return weights[cell] != 0 })
}

// plainDifference returns the two cells of a contrast that is one mean less another, and otherwise −1 for both.
func (c *cellMeans) plainDifference(contrast int) (level, base int) {
	level = slices.Index(c.weights[contrast], 1)
	base = slices.Index(c.weights[contrast], -1)
	if level < 0 || base < 0 || len(c.used(contrast)) != 2 {
		return -1, -1
	}
	return level, base
}

// checkCellContrasts demands that every contrast compares cells, as the named variance needs.
func (d *Design) checkCellContrasts(variance string) error {
	for c, weights := range d.cells.weights {
		if weights == nil {
			return fmt.Errorf("the %s variance comes from the groups that a contrast compares, "+
				"and %q is not a comparison of groups that each have a mean of their own; use another variance",
				variance, d.contrasts[c].Name)
		}
	}
	return nil
}

// cellSubsets returns the design of each contrast on the samples of the cells that it compares.
func (d *Design) cellSubsets() ([]subset, error) {
	if err := d.checkCellContrasts("pairwise"); err != nil {
		return nil, err
	}
	whole := d.model
	subsets := make([]subset, len(d.contrasts))
	for c, contrast := range whole.Matrix.Contrasts {
		weights := d.cells.weights[c]
		samples := series.Where(whole.Samples, func(sample int) bool { return weights[whole.Groups.Codes[sample]] != 0 })
		model := whole.nuisanceOn(samples)
		model.Matrix = &Matrix{Contrasts: []LinearContrast{contrast}}
		for _, column := range whole.Matrix.Columns {
			column.Values = series.Pick(column.Values, samples)
			model.Matrix.Columns = append(model.Matrix.Columns, column)
		}
		design, err := NewDesign(model)
		if err != nil {
			return nil, fmt.Errorf("%s, on its own groups: %w", contrast.Name, err)
		}
		subsets[c] = subset{design: design, samples: samples}
	}
	return subsets, nil
}

// addCellWelch adds each contrast of a general design to a fit's Separate, with a variance for each of its cells.
func (d *Design) addCellWelch(fit *Fit, byCell []moments, complete linear.Triangle) {
	for c, weights := range d.cells.weights {
		estimate, status := satterthwaite(weights, byCell, fit.onlyRounding)
		if status == NoVariance {
			estimate, status = fit.pooledEstimate(d.weights[c], complete), Tested
		}
		estimate.Value = d.weights[c].Estimate(fit.Effects)
		fit.Separate = append(fit.Separate, estimate)
		if status != Tested {
			fit.Status = status
		}
	}
}

// satterthwaite returns the standard error of Σ aₖ·meanₖ and its degrees of freedom (Satterthwaite 1946).
// With vₖ = aₖ²sₖ²/nₖ,
//
//	SE² = Σ vₖ,   df = (Σ vₖ)² / Σ vₖ²/(nₖ − 1).
//
// The df stay within mostWelchDF. A sum of squares that is only rounding counts as no variance.
// Unless the status is Tested, the estimate is empty.
func satterthwaite(weights []float64, cells []moments, onlyRounding func(float64) bool) (Estimate, Status) {
	var variance, squares, largest float64
	smallest := math.Inf(1)
	for k, weight := range weights {
		if weight == 0 {
			continue
		}
		if cells[k].count < 2 {
			return Estimate{}, NoResidualDF
		}
		variance += weight * weight * cells[k].varianceOfMean()
		squares += cells[k].squares
		smallest, largest = min(smallest, cells[k].count), max(largest, cells[k].count)
	}
	if onlyRounding(squares) {
		return Estimate{}, NoVariance
	}
	perDF := 0.0
	for k, weight := range weights {
		if weight != 0 {
			share := weight * weight * cells[k].varianceOfMean() / variance // Its square cannot overflow.
			perDF += share * share / (cells[k].count - 1)
		}
	}
	return Estimate{SE: math.Sqrt(variance), DF: min(1/perDF, mostWelchDF(smallest, largest))}, Tested
}
