package present

import (
	"math"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/present/report"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// addTables adds what a collaborator asks for: a table for each contrast, or one workbook of them all.
func (r *Run) addTables(folder *files.Set) {
	format := r.Spec.Format
	if format == export.XLSX {
		r.addWorkbook(folder)
		return
	}
	for contrast, name := range names.ForFiles(ContrastNames(r.Evidence)) {
		folder.AddTable("tables/"+name, format, func() *export.Table { return r.rankedTable(contrast) })
	}
}

// rankedTable has a row for each tested gene of one contrast, by increasing p. columnMeanings explains its columns.
func (r *Run) rankedTable(contrast int) *export.Table {
	results, genes := r.Results, r.Shown.Ranked[contrast]
	rows := &testRows{genes: make([]int32, len(genes)), tests: make([]int32, len(genes))}
	for row, gene := range genes {
		rows.genes[row], rows.tests[row] = int32(gene), int32(results.Test(gene, contrast))
	}
	columns := []export.Column{export.Text("gene", func(row int) (string, bool) { return r.Labels.IDs[genes[row]], true })}
	columns = append(columns, symbolColumn(r.Labels, rows.gene)...)
	columns = append(columns, r.meanColumns(contrast)...)
	columns = append(columns, r.changeColumns(contrast, rows)...)
	columns = append(columns,
		rows.numbers("p", results.Tests.P),
		rows.numbers("p_bh", r.Shown.BH),
		rows.directions("broad_list", results.Broad()),
		rows.directions("short_list", results.Short()),
	)
	return &export.Table{Rows: len(genes), Columns: columns}
}

// meanColumns returns the means of the groups that a contrast compares, or without groups the genes' overall means.
func (r *Run) meanColumns(contrast int) []export.Column {
	e, genes := r.Evidence, r.Shown.Ranked[contrast]
	groups := e.Design.Model().Groups
	if groups == nil {
		return []export.Column{export.Number("mean", func(row int) float64 { return e.Fits.Mean(genes[row]) })}
	}
	var columns []export.Column
	for _, group := range r.comparedGroups(contrast) {
		mean := func(row int) float64 { return r.Shown.Means.Of(genes[row])[group] }
		columns = append(columns, export.Number("mean_"+groups.Levels[group], mean))
	}
	return columns
}

// changeColumns returns the estimate, its interval, and the fold change where there is one.
func (r *Run) changeColumns(contrast int, rows *testRows) []export.Column {
	tests := r.Results.Tests
	margins := margins95(tests, rows.tests)
	estimate := func(row int) float64 { return tests.Estimate[rows.tests[row]] }
	columns := []export.Column{
		rows.numbers("estimate", tests.Estimate),
		export.Number("ci95_low", func(row int) float64 { return estimate(row) - margins[row] }),
		export.Number("ci95_high", func(row int) float64 { return estimate(row) + margins[row] }),
	}
	ratio := func(row int) float64 { return math.Exp2(estimate(row)) }
	switch r.folding(contrast) {
	case fold:
		columns[0].Name = "log2_fold_change"
		return append(columns, export.Number("fold_change", ratio))
	case foldIfLog2:
		return append(columns, export.Number("fold_change_if_log2", ratio))
	default:
		return columns
	}
}

// margins95 returns the half-widths of some tests' ordinary 95% intervals: SE times the 97.5% point of t on its df.
// A df may be infinite, and NaN gives NaN.
func margins95(all *stats.Tests, tests []int32) []float64 {
	critical := map[float64]float64{} // Most genes share their df.
	lastDF, point := math.NaN(), math.NaN()
	margins := make([]float64, len(tests))
	for i, test := range tests {
		df := all.DF[test]
		switch {
		case df == lastDF:
		case !(df > 0):
			point = math.NaN()
		case critical[df] == 0:
			point = dist.CriticalT(0.05, df)
			critical[df] = point
		default:
			point = critical[df]
		}
		margins[i], lastDF = point*all.SE[test], df
	}
	return margins
}

// A folding says whether 2 to the power of a contrast's estimate is a fold change.
type folding int

const (
	noFold     folding = iota // The values are no logarithms, or the contrast is no difference of two means.
	foldIfLog2                // The values were tested as they came, and only the user knows their scale.
	fold                      // gxpipe took log2 itself.
)

func (r *Run) folding(contrast int) folding {
	model := r.Evidence.Design.Model()
	ofRatios := report.TestsMean(model) && !r.Spec.Counts
	unlogged := r.Findings.Values.Scale == assumptions.RawCounts || r.Findings.Values.Scale == assumptions.Intensities
	switch {
	case !ofRatios && !isDifference(groupWeights(model, r.Results.Contrasts[contrast], contrast)):
		return noFold
	case r.Spec.Counts, r.Spec.Transform == choices.Log2:
		return fold
	case r.Spec.Transform == choices.CubeRoot, unlogged:
		return noFold
	}
	return foldIfLog2
}

// estimateName says what a contrast's estimate is, for an axis.
func (r *Run) estimateName(contrast int) string {
	slope := r.Evidence.Design.Model().Slope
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
	model := r.Evidence.Design.Model()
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
