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

// log2 is all but correctly rounded, as C's is. Many genes have equal ratios but for rounding, so its last bit decides
// which of them are trimmed, and math.Log2 would move a factor from edgeR's in the fifth digit.
//
// With x = m·2ᵉ and s = (m − 1)/(m + 1), it is e + (2/ln 2)·(s + s³/3 + s⁵/5 + …). What rounding takes from the leading
// terms is carried along, in the variables called low.
func log2(x float64) float64 {
	const scale, scaleLow = 2.8853900817779268, 4.0710547481862066e-17 // They add up to 2/ln 2.
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = 2*m, exponent-1
	}
	sum := m + 1
	sumLow := m - (sum - 1)
	s := (m - 1) / sum
	sLow := math.FMA(-s, sumLow, math.FMA(-s, sum, m-1)) / sum

	square, rest := s*s, 0.0
	for n := 25.0; n > 1; n -= 2 {
		rest = math.FMA(rest, square, 1/n)
	}
	high := float64(s * scale)
	low := math.FMA(s, scaleLow, math.FMA(s, scale, -high))
	low = math.FMA(scale, math.FMA(float64(s*square), rest, sLow/math.FMA(-s, s, 1)), low)
	e := float64(exponent)
	whole := e + high
	return whole + (high - (whole - e) + low)
}
