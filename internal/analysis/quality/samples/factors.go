package samples

import (
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// crossed returns the factor with a level for each combination of the factors' levels that occurs.
func crossed(factors []stats.Factor) stats.Factor {
	combinations := make([]string, len(factors[0].Codes))
	for _, factor := range factors {
		for sample, code := range factor.Codes {
			combinations[sample] += strconv.Itoa(code) + "."
		}
	}
	levels, codes := names.Distinct(combinations)
	return stats.Factor{Name: "cells", Levels: levels, Codes: codes}
}

// membersOf returns the samples of each level.
func membersOf(factor stats.Factor) [][]int {
	return series.Members(factor.Codes, len(factor.Levels))
}

// residualOf returns what a design leaves of a vector that has no missing value.
func residualOf(design *stats.Design, values []float64) []float64 {
	residuals, _ := design.Residuals([][]float64{values})
	return residuals[0]
}

// leveragesOf returns the diagonal of a design's hat matrix.
func leveragesOf(design *stats.Design) []float64 {
	_, leverages := design.Residuals(series.Zeros(1, design.Model().Samples))
	return leverages[0]
}

// fitsExactly reports whether a sample with this leverage has no residual, as the only one of its group has none.
func fitsExactly(leverage float64) bool { return leverage > 1-1e-8 }

// without returns a copy of items that lacks one of them.
func without[T any](items []T, index int) []T {
	return series.Pick(items, series.Where(len(items), func(i int) bool { return i != index }))
}
