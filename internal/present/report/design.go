package report

import (
	"slices"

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
	if model.Matrix == nil || model.Groups == nil || len(model.Matrix.Columns) != len(model.Groups.Levels) {
		return false
	}
	for sample, group := range model.Groups.Codes {
		for index, column := range model.Matrix.Columns {
			marks := index == group && column.Values[sample] == 1
			skips := index != group && column.Values[sample] == 0
			if !marks && !skips {
				return false
			}
		}
	}
	return true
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
