// Package series has small helpers for slices of numbers in which NaN means missing.
package series

import "math"

// Present counts the values of x that are not NaN.
func Present(x []float64) int {
	n := 0
	for _, v := range x {
		if !math.IsNaN(v) {
			n++
		}
	}
	return n
}

// Missing returns n NaNs.
func Missing(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.NaN()
	}
	return x
}

// Mean returns the mean of the values of x that are not NaN, or NaN if there are none.
func Mean(x []float64) float64 {
	sum, n := 0.0, 0.0
	for _, v := range x {
		if !math.IsNaN(v) {
			sum += v
			n++
		}
	}
	return sum / n
}

// Harmonic returns 1 + 1/2 + … + 1/n.
func Harmonic(n int) float64 {
	sum := 0.0
	for j := n; j > 0; j-- {
		sum += 1 / float64(j)
	}
	return sum
}

// Pick returns x[i] for each i of indices.
func Pick[T any](x []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = x[i]
	}
	return picked
}
