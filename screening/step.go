package screening

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/sorted"
)

// A bound gives the smallest α at which p passes, as the i-th smallest of m
// p-values. The count i starts at 1.
type bound func(p, i, m float64) float64

// stepDown adjusts p for a procedure that starts at the smallest p-value and
// stops at the first one that fails.
func stepDown(p []float64, least bound) []float64 {
	adjusted, order := slices.Clone(p), sorted.Ascending(p)
	running := 0.0
	for i, j := range order {
		running = max(running, least(p[j], float64(i+1), float64(len(order))))
		adjusted[j] = min(running, 1)
	}
	return adjusted
}

// stepUp adjusts p for a procedure that rejects up to the last p-value that passes.
func stepUp(p []float64, least bound) []float64 {
	adjusted, order := slices.Clone(p), sorted.Ascending(p)
	running := 1.0
	for i, j := range slices.Backward(order) {
		running = min(running, least(p[j], float64(i+1), float64(len(order))))
		adjusted[j] = running
	}
	return adjusted
}
