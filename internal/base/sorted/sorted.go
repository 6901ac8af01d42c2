// Package sorted orders slices of numbers in which NaN means missing.
package sorted

import (
	"cmp"
	"math"
	"slices"
)

// Ascending returns the indices of the values of x that are not NaN, from the
// smallest value up. Ties keep their order.
func Ascending(x []float64) []int { return order(x, 0) }

// Descending is like Ascending, from the largest value down.
func Descending(x []float64) []int { return order(x, math.MaxUint64) }

type entry struct {
	key   uint64
	index int
}

func order(x []float64, flip uint64) []int {
	entries := make([]entry, 0, len(x))
	for i, v := range x {
		if !math.IsNaN(v) {
			entries = append(entries, entry{key(v) ^ flip, i})
		}
	}
	const radixPaysFrom = 512
	byKey := func(a, b entry) int { return cmp.Compare(a.key, b.key) }
	if len(entries) < radixPaysFrom {
		slices.SortStableFunc(entries, byKey)
	} else if !slices.IsSortedFunc(entries, byKey) {
		entries = radixSort(entries)
	}
	indices := make([]int, len(entries))
	for i, e := range entries {
		indices[i] = e.index
	}
	return indices
}

// key maps numbers to integers in the same order. Both zeros share a key.
func key(v float64) uint64 {
	if v >= 0 {
		return math.Float64bits(v) | 1<<63
	}
	return ^math.Float64bits(v)
}

func radixSort(entries []entry) []entry {
	const bits, mask = 11, 1<<11 - 1
	spare := make([]entry, len(entries))
	for shift := 0; shift < 64; shift += bits {
		var starts [mask + 1]int
		for _, e := range entries {
			starts[e.key>>shift&mask]++
		}
		total := 0
		for digit, n := range starts {
			starts[digit], total = total, total+n
		}
		for _, e := range entries {
			digit := e.key >> shift & mask
			spare[starts[digit]] = e
			starts[digit]++
		}
		entries, spare = spare, entries
	}
	return entries
}

// Values returns the values of x that are not NaN, ascending, in a new slice.
func Values(x []float64) []float64 {
	indices := Ascending(x)
	values := make([]float64, len(indices))
	for i, j := range indices {
		values[i] = x[j]
	}
	return values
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
func Median(x []float64) float64 { return Quantile(Values(x), 0.5) }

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
