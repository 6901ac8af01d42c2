package screening

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A bound gives the smallest α at which p passes, as the i-th smallest of m
// p-values. The count i starts at 1.
type bound func(p, i, m float64) float64

// stepDown adjusts p for a procedure that starts at the smallest p-value and stops at the
// first one that fails. An adjusted p-value is the largest bound up to its own step, but at most 1.
func stepDown(p []float64, smallestAlpha bound) []float64 {
	order := sorted.Ascending(p)
	adjusted := slices.Clone(p) // It keeps the NaNs.
	largest, m := 0.0, float64(len(order))
	for step, i := range order {
		if largest < 1 { // Most of a genome's p-values come after that.
			largest = min(1, max(largest, smallestAlpha(p[i], float64(step+1), m)))
		}
		adjusted[i] = largest
	}
	return adjusted
}

// stepUp adjusts p for a procedure that rejects up to the last p-value that
// passes. An adjusted p-value is the smallest bound from its own step on.
func stepUp(p []float64, smallestAlpha bound) []float64 {
	order := sorted.Ascending(p)
	adjusted := slices.Clone(p) // It keeps the NaNs.
	smallest, m := 1.0, float64(len(order))
	for step, i := range slices.Backward(order) {
		smallest = min(smallest, smallestAlpha(adjusted[i], float64(step+1), m))
		adjusted[i] = smallest
	}
	return adjusted
}
