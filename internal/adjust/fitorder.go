package adjust

import (
	"math"
	"slices"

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
