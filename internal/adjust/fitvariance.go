package adjust

import (
	"math"
	"regexp"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// An order by M2, or by any other spread of a gene's values, is independent of the ordinary t and F, whose size does
// not change with the gene's scale. A moderated test shrinks a large variance, so its p-value is too small for
// the very genes that such an order puts first.

// inspectVariance finds p-values that are not valid in an order, or with weights, that follow the genes' variances.
func (t *Tests) inspectVariance(favour *Priority) {
	if t.has("p_kfwer") {
		favour.FollowsM2 = !t.isOrdinary() && t.followsM2(favour)
		return
	}
	program := t.moderatingProgram()
	if program != "" && t.followsVariance(favour) {
		favour.Moderator = program
	}
}

// isOrdinary reports whether the p-values of one of gxpipe's tables come from the same tests as its p_kfwer.
func (t *Tests) isOrdinary() bool {
	p := t.P
	if t.spelling(t.PName) == "p_screen" && t.has("p_anova") { // The screen has the variances of the overall test.
		p = t.optional("p_anova")
	}
	ordinary := t.optional("p_kfwer")
	if p == nil || ordinary == nil {
		return true
	}
	for row := range p {
		if math.Abs(p[row]-ordinary[row]) > 1e-6*ordinary[row] { // False for a row with a NaN.
			return false
		}
	}
	return true
}

// The rank correlation from which a key is taken for a measure of spread, and the rows that this needs.
const (
	likeSpread       = 0.7
	fewestCorrelated = 20
)

var spreadName = regexp.MustCompile(
	`(?i)^(row|gene|total|overall)?[._ ]?(m2|s2|vars?|variances?|sds?|stdev|sigma|iqrs?|mads?|cv|order_key)$`)

func (t *Tests) followsM2(favour *Priority) bool {
	if spreadName.MatchString(favour.Column) {
		return true
	}
	for _, name := range []string{"m2", "order_key"} {
		spread := t.optional(name)
		if series.Present(spread) >= fewestCorrelated && rankCorrelation(favour.key, spread) >= likeSpread {
			return true
		}
	}
	return false
}

// moderatingProgram names the program that wrote the p-values, if it is one that moderates variances.
func (t *Tests) moderatingProgram() string {
	switch name := t.spelling(t.PName); {
	case name == "P.Value" && (t.has("AveExpr") || t.has("B") || t.has("adj.P.Val")):
		return "limma"
	case name == "pvalue" && t.has("baseMean"):
		return "DESeq2"
	case name == "PValue" && t.has("logCPM"):
		return "edgeR"
	case name == "pval" && t.has("smooth_sigma_sq"):
		return "sleuth"
	default:
		return ""
	}
}

// followsVariance goes by the column's name, or else by the standard errors of the genes that do not change.
func (t *Tests) followsVariance(favour *Priority) bool {
	if spreadName.MatchString(favour.Column) {
		return true
	}
	for _, name := range []string{"AveExpr", "baseMean", "mean_obs"} {
		mean := t.optional(name)
		if mean != nil && rankCorrelation(favour.key, mean) > 0.99 { // The programs can allow for a trend in the mean.
			return false
		}
	}
	standardErrors, rows := t.standardErrors(), largeRows(t.P)
	if standardErrors == nil || len(rows) < fewestCorrelated {
		return false
	}
	return rankCorrelation(series.Pick(favour.key, rows), series.Pick(standardErrors, rows)) >= likeSpread
}

// standardErrors returns those of DESeq2 or sleuth, or limma's logFC/t. It returns nil if the table has none.
func (t *Tests) standardErrors() []float64 {
	for _, name := range []string{"lfcSE", "se_b"} {
		if t.has(name) {
			return t.optional(name)
		}
	}
	return ratios(t.optional("logFC"), t.optional("t"))
}

// ratios returns x/y by row, or nil if either is nil.
func ratios(x, y []float64) []float64 {
	if x == nil || y == nil {
		return nil
	}
	return floats.DivTo(make([]float64, len(x)), x, y)
}
