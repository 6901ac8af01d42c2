package normalize

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// TMM returns the scaling factors of Robinson and Oshlack (2010), whose product
// is 1. A library's effective size is its total times its factor.
func TMM(counts *mat.Dense, libraries []float64) []float64 {
	reference := tmmReference(counts, libraries)
	base := mat.Col(nil, reference, counts)
	factors := make([]float64, len(libraries))
	eachColumn(counts, func(i int, column []float64) {
		factors[i] = trimmedMeanRatio(column, base, libraries[i], libraries[reference])
	})
	centre := series.Mean(factors)
	for i, f := range factors {
		factors[i] = math.Exp2(f - centre)
	}
	return factors
}

// tmmReference picks the sample whose upper quartile is closest to the mean
// one. If most quartiles are 0, it picks the largest sum of root counts.
func tmmReference(counts *mat.Dense, libraries []float64) int {
	rows, _ := counts.Dims()
	seen := series.Where(rows, func(g int) bool { return floats.Max(counts.RawRowView(g)) > 0 })
	quartiles, roots := make([]float64, len(libraries)), make([]float64, len(libraries))
	eachColumn(counts, func(i int, column []float64) {
		quartiles[i] = sorted.Quantile(sorted.Values(series.Pick(column, seen)), 0.75) / libraries[i]
		for _, count := range column {
			roots[i] += math.Sqrt(count)
		}
	})
	if sorted.Median(quartiles) < 1e-20 {
		return floats.MaxIdx(roots)
	}
	return floats.NearestIdx(quartiles, series.Mean(quartiles))
}

// trimmedMeanRatio returns the mean log2 ratio of a sample to the reference,
// weighted by precision, without the outer 30% of ratios and 5% of abundances.
func trimmedMeanRatio(sample, base []float64, total, baseTotal float64) float64 {
	var ratio, abundance, variance []float64
	for g, a := range sample {
		if b := base[g]; a > 0 && b > 0 {
			share, baseShare := a/total, b/baseTotal
			ratio, abundance = append(ratio, log2(share/baseShare)), append(abundance, log2(share)+log2(baseShare))
			variance = append(variance, (total-a)/total/a+(baseTotal-b)/baseTotal/b)
		}
	}
	n := float64(len(ratio))
	within := func(rank, trim float64) bool {
		cut := math.Floor(n * trim)
		return rank >= cut+1 && rank <= n-cut
	}
	var sum, weight float64
	abundanceRanks := sorted.Ranks(abundance)
	for g, rank := range sorted.Ranks(ratio) {
		if within(rank, 0.3) && within(abundanceRanks[g], 0.05) {
			sum += ratio[g] / variance[g]
			weight += 1 / variance[g]
		}
	}
	if mean := sum / weight; !math.IsNaN(mean) {
		return mean
	}
	return 0
}

// log2 keeps its precision near 1, where math.Log2 loses enough to make ties.
func log2(x float64) float64 {
	if x > 0.25 && x < 4 {
		return math.Log(x) / math.Ln2
	}
	return math.Log2(x)
}
