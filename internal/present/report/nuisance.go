package report

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// withoutNuisance returns the genes' values without the effects of pairs, blocks, covariates, and the columns of a
// formula that no contrast asks about. It also names what it has removed.
//
// In the least-squares fit y = Xβ + Nγ + e, where N has the nuisance terms and X the others, that leaves Xβ + e,
// which is moved to the mean of y. Fitting all together keeps a group's effect whole where a batch holds more of one
// group. NaN stays NaN.
func (s *Study) withoutNuisance(genes []int) (rows [][]float64, nuisances []string) {
	y := mat.NewDense(len(genes), s.Model.Samples, nil)
	for row, gene := range genes {
		y.SetRow(row, s.Values[gene])
		rows = append(rows, y.RawRowView(row))
	}
	kept, unasked := s.splitColumns()
	if unasked != nil {
		nuisances = []string{"the formula's terms that no contrast asks about"}
	}
	for _, block := range s.Model.Blocks {
		nuisances = append(nuisances, block.Name)
	}
	for _, covariate := range s.Model.Covariates {
		nuisances = append(nuisances, covariate.Name)
	}
	if nuisances == nil {
		return rows, nil
	}

	design, tests, err := s.fitColumns(y, kept, unasked)
	if err != nil && len(kept) > 0 { // Columns such as the groups' add up to the intercept. The first is their reference.
		kept = kept[1:]
		design, tests, err = s.fitColumns(y, kept, unasked)
	}
	if err != nil { // Xβ cannot be told from Nγ.
		return rows, nil
	}
	residuals, _ := design.Residuals(rows)
	for row, adjusted := range residuals {
		estimates := tests.Estimate[row*len(kept):][:len(kept)]
		if adjusted == nil || floats.HasNaN(estimates) { // The gene cannot be tested.
			continue
		}
		for index, column := range kept {
			floats.AddScaled(adjusted, estimates[index], column.Values)
		}
		floats.Sub(adjusted, rows[row]) // This is −Nγ, with NaN where y has it.
		floats.AddConst(-series.Mean(adjusted), adjusted)
		floats.Add(rows[row], adjusted)
	}
	return rows, nuisances
}

// splitColumns returns the columns of X, and those of a formula that belong in N. Neither has an intercept.
func (s *Study) splitColumns() (kept, unasked []stats.Covariate) {
	model := s.Model
	if model.Slope != nil {
		return []stats.Covariate{*model.Slope}, nil
	}
	if model.Matrix == nil || FitsGroupMeans(model) {
		groups := s.groups()
		marks := series.Zeros(len(groups.Levels), model.Samples)
		for sample, group := range groups.Codes {
			marks[group][sample] = 1
		}
		for group := 1; group < len(marks); group++ {
			kept = append(kept, stats.Covariate{Name: groups.Levels[group], Values: marks[group]})
		}
		return kept, nil
	}
	for index, column := range model.Matrix.Columns {
		asks := func(contrast stats.LinearContrast) bool { return contrast.Weights[index] != 0 }
		switch {
		case slices.Min(column.Values) == slices.Max(column.Values):
		case slices.ContainsFunc(model.Matrix.Contrasts, asks):
			kept = append(kept, column)
		default:
			unasked = append(unasked, column)
		}
	}
	return kept, unasked
}

// fitColumns fits y with an intercept and equal weights, and estimates the coefficient of each kept column.
func (s *Study) fitColumns(y *mat.Dense, kept, unasked []stats.Covariate) (*stats.Design, *stats.Tests, error) {
	model := stats.Model{Samples: s.Model.Samples, Blocks: s.Model.Blocks, Covariates: s.Model.Covariates}
	intercept := stats.Covariate{Name: "(Intercept)", Values: slices.Repeat([]float64{1}, model.Samples)}
	model.Matrix = &stats.Matrix{Columns: slices.Concat(kept, []stats.Covariate{intercept}, unasked)}
	for index := range max(1, len(kept)) { // A design needs a contrast: with no column kept, the intercept.
		weights := make([]float64, len(model.Matrix.Columns))
		weights[index] = 1
		contrast := stats.LinearContrast{Name: model.Matrix.Columns[index].Name, Weights: weights}
		model.Matrix.Contrasts = append(model.Matrix.Contrasts, contrast)
	}
	design, err := stats.NewDesign(model)
	if err != nil {
		return nil, nil, err
	}
	fits, err := design.Fit(y, stats.Options{})
	if err != nil {
		return nil, nil, err
	}
	tests, err := design.Test(fits, stats.Options{})
	return design, tests, err
}
