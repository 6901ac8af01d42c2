package adjust

import (
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/ordering"
)

// A Priority is what favours some tests over others: an order, or weights.
// It must be independent of the true hypotheses' p-values.
type Priority struct {
	Flag, Column string // The column is empty for the rows' own order.
	IsOrder      bool

	// At most one of these signs that it is not independent is set:
	IsResult  bool   // Its column is a result of the test.
	FollowsP  bool   // It follows the p-values,
	Follows   string // or the result of this name,
	FollowsM2 bool   // or M2, while the test is not the ordinary one,
	Moderator string // or the variances, which this program moderates.

	// Agreement is its rank correlation with the small p-values, if that is suspiciously high, and else 0.
	Agreement float64

	key []float64 // By row; the largest is favoured most.
}

// priorities inspects those that the method is about to use.
func (t *Tests) priorities() []Priority {
	rule, settings := t.Rule, t.settings
	var used []Priority
	if rule.Method.Uses("by") && !rule.WeighsByColumn() {
		order := series.Indices(len(t.P))
		if settings.By != nil {
			order = ordering.Descending(settings.By) // Tests that tie keep the rows' order, so that is inspected too.
		}
		key := series.Missing(len(t.P)) // A row with no value of --by has no place.
		for place, row := range order {
			key[row] = -float64(place)
		}
		used = append(used, Priority{Flag: "by", Column: rule.Tuning.By, IsOrder: true, key: key})
	}
	if rule.WeighsByColumn() && settings.By != nil && settings.Eta != 0 {
		used = append(used, Priority{Flag: "by", Column: rule.Tuning.By, key: settings.By})
	}
	if settings.Weights != nil {
		used = append(used, Priority{Flag: "weights", Column: rule.Tuning.Weights, key: settings.Weights})
	}
	for i := range used {
		t.inspect(&used[i])
	}
	return used
}

// inspect sets the first sign of dependence that it finds.
func (t *Tests) inspect(favour *Priority) {
	results, column := t.resultColumns(), t.spelling(favour.Column)
	if slices.Contains(results, column) {
		favour.IsResult = true
		return
	}
	tied := t.optional(column) // An order has broken the column's ties, which can hide that it is sorted.
	if sortedBy(t.P, favour.key) || predictsLargeP(favour.key, t.P) || (tied != nil && sortedBy(t.P, tied)) {
		favour.FollowsP = true
		return
	}
	for _, name := range results {
		values := t.optional(name)
		if values != nil && (sortedBy(values, favour.key) || sortedBy(magnitudes(values), favour.key)) {
			favour.Follows = name
			return
		}
	}
	const suspicious = 0.9
	agreement := -rankCorrelation(favour.key, t.P)
	if series.Present(t.P) >= fewestCorrelated && agreement >= suspicious {
		favour.Agreement = agreement
	}
	t.inspectVariance(favour)
}

// resultColumns names the columns that are known to depend on the comparison of the groups.
func (t *Tests) resultColumns() []string {
	results := []string{t.spelling(t.PName), t.spelling(t.SignName)}
	for _, known := range knownColumns {
		if t.has(known.p) {
			results = slices.Concat(results, []string{known.p}, known.signs, known.statistics)
		}
	}
	for _, adjusted := range t.adjustedColumns() {
		results = append(results, adjusted.name)
	}
	slices.Sort(results)
	return slices.DeleteFunc(slices.Compact(results), func(name string) bool { return name == "" || !t.has(name) })
}

func magnitudes(values []float64) []float64 {
	absolute := make([]float64, len(values))
	for i, value := range values {
		absolute[i] = math.Abs(value)
	}
	return absolute
}

// fewestSorted is the number of distinct values that are not taken to be in order by chance.
const fewestSorted = 10

// sortedBy reports whether the values only rise, or only fall, as the key rises, and that is no accident: they could
// be arranged in at least 10! ways. Values whose keys tie may come in any order. A row with a NaN is skipped.
func sortedBy(values, key []float64) bool {
	values, key = completePairs(values, key)
	order := sorted.Ascending(values)
	values, key = series.Pick(values, order), series.Pick(key, order)
	rises := neverFalls(key, values)
	slices.Reverse(values)
	slices.Reverse(key)
	if !rises && !neverFalls(key, values) {
		return false
	}
	return min(logArrangements(values), logArrangements(key)) >= logFactorial(fewestSorted)-1e-9
}

// neverFalls reports whether x never falls from one run of equal labels to a later one.
func neverFalls(x, labels []float64) bool {
	floor, highest := math.Inf(-1), math.Inf(-1)
	for i, value := range x {
		if i > 0 && labels[i] != labels[i-1] {
			floor = highest
		}
		if value < floor {
			return false
		}
		highest = max(highest, value)
	}
	return true
}

// logArrangements returns the logarithm of n!/(n₁! n₂! …), where n₁, n₂, … count the equal values. With fewer than
// three distinct values it returns 0: a few favoured tests may well be the best ones.
func logArrangements(values []float64) float64 {
	counts := map[float64]int{}
	logarithm := logFactorial(len(values))
	for _, value := range values {
		counts[value]++
		logarithm -= math.Log(float64(counts[value]))
	}
	if len(counts) < 3 {
		return 0
	}
	return logarithm
}

func logFactorial(n int) float64 {
	logarithm, _ := math.Lgamma(float64(n + 1))
	return logarithm
}

// An order by M2, or by any other spread of a gene's values, is independent of the ordinary t and F, whose size does
// not change with the gene's scale. A moderated test shrinks a large variance, so its p-value is too small for
// the very genes that such an order puts first.

// inspectVariance finds p-values that are not valid in an order, or with weights, that follow the genes' variances.
func (t *Tests) inspectVariance(favour *Priority) {
	namesSpread := spreadName.MatchString(favour.Column)
	if t.has("p_kfwer") {
		favour.FollowsM2 = !t.isOrdinary() && (namesSpread || t.followsM2(favour))
		return
	}
	program := t.moderatingProgram()
	if program != "" && (namesSpread || t.followsVariance(favour)) {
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

// followsVariance goes by the standard errors of the genes that do not change.
func (t *Tests) followsVariance(favour *Priority) bool {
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
