package sorted

import "math"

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
