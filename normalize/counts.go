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
	if e := find(counts, func(v float64) bool { return !(v >= 0) || math.IsInf(v, 1) }); e != nil {
		if e.Problem = "the count is missing"; e.Value < 0 {
			e.Problem = fmt.Sprintf("the count %v is negative", e.Value)
		}
		return nil, e
	}
	rows, columns := counts.Dims()
	sizes := make([]float64, columns)
	for g := range rows {
		floats.Add(sizes, counts.RawRowView(g))
	}
	if i := slices.Index(sizes, 0); i >= 0 {
		return nil, &ValueError{Row: -1, Column: i, Problem: "the library is empty"}
	}
	return sizes, nil
}

// Expressed applies the filter of Chen, Lun and Smyth (2016). A gene is kept if
// it has 15 reads in all, and the CPM of 10 reads in a median library in as many
// samples as the smallest group has. Beyond 10 samples, 70% of the rest suffice.
func Expressed(counts *mat.Dense, libraries []float64, smallestGroup float64) []bool {
	const slack = 1e-14
	needed := smallestGroup
	if needed > 10 {
		needed = 10 + (needed-10)*0.7
	}
	cutoff := 10 / sorted.Median(libraries) * 1e6
	rows, _ := counts.Dims()
	keep := make([]bool, rows)
	for g := range keep {
		row, enough := counts.RawRowView(g), 0.0
		for i, count := range row {
			if count*1e6/libraries[i] >= cutoff {
				enough++
			}
		}
		keep[g] = enough >= needed-slack && series.Sum(row) >= 15-slack
	}
	return keep
}

// LogCPM returns log2 counts per million. A prior count of 2, scaled by each
// library's relative size, damps the low counts.
func LogCPM(counts *mat.Dense, libraries []float64) *mat.Dense {
	priors, totals := make([]float64, len(libraries)), make([]float64, len(libraries))
	for i, size := range libraries {
		priors[i] = 2 * size / series.Mean(libraries)
		totals[i] = math.Log2((size + 2*priors[i]) / 1e6)
	}
	y := mat.DenseCopyOf(counts)
	apply(y, func(count float64, i int) float64 { return math.Log(count+priors[i])*math.Log2E - totals[i] })
	return y
}
