package normalize

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// Libraries returns each sample's total count. It returns a *ValueError for a
// count that is negative or missing, and for a sample with no counts.
func Libraries(counts *mat.Dense) ([]float64, error) {
	bad := find(counts, func(count float64) bool { return !(count >= 0) || math.IsInf(count, 1) })
	if bad != nil {
		bad.Problem = "the count is missing"
		if bad.Value < 0 {
			bad.Problem = fmt.Sprintf("the count %v is negative", bad.Value)
		}
		return nil, bad
	}
	genes, samples := counts.Dims()
	libraries := make([]float64, samples)
	for gene := range genes {
		floats.Add(libraries, counts.RawRowView(gene))
	}
	if empty := slices.Index(libraries, 0); empty >= 0 {
		return nil, &ValueError{Row: -1, Column: empty, Problem: "the library is empty"}
	}
	return libraries, nil
}

// Expressed is ExpressedAt with 10 reads, as in edgeR's filterByExpr.
func Expressed(counts *mat.Dense, libraries []float64, smallestGroup float64) []bool {
	return ExpressedAt(counts, libraries, smallestGroup, 10)
}

// ExpressedAt applies the filter of Chen, Lun and Smyth (2016). A gene is kept if
// it has 15 reads in all, and the CPM of minCount reads in a median library in as many
// samples as the smallest group has. Beyond 10 samples, 70% of the rest suffice.
func ExpressedAt(counts *mat.Dense, libraries []float64, smallestGroup, minCount float64) []bool {
	const (
		readsInAll  = 15
		largeGroup  = 10
		shareBeyond = 0.7
		rounding    = 1e-14
	)
	samplesNeeded := smallestGroup
	if smallestGroup > largeGroup {
		samplesNeeded = largeGroup + (smallestGroup-largeGroup)*shareBeyond
	}
	leastShare := minCount / sorted.Median(libraries)
	genes, _ := counts.Dims()
	keep := make([]bool, genes)
	for gene := range keep {
		row := counts.RawRowView(gene)
		expressedIn := 0.0
		for sample, count := range row {
			if count/libraries[sample] >= leastShare { // In the median library, just minCount reads must pass.
				expressedIn++
			}
		}
		keep[gene] = expressedIn >= samplesNeeded-rounding && series.Sum(row) >= readsInAll-rounding
	}
	return keep
}

// LogCPM returns log2 counts per million. In a library of size N that is
//
//	log2(10⁶·(count + a)/(N + 2a)),  where a = 2N/mean(N).
//
// The prior count a damps the low counts.
func LogCPM(counts *mat.Dense, libraries []float64) *mat.Dense {
	meanSize := series.Mean(libraries)
	priors := make([]float64, len(libraries))
	logMillions := make([]float64, len(libraries))
	for sample, size := range libraries {
		priors[sample] = 2 * size / meanSize
		logMillions[sample] = math.Log2((size + 2*priors[sample]) / 1e6)
	}
	y := mat.DenseCopyOf(counts)
	apply(y, func(count float64, sample int) float64 {
		return math.Log(count+priors[sample])*math.Log2E - logMillions[sample]
	})
	return y
}
