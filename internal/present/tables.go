package present

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/selection"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/screening"
)

// addTables adds what a collaborator asks for: a table for each contrast, or one workbook of them all.
func (r *Run) addTables(folder *store.Folder, account *Account, format export.Format) {
	if format == export.XLSX {
		r.addWorkbook(folder, account)
		return
	}
	for contrast, name := range outdir.SafeNames(account.Design.Contrasts) {
		folder.AddTable("tables/"+name, format, func() *export.Table { return r.rankedTable(contrast) })
	}
}

// rankedTable has a row for each tested gene of one contrast, by increasing p. columnMeanings explains its columns.
func (r *Run) rankedTable(contrast int) *export.Table {
	results, genes := r.Results, r.shown.ranked[contrast]
	tests := make([]int, len(genes))
	for row, gene := range genes {
		tests[row] = results.Test(gene, contrast)
	}
	estimates, p := series.Pick(results.Tests.Estimate, tests), series.Pick(results.Tests.P, tests)
	margins := margins95(series.Pick(results.Tests.SE, tests), series.Pick(results.Tests.DF, tests))

	ids := series.Pick(r.Labels.IDs, genes)
	columns := []export.Column{export.Strings("gene", ids)}
	columns = append(columns, symbolColumn(r.Labels, func(row int) int { return genes[row] })...)
	columns = append(columns, r.meanColumns(contrast)...)
	columns = append(columns, r.changeColumns(contrast, estimates, margins)...)
	columns = append(columns,
		column.Numbers("p", p),
		column.Numbers("p_bh", screening.BH(p)),
		callColumn("broad_list", results.List(selection.MDFDR), tests),
		callColumn("short_list", results.List(selection.KFWERResampled), tests),
	)
	return &export.Table{Rows: len(genes), Columns: columns}
}

// meanColumns returns the means of the groups that a contrast compares, or without groups the genes' overall means.
func (r *Run) meanColumns(contrast int) []export.Column {
	e, genes := r.Results.Evidence, r.shown.ranked[contrast]
	groups := e.Design.Model().Groups
	if groups == nil {
		return []export.Column{export.Number("mean", func(row int) float64 { return e.Fits[genes[row]].Mean })}
	}
	var columns []export.Column
	for _, group := range r.comparedGroups(contrast) {
		means := make([]float64, len(genes))
		for row, gene := range genes {
			means[row] = r.shown.means.of(gene)[group]
		}
		columns = append(columns, column.Numbers("mean_"+groups.Levels[group], means))
	}
	return columns
}

// changeColumns returns the estimate, its interval, and the fold change where there is one.
func (r *Run) changeColumns(contrast int, estimates, margins []float64) []export.Column {
	columns := []export.Column{
		column.Numbers("estimate", estimates),
		export.Number("ci95_low", func(row int) float64 { return estimates[row] - margins[row] }),
		export.Number("ci95_high", func(row int) float64 { return estimates[row] + margins[row] }),
	}
	ratio := func(row int) float64 { return math.Exp2(estimates[row]) }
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

// callColumn returns a list's directions. They are missing if the run left the list out.
func callColumn(name string, list *selection.List, tests []int) export.Column {
	if list == nil {
		return export.Text(name, func(int) (string, bool) { return "", false })
	}
	return column.Text(name, func(row int) string { return list.Directions[tests[row]].String() })
}

// margins95 returns the half-widths of ordinary 95% intervals: SE times the 97.5% point of t on its df.
// A df may be infinite, and NaN gives NaN.
func margins95(standardErrors, df []float64) []float64 {
	const nearlyNormal = 1e9
	critical := map[float64]float64{} // Most genes share their df.
	margins := make([]float64, len(df))
	for i, degrees := range df {
		point, known := critical[degrees]
		switch {
		case known:
		case degrees > nearlyNormal:
			point = distuv.UnitNormal.Quantile(0.975)
		case degrees > 0:
			point = distuv.StudentsT{Sigma: 1, Nu: degrees}.Quantile(0.975)
			critical[degrees] = point
		default:
			point = math.NaN()
		}
		margins[i] = point * standardErrors[i]
	}
	return margins
}
