// Package sorted orders slices of numbers in which NaN means missing.
package sorted

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Ascending returns the indices of the values of x that are not NaN, from the
// smallest value up. Ties keep their order.
func Ascending(x []float64) []int { return order(x, 0) }

// Descending is like Ascending, from the largest value down.
func Descending(x []float64) []int { return order(x, math.MaxUint64) }

// Values returns the values of x that are not NaN, ascending, in a new slice.
func Values(x []float64) []float64 {
	return series.Pick(x, Ascending(x))
}

// Quantile interpolates the p-quantile of ascending values (Hyndman and Fan's
// type 7, the default of R). It is NaN if there are none.
func Quantile(ascending []float64, p float64) float64 {
	if len(ascending) == 0 {
		return math.NaN()
	}
	whole, part := math.Modf(p * float64(len(ascending)-1))
	i := int(whole)
	if part == 0 || ascending[i] == ascending[i+1] {
		return ascending[i]
	}
	return (1-part)*ascending[i] + part*ascending[i+1]
}

// Median returns the median of the values of x that are not NaN.
func Median(x []float64) float64 {
	values := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	if len(values) == 0 {
		return math.NaN()
	}
	half := (len(values) + 1) / 2
	lower := NthSmallest(values, half)
	if len(values)%2 == 1 {
		return lower
	}
	return Quantile([]float64{lower, slices.Min(values[half:])}, 0.5)
}

// Ranks returns the ranks of x, from 1. Tied values share their average rank,
// and NaN stays NaN.
func Ranks(x []float64) []float64 {
	ranks := slices.Clone(x)
	indices := Ascending(x)
	for lo := 0; lo < len(indices); {
		hi := lo + 1
		for hi < len(indices) && x[indices[hi]] == x[indices[lo]] {
			hi++
		}
		for _, i := range indices[lo:hi] {
			ranks[i] = float64(lo+1+hi) / 2
		}
		lo = hi
	}
	return ranks
}

// Permutations counts the distinct orders of ascending values: n!/(n₁!·n₂!·…), if they occur n₁, n₂, … times.
// It may be infinite.
func Permutations[T comparable](ascending []T) float64 {
	ways := 1.0
	equal := 0.0 // The values so far that equal this one.
	for i, value := range ascending {
		if i > 0 && value != ascending[i-1] {
			equal = 0
		}
		equal++
		ways = math.Round(ways * float64(i+1) / equal)
	}
	return ways
}

// NextPermutation steps values on in dictionary order. After the last it starts again, and reports false.
func NextPermutation[T cmp.Ordered](values []T) bool {
	tail := len(values) - 1 // The start of the longest tail that never rises.
	for tail > 0 && values[tail-1] >= values[tail] {
		tail--
	}
	slices.Reverse(values[tail:])
	if tail == 0 {
		return false
	}
	above := tail
	for values[above] <= values[tail-1] {
		above++
	}
	values[tail-1], values[above] = values[above], values[tail-1]
	return true
}

// Partition moves the values under the bound to the front, and returns their number.
func Partition(values []float64, bound float64) int {
	under := 0
	for i, value := range values {
		// A swap that is always made, and a count that compiles to no branch, leave nothing to mispredict.
		values[i] = values[under]
		values[under] = value
		step := 0
		if value < bound {
			step = 1
		}
		under += step
	}
	return under
}

// NthSmallest returns the n-th smallest value, counting from 1, and moves the n smallest to the front.
// The values must not be NaN.
func NthSmallest(values []float64, n int) float64 {
	for {
		first, middle, last := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(first, middle), min(max(first, middle), last)) // Their median.
		under := Partition(values, pivot)
		if n <= under {
			values = values[:under]
			continue
		}
		if math.IsInf(pivot, 1) {
			return pivot
		}
		atMost := under + Partition(values[under:], math.Nextafter(pivot, math.Inf(1)))
		if n <= atMost {
			return pivot
		}
		values, n = values[atMost:], n-atMost
	}
}
