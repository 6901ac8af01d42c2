package present

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/files"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/stats"
)

// addTables adds what a collaborator asks for: a table for each contrast, or one workbook of them all.
func (r *Run) addTables(folder *files.Set, account *Account, format export.Format) {
	if format == export.XLSX {
		r.addWorkbook(folder, account)
		return
	}
	for contrast, name := range names.ForFiles(account.Design.Contrasts) {
		folder.AddTable("tables/"+name, format, func() *export.Table { return r.rankedTable(contrast) })
	}
}

// rankedTable has a row for each tested gene of one contrast, by increasing p. columnMeanings explains its columns.
func (r *Run) rankedTable(contrast int) *export.Table {
	results, genes := r.Results, r.shown.ranked[contrast]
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
		rows.numbers("p_bh", r.shown.bh),
		rows.directions("broad_list", results.List(selection.MDFDR)),
		rows.directions("short_list", results.List(selection.KFWERResampled)),
	)
	return &export.Table{Rows: len(genes), Columns: columns}
}

// meanColumns returns the means of the groups that a contrast compares, or without groups the genes' overall means.
func (r *Run) meanColumns(contrast int) []export.Column {
	e, genes := r.Results.Evidence, r.shown.ranked[contrast]
	groups := e.Design.Model().Groups
	if groups == nil {
		return []export.Column{export.Number("mean", func(row int) float64 { return e.Fits.Mean(genes[row]) })}
	}
	var columns []export.Column
	for _, group := range r.comparedGroups(contrast) {
		mean := func(row int) float64 { return r.shown.means.of(genes[row])[group] }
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
