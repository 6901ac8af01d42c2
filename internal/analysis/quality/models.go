package quality

import (
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// The checks try out other models than the study's. Those share its slices, so none is changed in place.

// unwhitened returns the design without its sample weights and random effect.
func unwhitened(design *stats.Design) (*stats.Design, error) {
	model := design.Model()
	if model.Random == nil && model.SampleWeights == nil {
		return design, nil
	}
	model.Random, model.Correlation, model.SampleWeights = nil, 0, nil
	return stats.NewDesign(model)
}

// termsOf returns what an unwhitened model fits, as factors and covariates alone. The groups, if any, are the first
// factor. They stand for those columns of a model matrix that are constant within them.
func termsOf(model stats.Model) (factors []stats.Factor, covariates []stats.Covariate) {
	factors, covariates = slices.Clone(model.Blocks), slices.Clone(model.Covariates)
	if model.Groups != nil {
		factors = slices.Insert(factors, 0, *model.Groups)
	}
	if model.Slope != nil {
		covariates = append(covariates, *model.Slope)
	}
	if model.Matrix != nil {
		for _, column := range model.Matrix.Columns {
			if model.Groups == nil || !determines(model.Groups.Codes, column.Values) {
				covariates = append(covariates, column)
			}
		}
	}
	return factors, covariates
}

// determines reports whether samples with the same code always have the same value.
func determines[T comparable](codes []int, values []T) bool {
	first := map[int]T{}
	for sample, code := range codes {
		value, seen := first[code]
		if !seen {
			first[code] = values[sample]
		} else if value != values[sample] {
			return false
		}
	}
	return true
}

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
