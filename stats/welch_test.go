package stats

import "testing"

// separateResults returns the estimate, standard error, df and p-value of each contrast of one gene.
func separateResults(t *testing.T, m Model, y []float64, variance Variance) []float64 {
	t.Helper()
	_, tests := mustTest(t, mustDesign(t, m), matrixOf(y), Options{Variance: variance})
	var results []float64
	for i := range tests.T {
		results = append(results, tests.Estimate[i], tests.SE[i], tests.DF[i], tests.P[i])
		wantValues(t, "t", tests.T[i:i+1], tests.Estimate[i]/tests.SE[i])
	}
	return results
}

// The values are from R's t.test, and from pt on one less than the size of the smaller group.
func TestWelchMatchesR(t *testing.T) {
	t.Parallel()
	m := withFamily(groupsOf(3, 4, 5), AllPairs)
	wantValues(t, "whole", separateResults(t, m, wholeGene, Welch),
		2.3, 0.7404953297, 2, 0.0898966541,
		-1.17, 0.7795725324, 2, 0.2722054546,
		-3.47, 0.7412152184, 3, 0.0184166422)
	wantValues(t, "with gaps", separateResults(t, m, gappedGene, Welch),
		1.85, 0.7399324293, 1, 0.2422178378,
		-1.8125, 0.8649120861, 1, 0.2834460438,
		-3.6625, 0.83100717, 3, 0.02166685895)
}

func TestWelchNeedsTwoValuesInEachGroup(t *testing.T) {
	t.Parallel()
	y := matrixOf([]float64{1, nan, 3, 4, 5, 7}, []float64{1, 1, 3, 3, 5, 7}, []float64{1, 1, 3, 4, 5, 7})
	fits, tests := mustTest(t, mustDesign(t, groupsOf(2, 2, 2)), y, Options{Variance: Welch})
	for gene, want := range []Status{NoResidualDF, Tested, Tested} {
		if fits[gene].Status != want {
			t.Errorf("gene %d is %s, want %s", gene, fits[gene].Status, want)
		}
	}
	wantMissing(t, "p-values of untested genes", tests.P[:2]...)
}
