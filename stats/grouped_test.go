package stats

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

// manyGroups returns a model of 12 groups of 4. By the seed, it has blocks, a covariate and sample weights.
func manyGroups(seed uint64) Model {
	const groups, size = 12, 4
	generator := random.Draw(seed, 0)
	factor := func(levels int, code func(sample int) int) Factor {
		f := Factor{Levels: make([]string, levels)}
		for level := range f.Levels {
			f.Levels[level] = string(rune('a' + level))
		}
		for sample := range groups * size {
			f.Codes = append(f.Codes, code(sample))
		}
		return f
	}
	positives := func() (values []float64) {
		for range groups * size {
			values = append(values, math.Exp(generator.NormFloat64()))
		}
		return values
	}
	byGroup := factor(groups, func(sample int) int { return sample % groups })
	model := Model{Samples: groups * size, Groups: &byGroup}
	for block := range int(seed % 3) {
		model.Blocks = append(model.Blocks, factor(4-block, func(int) int { return generator.IntN(4 - block) }))
	}
	if seed%2 == 1 {
		model.Covariates = []Covariate{{Values: positives()}}
	}
	if seed%5 < 2 {
		model.SampleWeights = positives()
	}
	return model
}

// resultsOf lists every number that a factorisation gives for a gene, or nothing if it cannot be estimated.
func resultsOf(factored factorisation, matrix *modelMatrix, values, weights []float64) []float64 {
	factored.factor(weights)
	df, estimable := factored.residualDF()
	if !estimable {
		return nil
	}
	residuals, leverages := slices.Clone(values), make([]float64, len(values))
	fit := factored.solve(residuals, make([]float64, matrix.strata), make([]float64, len(matrix.tested)))
	factored.writeLeverages(leverages)
	summary := []float64{float64(df), float64(fit.DF), fit.RSS, fit.Explained, factored.logDeterminant()}
	return slices.Concat(summary, fit.Effects, residuals, factored.unscaled(), leverages)
}

func TestAGroupedBasisGivesWhatThePlainOneDoes(t *testing.T) {
	hidden := 0
	const models, genes = 30, 20
	for seed := range uint64(models) {
		matrix, err := manyGroups(seed).matrix()
		if err != nil || !matrix.groupingPays() {
			t.Fatalf("model %d is not grouped: %v", seed, err)
		}
		grouped, plain := newGroupedBasis(matrix), newBasis(matrix)
		for gene := range genes {
			generator := random.Draw(seed, 1+gene)
			values, weights := make([]float64, matrix.samples), make([]float64, matrix.samples)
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
