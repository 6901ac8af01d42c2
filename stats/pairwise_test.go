package stats

import "testing"

// The values are from R's t.test with equal variances, and from lm on two groups at a time.
func TestPairwiseMatchesR(t *testing.T) {
	t.Parallel()
	m := withFamily(groupsOf(3, 4, 5), AllPairs)
	wantValues(t, "whole", separateResults(t, m, wholeGene, Pairwise),
		2.3, 0.7452069064, 5, 0.02727093185,
		-1.17, 0.8384111959, 6, 0.2123266957,
		-3.47, 0.7618211264, 7, 0.00262084363)
	wantValues(t, "with gaps", separateResults(t, m, gappedGene, Pairwise),
		1.85, 0.815283693, 4, 0.08580828904,
		-1.8125, 1.056397919, 4, 0.1613533719,
		-3.6625, 0.83100717, 6, 0.004532523389)
	adjusted := withCovariates(withBlocks(groupsOf(3, 4, 5), sex), age)
	wantValues(t, "adjusted", separateResults(t, adjusted, wholeGene, Pairwise),
		2.072912826, 0.5561066394, 3, 0.03363166223,
		-1.212346185, 1.077708893, 4, 0.32355349)
}

func TestAPairWithoutResidualsLeavesTheGeneUntested(t *testing.T) {
	t.Parallel()
	y := matrixOf([]float64{1, nan, 3, nan, 5, 7})
	fits, _ := mustTest(t, mustDesign(t, groupsOf(2, 2, 2)), y, Options{Variance: Pairwise})
	if fits[0].Status != NoResidualDF {
		t.Errorf("the gene is %s", fits[0].Status)
	}
}

func TestOneContrastMayPointAtTheReference(t *testing.T) {
	t.Parallel()
	m := withChosen(groupsOf(3, 4), Contrast{"a_vs_b", 0, 1})
	wantValues(t, "t", separateResults(t, m, wholeGene[:7], Pairwise), -2.3, 0.7452069064, 5, 0.02727093185)
	_, tests := mustTest(t, mustDesign(t, m), matrixOf(wholeGene[:7]), Options{Test: RankT})
	wantValues(t, "t on ranks", tests.Contrasts.Statistic, -3.872983346)
}
