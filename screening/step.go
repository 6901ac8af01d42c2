package screening

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A bound gives the smallest α at which p passes, as the i-th smallest of m
// p-values. The count i starts at 1.
type bound func(p, i, m float64) float64

// bounds returns the order of p, and its bounds in that order.
func bounds(p []float64, least bound) (order []int, alphas []float64) {
	order = sorted.Ascending(p)
	alphas = make([]float64, len(order))
	parallel.For(len(order), 1<<14, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			alphas[i] = p[order[i]] // On its own, this loop's cache misses overlap.
		}
		for i := lo; i < hi; i++ {
			alphas[i] = min(1, least(alphas[i], float64(i+1), float64(len(order))))
		}
	})
	return order, alphas
}

// stepDown adjusts p for a procedure that starts at the smallest p-value and
// stops at the first one that fails.
func stepDown(p []float64, least bound) []float64 {
	order, alphas := bounds(p, least)
	adjusted, running := slices.Clone(p), 0.0
	for i, j := range order {
		running = max(running, alphas[i])
		adjusted[j] = running
	}
	return adjusted
}

// stepUp adjusts p for a procedure that rejects up to the last p-value that passes.
func stepUp(p []float64, least bound) []float64 {
	order, alphas := bounds(p, least)
	adjusted, running := slices.Clone(p), 1.0
	for i, j := range slices.Backward(order) {
		running = min(running, alphas[i])
		adjusted[j] = running
	}
	return adjusted
}
