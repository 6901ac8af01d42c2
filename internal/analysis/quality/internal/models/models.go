// Package models has what the checks share. They try out other models than the study's. Those share its slices,
// so none is changed in place.
package models

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats"
)

// Unwhitened returns the design without its sample weights and random effect.
func Unwhitened(design *stats.Design) (*stats.Design, error) {
	model := design.Model()
	if model.Random == nil && model.SampleWeights == nil {
		return design, nil
	}
	model.Random, model.Correlation, model.SampleWeights = nil, 0, nil
	return stats.NewDesign(model)
}

// Terms returns what an Unwhitened model fits, as factors and covariates alone. The groups, if any, are the first
// factor. They stand for those columns of a model matrix that are constant within them.
func Terms(model stats.Model) (factors []stats.Factor, covariates []stats.Covariate) {
	factors, covariates = slices.Clone(model.Blocks), slices.Clone(model.Covariates)
	if model.Groups != nil {
		factors = slices.Insert(factors, 0, *model.Groups)
	}
	if model.Slope != nil {
		covariates = append(covariates, *model.Slope)
	}
	if model.Matrix != nil {
		for _, column := range model.Matrix.Columns {
			if model.Groups == nil || !Determines(model.Groups.Codes, column.Values) {
				covariates = append(covariates, column)
			}
		}
	}
	return factors, covariates
}

// Determines reports whether samples with the same code always have the same value.
func Determines[T comparable](codes []int, values []T) bool {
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

// EvenSteps returns at most so many of the indices 0…n−1, evenly spread.
func EvenSteps(n, most int) []int {
	picked := make([]int, min(n, most))
	for k := range picked {
		picked[k] = k * n / len(picked)
	}
	return picked
}

// Dense copies rows, of which there must be some, into a matrix.
func Dense(rows [][]float64) *mat.Dense {
	dense := mat.NewDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		dense.SetRow(i, row)
	}
	return dense
}
