package stats_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats"
)

// A lone gene shows both that the statistic is that of generalised least squares, and that the rotations have its law.
func TestResampleFollowsTheWhitenedFit(t *testing.T) {
	model, patients := nestedModel(t)
	model.Random, model.Correlation = patients, 0.4
	model.SampleWeights = readNumbers(t, "expected/nested/estimates.tsv").RawRowView(2)[1:]
	design := designOf(t, model)
	y := readNumbers(t, "nested/missing.tsv")
	for gene := range 80 { // One gene alone has no prior, so its Q is the p-value of its t.
		row := mat.NewDense(1, 26, y.RawRowView(gene))
		fits, err := design.Fit(row, stats.Options{})
		noError(t, err)
		resampled, err := design.Resample(t.Context(), fits, stats.WholeMatrix(row), stats.ResampleOptions{K: 1, Draws: 2000})
		noError(t, err)
		p := testsOf(t, design, y.RawRowView(gene), stats.Options{}).P
		agree(t, "Q", 1e-8, resampled.Q, p...)
		agree(t, "the share of rotations", 0.05, resampled.P, p...) // Over four standard errors.
		if !resampled.Contrasts[0].Rotated {
			t.Fatal("whitened samples were permuted")
		}
	}
}

func TestResamplePermutesWithinEqualRowsOfTheNullModel(t *testing.T) {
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
