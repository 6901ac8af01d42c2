package report

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// TestsMean reports whether a model tests that the mean is 0.
func TestsMean(model stats.Model) bool {
	return model.Groups == nil && model.Slope == nil && model.Matrix == nil
}

// FitsGroupMeans reports whether a model's Matrix has a column for each group, which marks its samples, and no other.
func FitsGroupMeans(model stats.Model) bool {
	same := func(a, b stats.Covariate) bool { return slices.Equal(a.Values, b.Values) }
	return model.Matrix != nil && model.Groups != nil && slices.EqualFunc(model.Matrix.Columns, marks(model.Groups), same)
}

// marks returns a column for each group, which is 1 for its samples and 0 for the others.
func marks(groups *stats.Factor) (columns []stats.Covariate) {
	for _, level := range groups.Levels {
		columns = append(columns, stats.Covariate{Name: level, Values: make([]float64, len(groups.Codes))})
	}
	for sample, group := range groups.Codes {
		columns[group].Values[sample] = 1
	}
	return columns
}

// groups returns the model's groups. Without them all samples are one.
func (s *Study) groups() *stats.Factor {
	if s.Model.Groups != nil {
		return s.Model.Groups
	}
	return &stats.Factor{Levels: []string{"all samples"}, Codes: make([]int, len(s.Samples))}
}

// pairs returns each sample's pair, or nil.
func (s *Study) pairs() []int {
	if !s.Paired {
		return nil
	}
	return s.Model.Blocks[0].Codes
}

// predictor returns the number along which the samples are laid out, or nil if they go by group.
// In a Matrix, that is the first column that a contrast asks about, if there are no groups or it varies within them.
func (s *Study) predictor() *stats.Covariate {
	matrix := s.Model.Matrix
	if matrix == nil {
		return s.Model.Slope
	}
	index := slices.IndexFunc(matrix.Contrasts[0].Weights, func(weight float64) bool { return weight != 0 })
	if index < 0 {
		return nil
	}
	column, groups := &matrix.Columns[index], s.groups()
	ofGroup := make([]float64, len(groups.Levels))
	for sample, group := range groups.Codes {
		ofGroup[group] = column.Values[sample]
	}
	if slices.Equal(series.Pick(ofGroup, groups.Codes), column.Values) {
		return nil
	}
	return column
}

// sampleOrder puts the samples by group, and within that along the predictor or by pair.
func (s *Study) sampleOrder() []int {
	order := series.Indices(len(s.Samples))
	by := func(codes []int) { slices.SortStableFunc(order, func(a, b int) int { return codes[a] - codes[b] }) }
	if predictor := s.predictor(); predictor != nil {
		order = sorted.Ascending(predictor.Values)
	} else if s.Paired {
		by(s.pairs())
	}
	by(s.groups().Codes)
	return order
}

// someSamples returns at most the given number of samples, in sampleOrder: the flagged ones, and others evenly.
func (s *Study) someSamples(most int) []int {
	order := s.sampleOrder()
	if len(order) <= most {
		return order
	}
	var flagged, others []int // Places in the order.
	for place, sample := range order {
		if s.flagged(sample) && len(flagged) < most/2 {
			flagged = append(flagged, place)
		} else {
			others = append(others, place)
		}
	}
	room, places := most-len(flagged), flagged
	for k := range room {
		places = append(places, others[k*len(others)/room])
	}
	slices.Sort(places)
	return series.Pick(order, places)
}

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
		return marks(s.groups())[1:], nil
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
