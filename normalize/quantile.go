package normalize

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// Median shifts each column so that its median is the mean of the columns'
// medians. It suits values on a log scale.
func Median(y *mat.Dense) {
	_, columns := y.Dims()
	medians := make([]float64, columns)
	eachColumn(y, func(i int, column []float64) { medians[i] = sorted.Median(column) })
	common := series.Mean(medians)
	apply(y, func(v float64, i int) float64 { return v - medians[i] + common })
}

// Quantile gives every column the same distribution: the mean of the columns'
// quantiles (Bolstad et al. 2003). A column with missing values is stretched to
// full length, and tied values get the quantile of their average rank.
func Quantile(y *mat.Dense) {
	rows, columns := y.Dims()
	target, used := make([]float64, rows), 0.0
	const batch = 16 // Columns are sorted in parallel, but added in order.
	for first := 0; first < columns; first += batch {
		ascending := make([][]float64, min(batch, columns-first))
		parallel.For(len(ascending), 1, func(k, _ int) { ascending[k] = sorted.Values(mat.Col(nil, first+k, y)) })
		for _, values := range ascending {
			if len(values) == 0 {
				continue
			}
			used++
			for g := range target {
				target[g] += stretched(values, float64(g), rows)
			}
		}
	}
	eachColumn(y, func(i int, column []float64) {
		n := series.Present(column)
		for g, rank := range sorted.Ranks(column) {
			if !math.IsNaN(rank) {
				y.Set(g, i, stretched(target, rank-1, n)/used)
			}
		}
	})
}

// stretched returns the value at a position, from 0, if ascending were stretched to n values.
func stretched(ascending []float64, position float64, n int) float64 {
	switch {
	case len(ascending) == n && position == math.Trunc(position):
		return ascending[int(position)]
	case n == 1:
		return sorted.Quantile(ascending, 0.5)
	}
	return sorted.Quantile(ascending, position/float64(n-1))
}
