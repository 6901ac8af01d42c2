package adjust

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/screening"
)

// slight is the factor by which adjusted p-values may differ, and still lead to much the same list.
const slight = 1.1

// usualMethods are those that a column of adjusted p-values is compared with, besides BH.
var usualMethods = []func([]float64) []float64{
	screening.BY, screening.Holm, screening.Hochberg, screening.Bonferroni, screening.Sidak,
}

// An adjustment is a table's raw and adjusted p-values, from the smallest raw one up. Rows that lack either, such as
// those that DESeq2's independent filtering sets aside, were not part of it.
type adjustment struct{ raw, adjusted bounds }

// bounds hold the least and the most that numbers can have been, before they were rounded for the table.
type bounds struct{ low, high []float64 }

func newAdjustment(raw, adjusted []float64) adjustment {
	raw, adjusted = completePairs(raw, adjusted)
	order := series.Indices(len(raw))
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(raw[i], raw[j]), cmp.Compare(adjusted[i], adjusted[j]))
	})
	return adjustment{unrounded(series.Pick(raw, order)), unrounded(series.Pick(adjusted, order))}
}

// unrounded gives each probability half a unit of its last digit on either side, and at least single precision's.
// A 0 may have been anything below the smallest of the others.
func unrounded(values []float64) bounds {
	const singlePrecision = 1e-6
	smallest := 0.5
	for _, value := range values {
		if value > 0 {
			smallest = min(smallest, value)
		}
	}
	b := bounds{make([]float64, len(values)), make([]float64, len(values))}
	for i, value := range values {
		margin := smallest
		if value > 0 {
			margin = lastDigit(value)/2 + singlePrecision*value + 1e-300
		}
		b.low[i], b.high[i] = max(0, value-margin), min(1, value+margin)
	}
	return b
}

// lastDigit returns the unit of a positive number's last digit: 0.001 for 0.025. For 1, it is that of 0.9.
func lastDigit(value float64) float64 {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power) // FormatFloat always writes one.
	decimals := max(0, len(mantissa)-len("1."))
	return min(0.1, math.Pow10(exponent-decimals))
}

// coverage compares the adjusted p-values with what the rows at hand would give.
//
// With all n tests present, BH's and Storey's values are at most BH on these rows, and those of the other usual
// methods can be computed again. Beyond those, three things betray a larger table: an adjusted value above
// Bonferroni's n·p, raw p-values that end early while their adjusted values go on, and values that are
// above BH's and yet far too small for a familywise method.
func (a adjustment) coverage(anyMethod bool) CutKind {
	n := len(a.raw.low)
	bh := screening.BH(a.raw.high)
	matchesAll := func(method func([]float64) []float64) bool { return a.matches(method, 1) }
	if !exceeds(a.adjusted.low, bh, 1) || slices.ContainsFunc(usualMethods, matchesAll) {
		return Whole
	}
	aboveBonferroni := exceeds(a.adjusted.low, screening.Bonferroni(a.raw.high), 1)
	largestRaw := a.raw.high[n-1]
	endsEarly := largestRaw < 0.5 && slices.Max(a.adjusted.low) > largestRaw
	if anyMethod || !a.risesWithP() {
		const fewest = 10
		if aboveBonferroni && endsEarly && n >= fewest {
			return BestRowsOnly
		}
		return Whole
	}
	const far = 20
	farBelowHochberg := exceeds(screening.Hochberg(a.raw.low), a.adjusted.high, far)
	if !aboveBonferroni && !endsEarly && !farBelowHochberg {
		return Whole // It may be a familywise method that is not among the usual ones, such as Hommel's.
	}
	nearlyMatches := func(method func([]float64) []float64) bool { return a.matches(method, slight) }
	nearBH := sorted.Median(ratios(a.adjusted.low, bh)) <= slight
	if nearBH || (!endsEarly && slices.ContainsFunc(usualMethods, nearlyMatches)) {
		return RowsMissing
	}
	return BestRowsOnly
}

// exceeds reports whether any value is above its limit times a factor.
func exceeds(values, limits []float64, factor float64) bool {
	for i, limit := range limits {
		if values[i] > limit*factor {
			return true
		}
	}
	return false
}

// matches reports whether a method on these rows gives all the adjusted p-values, to within a factor.
// No method's values fall as the raw ones rise, so the raw bounds give bounds on them.
func (a adjustment) matches(method func([]float64) []float64, factor float64) bool {
	return !exceeds(method(a.raw.low), a.adjusted.high, factor) && !exceeds(a.adjusted.low, method(a.raw.high), factor)
}

// risesWithP reports whether the adjusted p-values can be a rising function of the raw ones.
func (a adjustment) risesWithP() bool {
	floor := 0.0
	for i, low := range a.adjusted.low {
		if a.adjusted.high[i] < floor {
			return false
		}
		floor = max(floor, low)
	}
	return true
}
