package normalize

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

const (
	fewestCompleteGenes = 100     // An eighth of them set the offsets.
	mostSteadyRows      = 100_000 // Of more, a fair sample of about so many stands in.
	steadyRounds        = 20
)

// Steady subtracts the SteadyOffsets from the columns. If there are none, it changes nothing and returns their error.
func Steady(y *mat.Dense) error {
	offsets, err := SteadyOffsets(y)
	if err == nil {
		apply(y, func(value float64, sample int) float64 { return value - offsets[sample] })
	}
	return err
}

// SteadyOffsets returns each sample's level in the genes that vary least. The offsets sum to 0, and suit a log scale.
//
// Median, Quantile and TMM assume that as many genes rise as fall. This assumes only that a good share of the
// well-expressed genes do not change. With x those genes' values less their means, each offset oⱼ starts at the median
// of xⱼ. Twenty times over, it then becomes the mean of xⱼ in the quarter of the genes with the least Σ(xⱼ − oⱼ)².
//
// It returns an error unless 100 genes are complete. A gene is not if it lacks a value, or if half of the samples or
// more share its lowest one, as in a gene that is off: its zeros would pass for steady at any depth.
func SteadyOffsets(y *mat.Dense) ([]float64, error) {
	genes, err := wellExpressed(y)
	if err != nil {
		return nil, err
	}
	_, samples := y.Dims()
	offsets := make([]float64, samples)
	eachColumn(genes, func(sample int, column []float64) { offsets[sample] = sorted.Median(column) })
	centre(offsets)
	for range steadyRounds {
		steadiest := nearestQuarter(genes, offsets)
		clear(offsets)
		for _, gene := range steadiest {
			floats.Add(offsets, genes.RawRowView(gene))
		}
		floats.Scale(1/float64(len(steadiest)), offsets)
		centre(offsets)
	}
	return offsets, nil
}

// wellExpressed returns the complete genes whose mean is above the median of their means, each less its mean.
func wellExpressed(y *mat.Dense) (*mat.Dense, error) {
	rows, samples := y.Dims()
	means := series.Missing(rows)
	for gene := range means {
		inFairSample := random.Mix(uint64(gene))%uint64(rows) < mostSteadyRows
		if inFairSample && isComplete(y.RawRowView(gene)) {
			means[gene] = series.Mean(y.RawRowView(gene))
		}
	}
	median := sorted.Median(means)
	high := series.Where(rows, func(gene int) bool { return means[gene] > median })
	complete := series.Present(means)
	if complete < fewestCompleteGenes || len(high) == 0 {
		return nil, fmt.Errorf("it needs %d genes that are expressed and have a value in every sample, and there are %d",
			fewestCompleteGenes, complete)
	}
	genes := series.Submatrix(y, high, series.Indices(samples))
	for gene := range high {
		centre(genes.RawRowView(gene))
	}
	return genes, nil
}

func isComplete(values []float64) bool {
	if slices.ContainsFunc(values, math.IsNaN) {
		return false
	}
	atLowest := series.Count(values, slices.Min(values))
	return atLowest == 1 || 2*atLowest < len(values)
}

// nearestQuarter returns the quarter of the genes, rounded up, with the least sum of squares about the offsets.
func nearestQuarter(genes *mat.Dense, offsets []float64) []int {
	rows, _ := genes.Dims()
	squares := make([]float64, rows)
	parallel.For(rows, 1024, func(first, end int) {
		deviations := make([]float64, len(offsets))
		for gene := first; gene < end; gene++ {
			floats.SubTo(deviations, genes.RawRowView(gene), offsets)
			squares[gene] = floats.Dot(deviations, deviations)
		}
	})
	return sorted.Ascending(squares)[:(rows+3)/4]
}

func centre(values []float64) { floats.AddConst(-series.Mean(values), values) }
