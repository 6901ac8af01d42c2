package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

const cubic = 3

// naturalSpline returns df columns that span, with an intercept, the natural cubic splines in x whose knots are at
// the quantiles 0, 1/df, …, 1 of x. They are those of R's ns(x, df), so that the coefficients agree too.
// It reports false if two knots coincide. x must be finite.
//
// The cubic B-splines, less the first, span all splines that are 0 at the smallest x. A natural spline also has no
// curvature at either end. Two reflections turn those two constraints onto the first two axes, which are dropped.
func naturalSpline(x []float64, df int) ([][]float64, bool) {
	ascending := sorted.Values(x)
	low, high := ascending[0], ascending[len(ascending)-1]
	knots := slices.Repeat([]float64{low}, cubic+1)
	for j := 1; j <= df; j++ {
		knot := sorted.Quantile(ascending, float64(j)/float64(df))
		if knot <= knots[len(knots)-1] {
			return nil, false
		}
		knots = append(knots, knot)
	}
	knots = append(knots, high, high, high)

	first := reflector(bSplines(knots, low, 2)[1:])
	atHigh := bSplines(knots, high, 2)[1:]
	reflect(atHigh, first)
	second := reflector(atHigh[1:])

	columns := make([][]float64, df)
	for _, value := range x {
		row := bSplines(knots, value, 0)[1:]
		reflect(row, first)
		reflect(row[1:], second)
		for j := range columns {
			columns[j] = append(columns[j], row[2+j])
		}
	}
	return columns, true
}

// bSplines returns a derivative of each cubic B-spline at x, by the recursion of de Boor (1972). With wᵢ = tᵢ₊ₖ − tᵢ,
//
//	Bᵢ,ₖ = (x − tᵢ)/wᵢ·Bᵢ,ₖ₋₁ + (tᵢ₊ₖ₊₁ − x)/wᵢ₊₁·Bᵢ₊₁,ₖ₋₁   and   B′ᵢ,ₖ = k/wᵢ·Bᵢ,ₖ₋₁ − k/wᵢ₊₁·Bᵢ₊₁,ₖ₋₁.
func bSplines(knots []float64, x float64, derivative int) []float64 {
	interval := cubic
	for interval < len(knots)-cubic-2 && x >= knots[interval+1] {
		interval++
	}
	values := make([]float64, len(knots)-1)
	values[interval] = 1
	for degree := 1; degree <= cubic; degree++ {
		next := make([]float64, len(values)-1)
		for i := interval - degree + 1; i <= interval; i++ { // The others are 0 at x.
			share := values[i] / (knots[i+degree] - knots[i])
			toOwn, toEarlier := x-knots[i], knots[i+degree]-x
			if degree > cubic-derivative {
				toOwn, toEarlier = float64(degree), -float64(degree)
			}
			next[i] += toOwn * share
			next[i-1] += toEarlier * share
		}
		values = next
	}
	return values
}

// reflector returns the unit normal of Householder's reflection, which turns a vector onto the first axis.
func reflector(vector []float64) []float64 {
	normal := slices.Clone(vector)
	length := floats.Norm(vector, 2)
	if vector[0] != 0 {
		length = math.Copysign(length, vector[0])
	}
	normal[0] += length
	floats.Scale(1/floats.Norm(normal, 2), normal)
	return normal
}

func reflect(vector, normal []float64) {
	floats.AddScaled(vector, -2*floats.Dot(vector, normal), normal)
}
