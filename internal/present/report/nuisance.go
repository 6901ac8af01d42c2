package report

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A term is a column of the model, as its entries that are not 0, scaled to length 1.
type term struct {
	samples  []int
	values   []float64
	nuisance bool
}

func newTerm(column []float64, nuisance bool) term {
	t := term{nuisance: nuisance, samples: series.Where(len(column), func(i int) bool { return column[i] != 0 })}
	t.values = series.Pick(column, t.samples)
	length := math.Sqrt(sumOfSquares(t.values))
	for i := range t.values {
		t.values[i] /= length
	}
	return t
}

func sumOfSquares(values []float64) (sum float64) {
	for _, value := range values {
		sum += float64(value * value)
	}
	return sum
}

// terms returns the model's columns, and the names of what is a nuisance in it: pairs, blocks, covariates, and the
// columns of a formula that no contrast asks about.
func (s *Study) terms() (terms []term, nuisances []string) {
	model := s.Model
	addLevels := func(factor *stats.Factor, nuisance bool) {
		for level := range factor.Levels {
			column := make([]float64, model.Samples)
			for _, sample := range series.Where(model.Samples, func(i int) bool { return factor.Codes[i] == level }) {
				column[sample] = 1
			}
			terms = append(terms, newTerm(column, nuisance))
		}
	}
	addCentred := func(covariate stats.Covariate, nuisance bool) {
		column, mean := slices.Clone(covariate.Values), series.Mean(covariate.Values)
		for sample := range column {
			column[sample] -= mean
		}
		terms = append(terms, newTerm(column, nuisance))
	}

	if model.Matrix == nil || FitsGroupMeans(model) {
		addLevels(s.groups(), false)
	} else {
		terms, nuisances = formulaTerms(model)
	}
	if model.Slope != nil {
		addCentred(*model.Slope, false)
	}
	for _, block := range model.Blocks {
		addLevels(&block, true)
		nuisances = append(nuisances, block.Name)
	}
	for _, covariate := range model.Covariates {
		addCentred(covariate, true)
		nuisances = append(nuisances, covariate.Name)
	}
	return terms, nuisances
}

func formulaTerms(model stats.Model) (terms []term, nuisances []string) {
	for index, column := range model.Matrix.Columns {
		asks := func(contrast stats.LinearContrast) bool { return contrast.Weights[index] != 0 }
		constant := slices.Min(column.Values) == slices.Max(column.Values)
		nuisance := !constant && !slices.ContainsFunc(model.Matrix.Contrasts, asks)
		terms = append(terms, newTerm(column.Values, nuisance))
		if nuisance {
			nuisances = []string{"the formula's terms that no contrast asks about"}
		}
	}
	return terms, nuisances
}

// withoutNuisance fits all terms to a gene's values, and takes away the nuisance terms' part, less its mean.
// Fitting them together keeps a group's effect whole where a batch holds more of one group. NaN stays NaN.
func withoutNuisance(values []float64, terms []term) []float64 {
	coefficients := leastSquares(values, terms)
	for index, t := range terms {
		if !t.nuisance {
			coefficients[index] = 0
		}
	}
	nuisance := combine(terms, coefficients, values)
	mean := series.Sum(nuisance) / float64(series.Present(values))
	adjusted := make([]float64, len(values))
	for sample, value := range values {
		adjusted[sample] = value - nuisance[sample] + mean
	}
	return adjusted
}

// combine returns Zβ, with 0 for each sample that has no value.
func combine(terms []term, coefficients, values []float64) []float64 {
	sums := make([]float64, len(values))
	for index, t := range terms {
		for i, sample := range t.samples {
			if !math.IsNaN(values[sample]) {
				sums[sample] += float64(coefficients[index] * t.values[i])
			}
		}
	}
	return sums
}

// leastSquares returns the shortest β that minimises |y − Zβ|² over the samples that have values. It uses conjugate
// gradients (Hestenes and Stiefel 1952), since a term for each of many pairs makes Z large and nearly empty.
func leastSquares(values []float64, terms []term) []float64 {
	const mostSteps, closeEnough = 200, 1e-20
	residuals := slices.Clone(values)
	for sample, value := range values {
		if math.IsNaN(value) {
			residuals[sample] = 0
		}
	}
	coefficients, direction := make([]float64, len(terms)), make([]float64, len(terms))
	total, previous := sumOfSquares(residuals), math.Inf(1)
	for range mostSteps {
		gradient := make([]float64, len(terms)) // Z′r.
		for index, t := range terms {
			for i, sample := range t.samples {
				gradient[index] += float64(t.values[i] * residuals[sample])
			}
		}
		size := sumOfSquares(gradient)
		if size <= closeEnough*total {
			break
		}
		for index := range direction {
			direction[index] = gradient[index] + float64(size/previous*direction[index])
		}
		change := combine(terms, direction, values)
		step := size / sumOfSquares(change)
		for index := range coefficients {
			coefficients[index] += float64(step * direction[index])
		}
		for sample := range residuals {
			residuals[sample] -= float64(step * change[sample])
		}
		previous = size
	}
	return coefficients
}
