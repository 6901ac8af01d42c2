package adjust

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/ordering"
)

// A priority is what favours some tests over others: an order, or weights.
type priority struct {
	column  string    // Empty for the rows' own order.
	subject string    // Names it in a message.
	key     []float64 // By row; the largest is favoured most.
	remedy  string
}

// priorities returns those that a method is about to use.
func priorities(rows int, method *catalog.Procedure, tuning Tuning, settings catalog.Settings) []priority {
	const blind = "a column that was fixed beforehand or is blind to the groups"
	var used []priority
	if followsOrder(method) {
		order, subject := series.Indices(rows), "the order of the rows"
		if settings.By != nil {
			// Tests that tie keep the order of their rows, so that is inspected too.
			order, subject = ordering.Descending(settings.By), "the order of --by "+words.Quote(tuning.By)
		}
		key := series.Missing(rows)
		for place, row := range order {
			key[row] = -float64(place)
		}
		remedy := "give --by " + blind + ", or choose a method that needs no order, such as holm or bh"
		used = append(used, priority{tuning.By, subject, key, remedy})
	}
	if weighsByColumn(method) && settings.By != nil && settings.Eta != 0 {
		subject := "the weighting by --by " + words.Quote(tuning.By)
		used = append(used, priority{tuning.By, subject, settings.By, "give --by " + blind + ", or leave it out"})
	}
	if settings.Weights != nil {
		subject := "the weighting by --weights " + words.Quote(tuning.Weights)
		remedy := "give --weights " + blind + ", or leave it out"
		used = append(used, priority{tuning.Weights, subject, settings.Weights, remedy})
	}
	return used
}

// checkPriority looks for signs that an order or weights are not independent of the true hypotheses' p-values.
func (in *inspection) checkPriority(favour priority) error {
	tests := in.tests
	followed := tests.resultFollowedBy(favour)
	if followed != "" {
		return in.report(&fault{
			cause:  favour.subject + " follows " + followed + ", which voids the guarantee",
			remedy: favour.remedy,
			unless: favour.subject + " owes nothing to these results",
		})
	}
	const suspicious, fewest = 0.9, 20
	agreement := -rankCorrelation(favour.key, tests.p)
	if series.Present(tests.p) >= fewest && agreement >= suspicious {
		in.log.Warnf("%s agrees closely with the p-values (rank correlation %.2f); "+
			"the guarantee holds only if it owes nothing to these results", favour.subject, agreement)
	}
	return in.report(tests.varianceFault(favour))
}

// resultFollowedBy names the result of the tests that a priority follows, or returns "" if it finds none.
func (t *testTable) resultFollowedBy(favour priority) string {
	results := t.resultColumns()
	if slices.Contains(results, t.spelling(favour.column)) {
		return "the test's own result"
	}
	if sortedBy(t.p, favour.key) || predictsLargeP(favour.key, t.p) {
		return "the p-values"
	}
	tied := t.optional(t.spelling(favour.column)) // An order has broken the column's ties, which hides this.
	if tied != nil && sortedBy(t.p, tied) {
		return "the p-values"
	}
	for _, name := range results {
		values := t.optional(name)
		if values != nil && (sortedBy(values, favour.key) || sortedBy(magnitudes(values), favour.key)) {
			return words.Quote(name) + ", a result of the test"
		}
	}
	return ""
}

// resultColumns names the columns that are known to depend on the comparison of the groups.
func (t *testTable) resultColumns() []string {
	results := []string{t.spelling(t.pName), t.spelling(t.signName)}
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
