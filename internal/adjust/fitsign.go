package adjust

import (
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// checkSigns looks for signs that the p-values did not test. If the user named their column, that is a fault.
// If it was only recognised, it is dropped.
func (in *inspection) checkSigns(named bool) error {
	tests := in.tests
	if tests.sign == nil {
		return nil
	}
	reason := tests.whySignIsUntested()
	if reason == "" {
		return nil
	}
	column := words.Quote(tests.signName)
	if named {
		return in.report(&fault{
			cause:  "--sign " + column + " gives no direction, since " + reason,
			remedy: "leave --sign out, or test that one comparison on its own",
			unless: "the p-values test the sign of " + column,
		})
	}
	in.log.Warnf("no directions are given after all: %s. For the direction of %s, test that one comparison on its own",
		reason, column)
	tests.sign, tests.signName = nil, ""
	return nil
}

// whySignIsUntested returns a reason, or "" if it finds none.
func (t *testTable) whySignIsUntested() string {
	foldChanges := 0
	for _, name := range t.table.Names() {
		if strings.HasPrefix(name, "logFC.") {
			foldChanges++
		}
	}
	oneCoefficient := t.has("logFC") || t.has("t")
	hasNegative := slices.ContainsFunc(t.sign, isNegative)
	unsigned := []string{"F", "f", "LR", "test_stat"}

	switch p := t.spelling(t.pName); {
	case p == "PValue" && foldChanges > 1 && !oneCoefficient:
		return "edgeR tested several coefficients at once"
	case p == "P.Value" && t.has("F") && !oneCoefficient:
		return "limma's F tests several coefficients at once"
	case p == "pval" && t.has("test_stat") && t.has("degrees_free"):
		return "sleuth's likelihood-ratio test compares whole models"
	case slices.Contains([]string{"p_anova", "p_screen", "p_kfwer"}, p) && t.hasSeveralContrastsInARow():
		return words.Quote(p) + " tests all groups at once"
	case slices.Contains(unsigned, t.spelling(t.signName)) && !hasNegative:
		return "that statistic is positive whichever way a gene changes"
	case p == "pvalue" && t.has("log2FoldChange"):
		return t.whyDESeq2SignIsUntested()
	default:
		return ""
	}
}

func isNegative(x float64) bool { return x < 0 }

// hasSeveralContrastsInARow reads that from the column pattern of gxpipe's genes.tsv, as in "up,none".
func (t *testTable) hasSeveralContrastsInARow() bool {
	return slices.ContainsFunc(t.cells("pattern"), hasComma)
}

// whyDESeq2SignIsUntested tells DESeq2's likelihood-ratio test from its Wald test, whose table has the same columns.
// Beside the former, DESeq2 shows one fold change of the model, which need not be among those tested.
func (t *testTable) whyDESeq2SignIsUntested() string {
	const otherTest = "the p-values do not follow the fold changes, as happens with DESeq2's likelihood-ratio test"
	statistic := t.optional("stat")
	wald := magnitudes(ratios(t.optional("log2FoldChange"), t.optional("lfcSE")))
	if statistic == nil {
		if significantWithoutChange(t.p, wald) {
			return otherTest
		}
		return ""
	}
	if isWald(statistic, t.p) {
		return ""
	}
	const sameTest = 0.95 // On one coefficient, the two tests rank the genes alike.
	switch df := chiSquaredDF(statistic, t.p); {
	case df == 0:
		return ""
	case df > 1:
		return "the p-values are from a likelihood-ratio test of " + words.Count(df, "coefficient") + " at once"
	case t.spelling(t.signName) == "stat":
		return "a likelihood-ratio statistic is positive whichever way a gene changes"
	case len(wald) > 0 && rankCorrelation(statistic, wald) >= sameTest:
		return ""
	default:
		return otherTest
	}
}

// isWald reports whether most p-values are the normal tails of their statistics. A negative statistic proves nothing,
// since a likelihood ratio's can fall a little below 0.
func isWald(statistic, p []float64) bool {
	rows, matches := informativeRows(p), 0
	for _, row := range rows {
		if agrees(dist.Normal(statistic[row]), p[row]) {
			matches++
		}
	}
	return 2*matches > len(rows)
}

// informativeRows returns those whose p-values can tell one distribution from another.
func informativeRows(p []float64) []int {
	return series.Where(len(p), func(row int) bool { return p[row] > 0 && p[row] < 0.9 })
}

// agrees reports whether two p-values are the same, but for the rounding of a table.
func agrees(computed, given float64) bool { return math.Abs(computed/given-1) <= 0.1 }

// chiSquaredDF returns the degrees of freedom on which most of the p-values are the χ² tails of their statistics,
// or 0 if there are none. It looks at no more than 200 rows.
func chiSquaredDF(statistic, p []float64) int {
	const mostDF, mostRows = 200, 200
	rows := informativeRows(p)
	stride := 1 + len(rows)/mostRows
	best, bestMatches := 0, len(rows)/stride/2
	for df := 1; df <= mostDF; df++ {
		matches := 0
		for i := 0; i < len(rows); i += stride {
			tail := dist.F(statistic[rows[i]]/float64(df), float64(df), math.Inf(1))
			if agrees(tail, p[rows[i]]) {
				matches++
			}
		}
		if matches > bestMatches {
			best, bestMatches = df, matches
		}
	}
	return best
}

// significantWithoutChange reports whether a twentieth of the clearly significant genes, and at least five, have a fold
// change within one standard error of 0. A test of that fold change could not call them.
func significantWithoutChange(p, wald []float64) bool {
	significant, unchanged := 0, 0
	for row, z := range wald {
		if p[row] <= 1e-4 {
			significant++
			if z < 1 {
				unchanged++
			}
		}
	}
	return unchanged >= 5 && 20*unchanged >= significant
}
