package adjust

import (
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A SignFault says why the p-values did not test the signs.
type SignFault struct {
	Cause        SignCause
	P            string // The column of p-values, for AllGroups.
	Coefficients int    // Those tested, for SeveralCoefficients.
}

// A SignCause is a kind of test, or of statistic, that has no direction.
type SignCause int

// The causes. The last three are of DESeq2's likelihood-ratio test.
const (
	SignIsTested        SignCause = iota
	EdgeRSeveral                  // edgeR tested several coefficients.
	LimmaF                        // So did limma.
	SleuthRatio                   // sleuth compared whole models.
	AllGroups                     // It is gxpipe's overall test.
	UnsignedStatistic             // The signs are an F or the like.
	SeveralCoefficients           // The χ² has several degrees of freedom.
	UnsignedRatio                 // The signs are the χ² itself.
	OtherCoefficient              // The fold change is not the one that was tested.
)

func (t *Tests) findSignFault() SignFault {
	if t.Sign == nil {
		return SignFault{}
	}
	foldChanges := 0
	for _, name := range t.Table.Names() {
		if strings.HasPrefix(name, "logFC.") {
			foldChanges++
		}
	}
	oneCoefficient := t.has("logFC") || t.has("t")
	hasNegative := slices.ContainsFunc(t.Sign, func(sign float64) bool { return sign < 0 })
	unsigned := []string{"F", "f", "LR", "test_stat"}

	switch p := t.spelling(t.PName); {
	case p == "PValue" && foldChanges > 1 && !oneCoefficient:
		return SignFault{Cause: EdgeRSeveral}
	case p == "P.Value" && t.has("F") && !oneCoefficient:
		return SignFault{Cause: LimmaF}
	case p == "pval" && t.has("test_stat") && t.has("degrees_free"):
		return SignFault{Cause: SleuthRatio}
	case slices.Contains([]string{"p_anova", "p_screen", "p_kfwer"}, p) && t.hasSeveralContrastsInARow():
		return SignFault{Cause: AllGroups, P: p}
	case slices.Contains(unsigned, t.spelling(t.SignName)) && !hasNegative:
		return SignFault{Cause: UnsignedStatistic}
	case p == "pvalue" && t.has("log2FoldChange"):
		return t.deseq2SignFault()
	default:
		return SignFault{}
	}
}

// hasSeveralContrastsInARow reads that from the column pattern of gxpipe's genes.tsv, as in "up,none".
func (t *Tests) hasSeveralContrastsInARow() bool {
	return slices.ContainsFunc(t.cells("pattern"), func(cell string) bool { return strings.Contains(cell, ",") })
}

// deseq2SignFault tells DESeq2's likelihood-ratio test from its Wald test, whose table has the same columns.
// Beside the former, DESeq2 shows one fold change of the model, which need not be among those tested.
func (t *Tests) deseq2SignFault() SignFault {
	statistic := t.optional("stat")
	wald := magnitudes(ratios(t.optional("log2FoldChange"), t.optional("lfcSE")))
	if statistic == nil && significantWithoutChange(t.P, wald) {
		return SignFault{Cause: OtherCoefficient}
	}
	if statistic == nil || isWald(statistic, t.P) {
		return SignFault{}
	}
	const sameTest = 0.95 // On one coefficient, the two tests rank the genes alike.
	switch df := chiSquaredDF(statistic, t.P); {
	case df == 0:
		return SignFault{}
	case df > 1:
		return SignFault{Cause: SeveralCoefficients, Coefficients: df}
	case t.spelling(t.SignName) == "stat":
		return SignFault{Cause: UnsignedRatio}
	case len(wald) > 0 && rankCorrelation(statistic, wald) >= sameTest:
		return SignFault{}
	default:
		return SignFault{Cause: OtherCoefficient}
	}
}

// isWald reports whether most p-values are the normal tails of their statistics. A negative statistic proves nothing,
// since a likelihood ratio's can fall a little below 0.
func isWald(statistic, p []float64) bool {
	rows := informativeRows(p)
	return 2*agreeing(p, rows, func(row int) float64 { return dist.Normal(statistic[row]) }) > len(rows)
}

// informativeRows returns those whose p-values can tell one distribution from another.
func informativeRows(p []float64) []int {
	return series.Where(len(p), func(row int) bool { return p[row] > 0 && p[row] < 0.9 })
}

// agreeing counts the rows whose p-value is their tail, but for the rounding of a table.
func agreeing(p []float64, rows []int, tail func(row int) float64) int {
	return len(series.Where(len(rows), func(i int) bool { return math.Abs(tail(rows[i])/p[rows[i]]-1) <= 0.1 }))
}

// chiSquaredDF returns the degrees of freedom on which most of the p-values are the χ² tails of their statistics,
// or 0 if there are none. It looks at no more than 200 rows.
func chiSquaredDF(statistic, p []float64) int {
	const mostDF, mostRows = 200, 200
	rows := informativeRows(p)
	stride := 1 + len(rows)/mostRows
	best, bestMatches := 0, len(rows)/stride/2
	rows = series.Pick(rows, series.Where(len(rows), func(i int) bool { return i%stride == 0 }))
	for df := 1; df <= mostDF; df++ {
		tail := func(row int) float64 { return dist.F(statistic[row]/float64(df), float64(df), math.Inf(1)) }
		matches := agreeing(p, rows, tail)
		if matches > bestMatches {
			best, bestMatches = df, matches
		}
	}
	return best
}

// significantWithoutChange reports whether a twentieth of the clearly significant genes, and at least five, have a fold
// change within one standard error of 0. A test of that fold change could not call them.
func significantWithoutChange(p, wald []float64) bool {
	significant := series.Where(len(wald), func(row int) bool { return p[row] <= 1e-4 })
	unchanged := len(series.Where(len(significant), func(i int) bool { return wald[significant[i]] < 1 }))
	return unchanged >= 5 && 20*unchanged >= len(significant)
}
