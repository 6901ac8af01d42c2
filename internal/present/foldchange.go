package present

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/present/report"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// A folding says whether 2 to the power of a contrast's estimate is a fold change.
type folding int

const (
	noFold     folding = iota // The values are no logarithms, or the contrast is no difference of two means.
	foldIfLog2                // The values were tested as they came, and only the user knows their scale.
	fold                      // gxpipe took log2 itself.
)

func (r *Run) folding(contrast int) folding {
	model := r.Results.Evidence.Design.Model()
	ofRatios := report.TestsMean(model) && !r.Processing.Counts
	unlogged := r.Findings.Scale == quality.RawCounts || r.Findings.Scale == quality.Intensities
	switch {
	case !ofRatios && !isDifference(groupWeights(model, r.Results.Contrasts[contrast], contrast)):
		return noFold
	case r.Processing.Counts, r.Processing.Transform == choices.Log2:
		return fold
	case r.Processing.Transform == choices.CubeRoot, unlogged:
		return noFold
	}
	return foldIfLog2
}

// estimateName says what a contrast's estimate is, for an axis.
func (r *Run) estimateName(contrast int) string {
	slope := r.Results.Evidence.Design.Model().Slope
	switch {
	case slope != nil:
		return "Change for one unit of " + slope.Name
	case r.folding(contrast) == fold:
		return "log2 fold change"
	case r.folding(contrast) == foldIfLog2:
		return "log2 fold change, if the values are log2"
	}
	return "Estimate"
}

// groupWeights returns the weight that the contrast at an index gives to each group's mean.
// It is nil if the contrast is not known to be made of those.
func groupWeights(model stats.Model, contrast stats.Contrast, index int) []float64 {
	switch {
	case model.Groups == nil:
		return nil
	case contrast.Level >= 0:
		weights := make([]float64, len(model.Groups.Levels))
		weights[contrast.Level], weights[contrast.Base] = 1, -1
		return weights
	case report.FitsGroupMeans(model):
		return model.Matrix.Contrasts[index].Weights
	}
	return nil
}

// isDifference reports whether weights take one average of groups from another. Those of an interaction do not.
func isDifference(weights []float64) bool {
	var added, taken float64
	for _, weight := range weights {
		added += max(weight, 0)
		taken -= min(weight, 0)
	}
	const slack = 1e-9
	return math.Abs(added-1) < slack && math.Abs(taken-1) < slack
}

// comparedGroups returns the groups whose means a contrast's table shows: those that it takes away, and then those
// that it adds. For an interaction they keep the order of the groups. If that is not known it returns all.
func (r *Run) comparedGroups(contrast int) []int {
	model := r.Results.Evidence.Design.Model()
	if model.Groups == nil {
		return nil
	}
	weights := groupWeights(model, r.Results.Contrasts[contrast], contrast)
	if weights == nil {
		return series.Indices(len(model.Groups.Levels))
	}
	if !isDifference(weights) {
		return series.Where(len(weights), func(group int) bool { return weights[group] != 0 })
	}
	taken := series.Where(len(weights), func(group int) bool { return weights[group] < 0 })
	added := series.Where(len(weights), func(group int) bool { return weights[group] > 0 })
	return append(taken, added...)
}
