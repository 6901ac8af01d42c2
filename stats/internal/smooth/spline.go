// Package smooth fits smooth curves through scatter plots.
package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// Spline fits y by a natural cubic spline in x with knots at quantiles, and
// returns the fitted values and the number of parameters. That is 4 with the
// intercept, or fewer below 30, 6 and 3 points. With no x it fits a constant.
func Spline(x, y []float64) (fitted []float64, parameters int) {
	n := len(y)
	fitted = slices.Repeat([]float64{series.Mean(y)}, n)
	ascending := sorted.Values(x)
	size := 1
	for _, enough := range []int{3, 6, 30} {
		if len(x) >= enough {
			size++
		}
	}
	size = min(size, len(slices.Compact(slices.Clone(ascending))))
	if size < 2 {
		return fitted, 1
	}
	knots := make([]float64, size)
	for k := range knots {
		knots[k] = sorted.Quantile(ascending, float64(k)/float64(size-1))
	}
	basis := [][]float64{slices.Repeat([]float64{1 / math.Sqrt(float64(n))}, n)}
	for _, v := range naturalBasis(x, slices.Compact(knots)) {
		before := floats.Norm(v, 2)
		for range 2 { // Gram–Schmidt, twice, to remove the rounding of the first pass.
			linear.ProjectOut(v, basis, nil)
		}
		if length := floats.Norm(v, 2); length > 1e-9*before {
			floats.Scale(1/length, v)
			floats.AddScaled(fitted, floats.Dot(v, y), v)
			basis = append(basis, v)
		}
	}
	return fitted, len(basis)
}

// naturalBasis returns the truncated power basis without its constant: x, and a
// curve for each inner knot that is linear beyond the outer ones.
func naturalBasis(x, knots []float64) [][]float64 {
	last := len(knots) - 1
	ramp := func(x float64, k int) float64 {
		d := max(x-knots[k], 0)
		return d * d * d / (knots[last] - knots[k])
	}
	columns := make([][]float64, last)
	for k := range columns {
		columns[k] = make([]float64, len(x))
		for i, v := range x {
			if k == 0 {
				columns[k][i] = v - knots[0]
			} else {
				columns[k][i] = ramp(v, k-1) - ramp(v, last-1)
			}
		}
	}
	return columns
}
