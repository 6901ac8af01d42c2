package adjust

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// isLarge reports whether a p-value is most likely that of a true hypothesis. However good an honest order is at
// finding effects, it knows nothing about these. Those near 1 are left out, since constant genes pile up there.
func isLarge(p float64) bool { return p > 0.5 && p < 0.99 }

func largeRows(p []float64) []int {
	return series.Where(len(p), func(row int) bool { return isLarge(p[row]) })
}

// predictsLargeP reports whether the key tells the large p-values apart, as only a result of the test can.
// It must do so among its favoured half too: an honest order ends with the genes that are hardly expressed,
// whose tests have no chance, and that does no harm.
func predictsLargeP(key, p []float64) bool {
	const (
		largeShare   = 0.25
		someShare    = 0.05
		beyondChance = 1e-6
	)
	rows := largeRows(p)
	key, p = completePairs(series.Pick(key, rows), series.Pick(p, rows))
	share, chance := explainedShare(key, p)
	favoured := sorted.Descending(key)[:len(key)/2]
	favouredShare, _ := explainedShare(series.Pick(key, favoured), series.Pick(p, favoured))
	favouredAreBlind := favouredShare < someShare // Not so if they tie, and their share is NaN.
	return share >= largeShare && chance <= beyondChance && !favouredAreBlind
}

// explainedShare cuts n p-values into g ≤ 20 bins by their key. It returns the share of their ranks' variance that
// lies between the bins, ε² = 1 − (SSW/(n−g)) / (SST/(n−1)), and the p-value of the F test of that. Unlike a
// correlation, this also finds a signed statistic, which has the small p-values at both ends.
// Both results are NaN with fewer than two bins.
func explainedShare(key, p []float64) (share, chance float64) {
	n := float64(len(p))
	bins := make([][]float64, min(20, int(math.Sqrt(n))))
	pRanks := sorted.Ranks(p)
	for i, rank := range sorted.Ranks(key) {
		bin := int((rank - 1) / n * float64(len(bins)))
		bins[bin] = append(bins[bin], pRanks[i])
	}
	var within, groups float64
	for _, bin := range bins {
		if len(bin) > 0 {
			within += sumOfSquares(bin)
			groups++
		}
	}
	if groups < 2 {
		return math.NaN(), math.NaN()
	}
	total := sumOfSquares(pRanks)
	residual := within / (n - groups)
	share = 1 - residual/(total/(n-1))
	f := (total - within) / (groups - 1) / residual
	return share, dist.F(f, groups-1, n-groups)
}

// sumOfSquares returns Σ(x − mean)².
func sumOfSquares(x []float64) float64 { return float64(len(x)) * stat.PopVariance(x, nil) }

// rankCorrelation returns Spearman's correlation over the complete pairs. It is NaN if x or y is constant.
func rankCorrelation(x, y []float64) float64 {
	x, y = completePairs(x, y)
	if len(x) < 2 {
		return math.NaN()
	}
	return stat.Correlation(sorted.Ranks(x), sorted.Ranks(y), nil)
}

// completePairs returns copies of x and y without the places where either is NaN.
func completePairs(x, y []float64) (completeX, completeY []float64) {
	complete := series.Where(len(x), func(i int) bool { return !math.IsNaN(x[i]) && !math.IsNaN(y[i]) })
	return series.Pick(x, complete), series.Pick(y, complete)
}
