package adjust

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// An adjustedColumn holds p-values that some program has adjusted for all the tests that it made.
type adjustedColumn struct {
	name      string
	raw       string // The column that it was computed from, if the table has it; else that of --p.
	anyMethod bool   // It may come from an order, weights or permutations, and so follows no formula in p alone.
}

// rawColumnOf has the usual names of adjusted columns, in lower case and without separators.
var rawColumnOf = map[string]string{
	"adjpval": "P.Value", "padj": "pvalue", "fdr": "PValue", "fwer": "PValue", "qvalue": "pvalue", "qval": "pval",
	"pvaladj": "p_val", "pscreenadj": "p_screen", "pmdfdr": "p",
	"padjust": "", "padjusted": "", "adjp": "", "adjpvalue": "", "adjustedp": "", "adjustedpvalue": "",
	"pvalueadj": "", "pvalsadj": "", "bh": "", "holm": "", "bonferroni": "",
}

var separators = strings.NewReplacer(".", "", "_", "", "-", "", " ", "")

func plainName(name string) string { return separators.Replace(strings.ToLower(name)) }

// isAdjustedTwin reports whether a column is named as the adjusted form of a raw one that carries a label, as
// "padj_liver" is of "pvalue_liver", or "BvsA.adj.P.Val" of "BvsA.P.Value".
func isAdjustedTwin(name, raw string) bool {
	for _, stem := range []string{"pvalue", "pval", "p"} {
		before, after, found := strings.Cut(plainName(raw), stem)
		if !found {
			continue
		}
		rest, hasBefore := strings.CutPrefix(plainName(name), before)
		middle, hasAfter := strings.CutSuffix(rest, after)
		_, isAdjusted := rawColumnOf[middle]
		return hasBefore && hasAfter && isAdjusted
	}
	return false
}

func (t *Tests) adjustedColumns() []adjustedColumn {
	var found []adjustedColumn
	for _, name := range t.Table.Names() {
		raw, known := rawColumnOf[plainName(name)]
		if !known && !isAdjustedTwin(name, t.PName) {
			continue
		}
		hasRaw := raw != "" && t.has(raw)
		ownColumn := name == "p_mdfdr" || (name == "p_adj" && t.has("selected"))
		if !hasRaw || name == "p_adj" {
			raw = t.spelling(t.PName)
		}
		anyMethod := ownColumn || (name == "p_screen_adj" && !hasRaw)
		found = append(found, adjustedColumn{name: name, raw: raw, anyMethod: anyMethod})
	}
	return found
}

// A Cut is a sign that the table lacks some of the tests that were made.
type Cut struct {
	Kind   CutKind
	Column string // The adjusted p-values that show it, if any do.
}

// A CutKind says how a Cut shows.
type CutKind int

// The kinds, from the weakest sign to the strongest. The last two void the guarantee, and the others put it in doubt.
const (
	Whole          CutKind = iota
	AllSignificant         // No p-value is above Significant.
	RanksSkipped           // The column m2_rank counts more genes than there are.
	RowsMissing            // Column was adjusted for more tests, which were about as significant.
	BestRowsOnly           // Column was adjusted for more tests, which were less significant.
	TableOfCalls           // It is gxpipe's own table of significant tests.
)

// Significant is the level by which people usually cut a table.
const Significant = 0.05

func (t *Tests) findCut() Cut {
	if t.has("procedure") && t.has("direction") && t.has("contrast") && t.has("estimate") {
		return Cut{Kind: TableOfCalls}
	}
	groups := t.groups()
	var doubt Cut
	for _, column := range t.adjustedColumns() {
		switch t.coverageOf(column, groups) {
		case BestRowsOnly:
			return Cut{BestRowsOnly, column.name}
		case RowsMissing:
			doubt = Cut{RowsMissing, column.name}
		}
	}
	const fewest = 10
	_, largest := series.Range(t.P)
	switch {
	case doubt.Kind != Whole:
		return doubt
	case t.skipsRanks(groups):
		return Cut{Kind: RanksSkipped}
	case largest <= Significant && series.Present(t.P) >= fewest:
		return Cut{Kind: AllSignificant}
	}
	return Cut{}
}

// groups returns the rows of each contrast, if the table has several below one another, and else all rows as one.
func (t *Tests) groups() [][]int {
	for _, name := range []string{t.Rule.Tuning.Contrast, "contrast", "comparison", "coef", "term", "cluster"} {
		labels, groupOf := names.Distinct(t.cells(t.spelling(name)))
		if len(labels) > 1 {
			return series.Members(groupOf, len(labels))
		}
	}
	return [][]int{series.Indices(len(t.P))}
}

// coverageOf judges a column as one adjustment of all rows or, if it cannot be that, as one for each group.
func (t *Tests) coverageOf(column adjustedColumn, groups [][]int) CutKind {
	raw, adjusted := t.optional(column.raw), t.optional(column.name)
	if raw == nil || adjusted == nil || slices.ContainsFunc(adjusted, func(p float64) bool { return p < 0 || p > 1 }) {
		return Whole
	}
	all := newAdjustment(raw, adjusted)
	if len(groups) == 1 || column.anyMethod || all.risesWithP() {
		return all.coverage(column.anyMethod)
	}
	worst := Whole
	for _, rows := range groups {
		group := newAdjustment(series.Pick(raw, rows), series.Pick(adjusted, rows))
		worst = max(worst, group.coverage(false))
	}
	return worst
}

// skipsRanks reports whether one of gxpipe's tables has fewer rows than its ranks count.
func (t *Tests) skipsRanks(groups [][]int) bool {
	ranks := t.optional("m2_rank")
	if ranks == nil {
		return false
	}
	return slices.ContainsFunc(groups, func(rows []int) bool {
		return slices.ContainsFunc(rows, func(row int) bool { return ranks[row] > float64(len(rows)) })
	})
}
