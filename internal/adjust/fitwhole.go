package adjust

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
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

func (t *testTable) adjustedColumns() []adjustedColumn {
	var found []adjustedColumn
	for _, name := range t.table.Names() {
		raw, known := rawColumnOf[plainName(name)]
		if !known && !isAdjustedTwin(name, t.pName) {
			continue
		}
		hasRaw := raw != "" && t.has(raw)
		ownColumn := name == "p_mdfdr" || (name == "p_adj" && t.has("selected"))
		if !hasRaw || name == "p_adj" {
			raw = t.spelling(t.pName)
		}
		anyMethod := ownColumn || (name == "p_screen_adj" && !hasRaw)
		found = append(found, adjustedColumn{name: name, raw: raw, anyMethod: anyMethod})
	}
	return found
}

// checkWhole looks for signs that the table lacks some of the tests that were made.
func (in *inspection) checkWhole(tuning Tuning) error {
	const ifBlind = "the guarantee holds only if the rows were chosen without a look at the results"
	tests := in.tests
	rows := words.Count(series.Present(tests.p), "test")
	cut := &fault{
		remedy: "give the whole table, as from topTable(fit, number = Inf), topTags(test, n = Inf), " +
			"DESeq2's results() unfiltered, or gxpipe's genes.tsv or contrasts.tsv",
		unless: "the rows were chosen without a look at the results",
	}
	if tests.has("procedure") && tests.has("direction") && tests.has("contrast") && tests.has("estimate") {
		cut.cause = "this is gxpipe's table of calls, which has only the tests that were significant"
		return in.report(cut)
	}
	groups := tests.groups(tuning)
	doubt := ""
	for _, column := range tests.adjustedColumns() {
		cause := fmt.Sprintf("%s was adjusted for more than the %s here", words.Quote(column.name), rows)
		switch tests.coverageOf(column, groups) {
		case bestRowsOnly:
			cut.cause = cause + ", so these are only the better rows of a larger table, and too many would be selected"
			return in.report(cut)
		case rowsMissing:
			doubt = cause
		case noneSeenMissing:
		}
	}
	const fewest, significant = 10, 0.05
	allSignificant := !slices.ContainsFunc(tests.p, func(p float64) bool { return p > significant })
	switch {
	case doubt != "":
		in.log.Warnf("%s; %s", doubt, ifBlind)
	case tests.skipsRanks(groups):
		in.log.Warnf(`"m2_rank" counts more genes than the table has; %s`, ifBlind)
	case allSignificant && series.Present(tests.p) >= fewest:
		in.log.Warnf("none of the %s has a p-value above %v; %s", rows, significant, ifBlind)
	}
	return nil
}

// groups returns the rows of each contrast, if the table has several below one another, and else all rows as one.
func (t *testTable) groups(tuning Tuning) [][]int {
	for _, name := range []string{tuning.Contrast, "contrast", "comparison", "coef", "term", "cluster"} {
		labels, groupOf := names.Distinct(t.cells(t.spelling(name)))
		if len(labels) < 2 {
			continue
		}
		groups := make([][]int, len(labels))
		for row, group := range groupOf {
			groups[group] = append(groups[group], row)
		}
		return groups
	}
	return [][]int{series.Indices(len(t.p))}
}

// coverageOf judges a column as one adjustment of all rows or, if it cannot be that, as one for each group.
func (t *testTable) coverageOf(column adjustedColumn, groups [][]int) coverage {
	raw, adjusted := t.optional(column.raw), t.optional(column.name)
	if raw == nil || adjusted == nil || slices.ContainsFunc(adjusted, func(p float64) bool { return p < 0 || p > 1 }) {
		return noneSeenMissing
	}
	all := newAdjustment(raw, adjusted)
	if len(groups) == 1 || column.anyMethod || all.risesWithP() {
		return all.coverage(column.anyMethod)
	}
	worst := noneSeenMissing
	for _, rows := range groups {
		group := newAdjustment(series.Pick(raw, rows), series.Pick(adjusted, rows))
		worst = max(worst, group.coverage(false))
	}
	return worst
}

// skipsRanks reports whether one of gxpipe's tables has fewer rows than its ranks count.
func (t *testTable) skipsRanks(groups [][]int) bool {
	ranks := t.optional("m2_rank")
	if ranks == nil {
		return false
	}
	return slices.ContainsFunc(groups, func(rows []int) bool {
		return slices.ContainsFunc(rows, func(row int) bool { return ranks[row] > float64(len(rows)) })
	})
}
