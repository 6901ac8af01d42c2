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
	_, samples := y.Dims()
	medians := make([]float64, samples)
	eachColumn(y, func(sample int, column []float64) { medians[sample] = sorted.Median(column) })
	common := series.Mean(medians)
	apply(y, func(value float64, sample int) float64 { return value - medians[sample] + common })
}

// Quantile gives every column the same distribution: the mean of the columns'
// quantiles (Bolstad et al. 2003). A column with missing values is stretched to
// full length, and tied values get the quantile of their average rank.
func Quantile(y *mat.Dense) {
	sums, columns := sumQuantiles(y)
	eachColumn(y, func(sample int, column []float64) {
		present := series.Present(column)
		for gene, rank := range sorted.Ranks(column) {
			if !math.IsNaN(rank) {
				y.Set(gene, sample, stretched(sums, rank-1, present)/columns)
			}
		}
	})
}

// sumQuantiles adds up the sorted columns, each stretched to full length. It also counts those that have any value.
func sumQuantiles(y *mat.Dense) (sums []float64, columns float64) {
	genes, samples := y.Dims()
	sums = make([]float64, genes)
	const batch = 16 // Columns are sorted in parallel, but added in order.
	for first := 0; first < samples; first += batch {
		ascending := make([][]float64, min(batch, samples-first))
		parallel.For(len(ascending), 1, func(i, _ int) {
			ascending[i] = sorted.Values(mat.Col(nil, first+i, y))
		})
		for _, values := range ascending {
			if len(values) == 0 {
				continue
			}
			columns++
			for position := range sums {
				sums[position] += stretched(values, float64(position), genes)
			}
		}
	}
	return sums, columns
}

// stretched returns the value at a position, from 0, if ascending were stretched or shrunk to n values.
// That is its quantile at position/(n−1), and its median if n is 1.
func stretched(ascending []float64, position float64, n int) float64 {
	switch {
	case len(ascending) == n && position == math.Trunc(position):
		return ascending[int(position)]
	case n == 1:
		return sorted.Quantile(ascending, 0.5)
	}
	return sorted.Quantile(ascending, position/float64(n-1))
}
