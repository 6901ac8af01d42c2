package present

import (
	"math"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// contrastTable has a row for each tested gene and contrast. The names and the order of its columns are a public
// promise, so a list that has no role gets its columns at the end.
func (r *Run) contrastTable() *export.Table {
	results, steps, tests := r.Results, r.Results.ThreeStep(), r.Results.Tests
	rows := newTestRows(results)
	var rank [][]int32
	for _, order := range results.Order().Contrasts {
		rank = append(rank, ranks(order, results.Genes()))
	}

	columns := []export.Column{
		column.Text("gene", func(row int) string { return r.Labels.IDs[rows.gene(row)] }),
		column.Text("contrast", func(row int) string { return results.Contrasts[rows.contrast(row)].Name }),
		rows.numbers("estimate", tests.Estimate),
		rows.numbers("se", tests.SE),
		rows.numbers("df", tests.DF),
		rows.numbers("t", tests.T),
		rows.numbers("p", tests.P),
		rows.numbers("p_within", steps.Within),
		rows.numbers("p_mdfdr", steps.Adjusted),
		rows.directions("direction", results.Broad()),
		rows.computed("ci_low", func(test int32) float64 { return tests.Estimate[test] - steps.Margins[test] }),
		rows.computed("ci_high", func(test int32) float64 { return tests.Estimate[test] + steps.Margins[test] }),
		rows.numbers("m2", tests.Contrasts.M2),
		column.Count("m2_rank", func(row int) int { return int(rank[rows.contrast(row)][rows.gene(row)]) }),
		rows.numbers("p_kfwer", tests.Contrasts.P),
	}
	columns = append(columns, rows.columnsOfLists(results, selection.Ordered)...)
	columns = append(columns, r.orderColumns(tests.Contrasts, rows.numbers)...)
	columns = append(columns, symbolColumn(r.Labels, rows.gene)...)
	columns = append(columns, rows.resampledColumns(results)...)
	columns = append(columns, rows.numbers("p_bh", r.Shown.BH))
	columns = append(columns, rows.columnsOfLists(results, "")...)
	return &export.Table{Rows: len(rows.tests), Columns: columns}
}

// testRows are the rows of a table of tests. Looking a row's gene up is quicker than dividing for every cell.
type testRows struct {
	genes, tests []int32
	contrasts    int
}

func newTestRows(results *selection.Results) *testRows {
	tested, contrasts := results.Evidence.Tested, len(results.Contrasts)
	rows := &testRows{
		genes:     make([]int32, 0, len(tested)*contrasts),
		tests:     make([]int32, 0, len(tested)*contrasts),
		contrasts: contrasts,
	}
	for _, gene := range tested {
		for contrast := range results.Contrasts {
			rows.genes = append(rows.genes, int32(gene))
			rows.tests = append(rows.tests, int32(results.Test(gene, contrast)))
		}
	}
	return rows
}

func (t *testRows) gene(row int) int     { return int(t.genes[row]) }
func (t *testRows) contrast(row int) int { return int(t.tests[row]) - t.gene(row)*t.contrasts }

func (t *testRows) numbers(name string, byTest []float64) export.Column {
	return export.Number(name, func(row int) float64 { return byTest[t.tests[row]] })
}

func (t *testRows) computed(name string, value func(test int32) float64) export.Column {
	return export.Number(name, func(row int) float64 { return value(t.tests[row]) })
}

// directions returns a list's calls. They are missing if the run left the list out.
func (t *testRows) directions(name string, list *selection.List) export.Column {
	if list == nil {
		return export.Text(name, func(int) (string, bool) { return "", false })
	}
	return export.Text(name, func(row int) (string, bool) { return list.Directions[t.tests[row]].String(), true })
}

func (t *testRows) columnsOfLists(results *selection.Results, role selection.Role) (columns []export.Column) {
	for _, list := range results.Lists {
		if list.Procedure.Role == role {
			columns = append(columns, t.listColumns(list)...)
		}
	}
	return columns
}

func columnName(list *selection.List) string {
	return strings.ReplaceAll(list.Procedure.Name, "-", "_")
}

// listColumns returns p_NAME, if the list has adjusted p-values, and NAME_direction.
func (t *testRows) listColumns(list *selection.List) []export.Column {
	name := columnName(list)
	var columns []export.Column
	if list.Adjusted != nil {
		columns = append(columns, t.numbers("p_"+name, list.Adjusted))
	}
	return append(columns, t.directions(name+"_direction", list))
}

// resampledColumns are there, with missing values, even if the list was left out, so that later ones keep their places.
func (t *testRows) resampledColumns(results *selection.Results) []export.Column {
	resampled := results.Resampled()
	if resampled == nil {
		return []export.Column{
			export.Number("p_kfwer_resampled", func(int) float64 { return math.NaN() }),
			t.directions("kfwer_resampled_direction", nil),
			export.Integer("true_at_least", func(int) (int, bool) { return 0, false }),
		}
	}
	return append(t.listColumns(results.Short()),
		column.Count("true_at_least", func(row int) int { return resampled.TrueAtLeast[t.tests[row]] }))
}
