package normalize

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// TMM returns the scaling factors of Robinson and Oshlack (2010), whose product
// is 1. A library's effective size is its total times its factor. The counts
// must be such as Libraries accepts.
func TMM(counts *mat.Dense, libraries []float64) []float64 {
	chosen := tmmReference(counts, libraries)
	reference := library{counts: mat.Col(nil, chosen, counts), size: libraries[chosen]}
	logFactors := make([]float64, len(libraries))
	eachColumn(counts, func(sample int, column []float64) {
		logFactors[sample] = trimmedMeanRatio(library{counts: column, size: libraries[sample]}, reference)
	})
	centre := series.Mean(logFactors)
	factors := make([]float64, len(libraries))
	for sample, logFactor := range logFactors {
		factors[sample] = math.Exp2(logFactor - centre)
	}
	return factors
}

// A library is the counts of one sample, with their total.
type library struct {
	counts []float64
	size   float64
}

// tmmReference picks the sample whose upper quartile, as a share of its library, is closest
// to the mean one. If most quartiles are 0, it picks the largest sum of root counts.
func tmmReference(counts *mat.Dense, libraries []float64) int {
	genes, _ := counts.Dims()
	detected := series.Where(genes, func(gene int) bool { return floats.Max(counts.RawRowView(gene)) > 0 })
	quartiles := make([]float64, len(libraries))
	rootSums := make([]float64, len(libraries))
	eachColumn(counts, func(sample int, column []float64) {
		ascending := sorted.Values(series.Pick(column, detected))
		quartiles[sample] = sorted.Quantile(ascending, 0.75) / libraries[sample]
		for _, count := range column {
			rootSums[sample] += math.Sqrt(count)
		}
	})
	if sorted.Median(quartiles) < 1e-20 {
		return floats.MaxIdx(rootSums)
	}
	return floats.NearestIdx(quartiles, series.Mean(quartiles))
}

// trimmedMeanRatio returns the weighted mean Σ(M/v)/Σ(1/v), or 0 if there is none. For
// a gene with a > 0 of the sample's N reads and b > 0 of the reference's R reads,
//
//	the ratio      M = log2((a/N)/(b/R)),
//	the abundance  A = log2(a/N) + log2(b/R),
//	the variance   v = (N−a)/(Na) + (R−b)/(Rb).
//
// It leaves out the 30% of the genes at either end of M, and the 5% at either end of A.
func trimmedMeanRatio(sample, reference library) float64 {
	var ratios, abundances, variances []float64
	for gene, a := range sample.counts {
		b := reference.counts[gene]
		if !(a > 0 && b > 0) {
			continue
		}
		share := a / sample.size
		referenceShare := b / reference.size
		ratios = append(ratios, log2(share/referenceShare))
		abundances = append(abundances, log2(share)+log2(referenceShare))
		variances = append(variances, (sample.size-a)/sample.size/a+(reference.size-b)/reference.size/b)
	}

	n := float64(len(ratios))
	survives := func(rank, trim float64) bool {
		trimmed := math.Floor(n * trim)
		return rank >= trimmed+1 && rank <= n-trimmed
	}
	ratioRanks := sorted.Ranks(ratios)
	abundanceRanks := sorted.Ranks(abundances)
	var sum, weight float64
	for gene, ratio := range ratios {
		if survives(ratioRanks[gene], 0.3) && survives(abundanceRanks[gene], 0.05) {
			sum += ratio / variances[gene]
			weight += 1 / variances[gene]
		}
	}
	mean := sum / weight
	if math.IsNaN(mean) {
		return 0
	}
	return mean
}

// log2 keeps its precision near 1, where math.Log2 loses enough to make ties.
func log2(x float64) float64 {
	if x > 0.25 && x < 4 {
		return math.Log(x) / math.Ln2
	}
	return math.Log2(x)
}
