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

// The values are from R's t.test.
func TestWelchMatchesR(t *testing.T) {
	m := withFamily(groupsOf(3, 4, 5), AllPairs)
	wantValues(t, "whole", separateResults(t, m, wholeGene, Welch),
		2.3, 0.7404953297, 4.554639175, 0.03022487119,
		-1.17, 0.7795725324, 5.33956473, 0.1900476345,
		-3.47, 0.7412152184, 6.991386935, 0.002264262985)
	wantValues(t, "with gaps", separateResults(t, m, gappedGene, Welch),
		1.85, 0.7399324293, 2.688045286, 0.09747805504,
		-1.8125, 0.8649120861, 3.548938087, 0.1129644795,
		-3.6625, 0.83100717, 5.533228728, 0.005495386261)
}

func TestWelchNeedsAVarianceInEachContrast(t *testing.T) {
	y := matrixOf([]float64{1, nan, 3, 4, 5, 7}, []float64{1, 1, 3, 3, 5, 7}, []float64{1, 1, 3, 4, 5, 7})
	fits, tests := mustTest(t, mustDesign(t, groupsOf(2, 2, 2)), y, Options{Variance: Welch})
	for gene, want := range []Status{NoResidualDF, NoVariance, Tested} {
		if fits[gene].Status != want {
			t.Errorf("gene %d is %s, want %s", gene, fits[gene].Status, want)
		}
	}
	wantMissing(t, "p-values of untested genes", tests.P[:4]...)
}
