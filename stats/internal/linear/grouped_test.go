package linear

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// manyGroups returns the matrix of 12 groups of 4. By the seed, it has strata, covariates and sample weights.
func manyGroups(seed uint64) *Matrix {
	const groups, samples = 12, 48
	generator := random.Draw(seed, 0)
	positives := func() (values []float64) {
		for range samples {
			values = append(values, math.Exp(generator.NormFloat64()))
		}
		return values
	}
	matrix := &Matrix{Samples: samples, Strata: 1 + int(seed%4), Intercept: true}
	indicators := series.Zeros(groups, samples)
	for sample := range samples {
		indicators[sample%groups][sample] = 1
		matrix.GroupOf = append(matrix.GroupOf, sample%groups)
		matrix.StratumOf = append(matrix.StratumOf, generator.IntN(matrix.Strata))
	}
	matrix.Tested = indicators[1:]
	for range seed % 3 {
		matrix.Nuisance = append(matrix.Nuisance, positives())
	}
	if seed%5 < 2 {
		matrix.SampleWeights = positives()
	}
	return matrix
}

// resultsOf lists every number that a factorisation gives for a gene, or nothing if it cannot be estimated.
func resultsOf(factored Factorisation, matrix *Matrix, values, weights []float64) []float64 {
	factored.factor(weights)
	df, estimable := factored.residualDF()
	if !estimable {
		return nil
	}
	residuals, leverages := slices.Clone(values), make([]float64, len(values))
	fit := factored.Solve(residuals, make([]float64, matrix.Strata), make([]float64, len(matrix.Tested)))
	factored.WriteLeverages(leverages)
	summary := []float64{float64(df), float64(fit.DF), fit.RSS, fit.Explained, factored.LogDeterminant()}
	return slices.Concat(summary, fit.Effects, residuals, factored.Unscaled(), leverages)
}

func TestAGroupedQRGivesWhatThePlainOneDoes(t *testing.T) {
	t.Parallel()
	hidden := 0
	const models, genes = 30, 20
	for seed := range uint64(models) {
		matrix := manyGroups(seed)
		if !matrix.groupingPays() {
			t.Fatalf("model %d is not grouped", seed)
		}
		grouped, plain := newGroupedQR(matrix), newQR(matrix)
		for gene := range genes {
			generator := random.Draw(seed, 1+gene)
			values, weights := make([]float64, matrix.Samples), make([]float64, matrix.Samples)
			for sample := range values {
				if generator.Float64() >= 0.6*float64(gene)/genes { // The last genes lack the most.
					values[sample] = generator.NormFloat64()
					weights[sample] = math.Exp(float64(gene%2) * 2 * generator.NormFloat64())
				}
			}
			got, want := resultsOf(grouped, matrix, values, weights), resultsOf(plain, matrix, values, weights)
			same := func(a, b float64) bool { return approx.Absolute(a, b, 1e-10*max(1, math.Abs(b))) }
			if !slices.EqualFunc(got, want, same) {
				t.Fatalf("model %d, gene %d: got %v, want %v", seed, gene, got, want)
			}
			if want == nil {
				hidden++
			}
		}
	}
	if hidden == 0 || hidden > models*genes/2 {
		t.Errorf("missing values hid an effect of %d genes, so one of the two cases is hardly tested", hidden)
	}
}
