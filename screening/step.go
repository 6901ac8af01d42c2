package screening

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A bound gives the smallest α at which p passes, as the i-th smallest of m
// p-values. The count i starts at 1.
type bound func(p, i, m float64) float64

// bounds returns the indices of p from the smallest value up, and in that order each one's bound, at most 1.
func bounds(p []float64, smallestAlpha bound) (order []int, alphas []float64) {
	order = sorted.Ascending(p)
	alphas = make([]float64, len(order))
	m := float64(len(order))
	parallel.For(len(order), 1<<14, func(from, to int) {
		for step := from; step < to; step++ {
			alphas[step] = p[order[step]] // On its own, this loop's cache misses overlap.
		}
		for step := from; step < to; step++ {
			alphas[step] = min(1, smallestAlpha(alphas[step], float64(step+1), m))
		}
	})
	return order, alphas
}

// stepDown adjusts p for a procedure that starts at the smallest p-value and stops at the
// first one that fails. An adjusted p-value is the largest bound up to its own step.
func stepDown(p []float64, smallestAlpha bound) []float64 {
	order, alphas := bounds(p, smallestAlpha)
	adjusted := slices.Clone(p) // It keeps the NaNs.
	largest := 0.0
	for step, i := range order {
		largest = max(largest, alphas[step])
		adjusted[i] = largest
	}
	return adjusted
}

// stepUp adjusts p for a procedure that rejects up to the last p-value that
// passes. An adjusted p-value is the smallest bound from its own step on.
func stepUp(p []float64, smallestAlpha bound) []float64 {
	order, alphas := bounds(p, smallestAlpha)
	adjusted := slices.Clone(p) // It keeps the NaNs.
	smallest := 1.0
	for step, i := range slices.Backward(order) {
		smallest = min(smallest, alphas[step])
		adjusted[i] = smallest
	}
	return adjusted
}
