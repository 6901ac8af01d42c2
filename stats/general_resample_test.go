package stats_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats"
)

// A lone gene shows both that the statistic is that of generalised least squares, and that the rotations have its distribution.
// Under a random effect they have it given the residuals' lengths between and within the levels, which is not t's.
func TestResampleFollowsTheWhitenedFit(t *testing.T) {
	t.Parallel()
	weighted, patients := nestedModel(t)
	weighted.SampleWeights = readNumbers(t, "expected/nested/estimates.tsv").RawRowView(2)[1:]
	correlated := weighted
	correlated.Random, correlated.Correlation = patients, 0.4
	y := readNumbers(t, "nested/missing.tsv")
	for _, model := range []stats.Model{weighted, correlated} {
		design := designOf(t, model)
		for gene := range 40 { // One gene alone has no prior, so its Q is the p-value of its t.
			row := mat.NewDense(1, 26, y.RawRowView(gene))
			fits, err := design.Fit(row, stats.Options{})
			noError(t, err)
			options := stats.ResampleOptions{K: 1, Draws: 2000}
			resampled, err := design.Resample(t.Context(), fits, stats.WholeMatrix(row), options)
			noError(t, err)
			p := testsOf(t, design, y.RawRowView(gene), stats.Options{}).P
			agree(t, "Q", 1e-8, resampled.Q, p...)
			if model.Random == nil {
				agree(t, "the share of rotations", 0.05, resampled.P, p...) // Over four standard errors.
			}
			if !resampled.Contrasts[0].Rotated {
				t.Fatal("whitened samples were permuted")
			}
		}
	}
}

// With patients of equal size, a contrast between patients is a t test on their means, whatever correlation is assumed.
func TestRotationsUnderARandomEffectHaveTheDistributionOfTheMeans(t *testing.T) {
	t.Parallel()
	groups := &stats.Factor{Name: "group", Levels: []string{"a", "b"}, Codes: []int{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1}}
	patients := &stats.Factor{Name: "patient", Levels: make([]string, 6), Codes: []int{0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5}}
	row := mat.NewDense(1, 12, []float64{0.9, 1.1, 1.8, 2.2, 2.9, 3.1, 2.7, 3.3, 3.9, 4.1, 4.8, 5.2})
	design := designOf(t, stats.Model{Samples: 12, Groups: groups, Random: patients, Correlation: 0.1})
	fits, err := design.Fit(row, stats.Options{})
	noError(t, err)
	options := stats.ResampleOptions{K: 1, Draws: 20_000}
	resampled, err := design.Resample(t.Context(), fits, stats.WholeMatrix(row), options)
	noError(t, err)
	// R: t.test(1:3, 3:5, var.equal = TRUE). The standard error of the share is 0.0018.
	agree(t, "the share of rotations", 0.007, resampled.P, 0.070484)
}

func TestResamplePermutesWithinEqualRowsOfTheNullModel(t *testing.T) {
	t.Parallel()
	model, _ := nestedModel(t)
	model.Blocks, model.Covariates = nil, nil
	model.Matrix.Contrasts[1] = stats.LinearContrast{Name: "thirds", Weights: []float64{1. / 3, 1. / 3, 1. / 3, -1}}
	design := designOf(t, model)
	y := readNumbers(t, "nested/expression.tsv")
	fits, err := design.Fit(y, stats.Options{})
	noError(t, err)
	resampled, err := design.Resample(t.Context(), fits, stats.WholeMatrix(y), stats.ResampleOptions{})
	noError(t, err)
	difference, thirds := resampled.Contrasts[0], resampled.Contrasts[1]
	if !difference.Complete || difference.Draws != 462 || !thirds.Rotated { // Six against six have 924/2 relabellings.
		t.Errorf("got %+v and %+v", difference, thirds)
	}
}
