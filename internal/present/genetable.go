package present

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// geneTable has a row for each gene of the input. The names and the order of its columns are a public promise.
func (r *Run) geneTable() *export.Table {
	results, steps := r.Results, r.Results.ThreeStep()
	fits, tests := results.Evidence.Fits, results.Tests
	rank := ranks(results.Order().Genes, fits.Len())
	columns := []export.Column{
		export.Strings("gene", r.Labels.IDs),
		column.Count("n", func(gene int) int { return fits.At(gene).N }),
		export.Number("mean", func(gene int) float64 { return fits.Mean(gene) }),
		column.Numbers("f", tests.F),
		column.Numbers("p_anova", tests.PAnova),
		column.Numbers("p_screen", steps.Screen),
		column.Numbers("p_screen_adj", steps.ScreenAdjusted),
		column.Flags("screened", steps.Screened),
		column.OptionalText("pattern", r.pattern(steps)),
		column.Numbers("m2", tests.Genes.M2),
		export.Integer("m2_rank", func(gene int) (int, bool) { return int(rank[gene]), rank[gene] > 0 }),
		column.Numbers("p_kfwer", tests.Genes.P),
	}
	for _, list := range results.Lists {
		if list.Walk != nil && list.Walk.Calibration == nil {
			columns = append(columns, column.Flags(columnName(list), list.Walk.Genes))
		}
	}
	columns = append(columns, column.Text("status", func(gene int) string { return string(fits.Status(gene)) }))
	columns = append(columns, r.orderColumns(tests.Genes, column.Numbers)...)
	return &export.Table{Rows: fits.Len(), Columns: withMeanCounts(withLabels(columns, r.Labels), results.Evidence)}
}

// pattern returns the function that gives a gene's three-step directions, as in "up,none", or "" if it is not tested.
func (r *Run) pattern(steps *selection.ThreeStep) func(gene int) string {
	contrasts := len(r.Results.Contrasts)
	return func(gene int) string {
		if r.Evidence.Fits.Status(gene) != stats.Tested {
			return ""
		}
		var pattern strings.Builder
		pattern.Grow(len("none,") * contrasts)
		for contrast := range contrasts {
			if contrast > 0 {
				pattern.WriteByte(',')
			}
			pattern.WriteString(steps.Direction[r.Results.Test(gene, contrast)].String())
		}
		return pattern.String()
	}
}

// orderColumns shows the test's statistic and the order's key, where they are not t, F and M2.
func (r *Run) orderColumns(ordered stats.Ordered, numbers func(string, []float64) export.Column) []export.Column {
	rules := r.Spec
	var columns []export.Column
	if rules.Test != stats.T {
		columns = append(columns, numbers("statistic", ordered.Statistic))
	}
	if rules.Test != stats.T || rules.Order != choices.M2 {
		columns = append(columns, numbers("order_key", ordered.Key))
	}
	return columns
}

// ranks inverts an order, counting from 1. Genes that are not in it have the rank 0.
func ranks(order []int, genes int) []int32 {
	rank := make([]int32, genes)
	for place, gene := range order {
		rank[gene] = int32(place + 1)
	}
	return rank
}

// symbolColumn returns the column of symbols for a table whose rows belong to genes, or nothing if there are none.
func symbolColumn(named *labels.Labels, geneOf func(row int) int) []export.Column {
	if named.Symbols == nil {
		return nil
	}
	return []export.Column{column.OptionalText("symbol", func(row int) string { return named.Symbols[geneOf(row)] })}
}

// withLabels adds every label to the columns of a table with a row for each gene.
func withLabels(columns []export.Column, named *labels.Labels) []export.Column {
	columns = slices.Concat(columns, symbolColumn(named, func(gene int) int { return gene }))
	if genes := named.Annotated; genes != nil {
		columns = append(columns,
			column.OptionalText("biotype", func(gene int) string { return genes[gene].Biotype }),
			column.OptionalText("chromosome", func(gene int) string { return genes[gene].Chromosome }),
			export.Integer("start", func(gene int) (int, bool) { return genes[gene].Start, genes[gene].Start > 0 }),
			export.Integer("end", func(gene int) (int, bool) { return genes[gene].End, genes[gene].Start > 0 }),
			column.OptionalText("strand", func(gene int) string { return genes[gene].Strand }),
		)
	}
	for _, carried := range named.Carried {
		shownAlready := carried.Name == "symbol" && named.Annotated == nil
		if !shownAlready {
			name := column.FreeName(columns, carried.Name)
			columns = append(columns, column.OptionalText(name, func(gene int) string { return carried.Values[gene] }))
		}
	}
	return columns
}

// withMeanCounts adds each gene's mean read count, if the values are counts. Genes that the filter dropped have it too.
func withMeanCounts(columns []export.Column, e *evidence.Evidence) []export.Column {
	if len(e.MeanCounts) == 0 {
		return columns
	}
	meanCount := func(gene int) float64 { return e.MeanCounts[e.Genes.Rows[gene]] }
	return append(columns, export.Number(column.FreeName(columns, "mean_count"), meanCount))
}
