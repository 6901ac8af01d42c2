package stats

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// freeResults returns the statistic, p-value and key of one gene, and then of each of its contrasts.
func freeResults(t *testing.T, m Model, y []float64, test Test) []float64 {
	t.Helper()
	_, tests := mustTest(t, mustDesign(t, m), matrixOf(y), Options{Test: test})
	results := []float64{tests.Genes.Statistic[0], tests.PAnova[0], tests.Genes.Key[0]}
	for i := range tests.P {
		results = append(results, tests.Contrasts.Statistic[i], tests.P[i], tests.Contrasts.Key[i])
	}
	return results
}

// rankSumZ and signedRankZ standardise the W and the V of R's wilcox.test.
func rankSumZ(w, m, n float64) float64 { return (w - m*n/2) / math.Sqrt(m*n*(m+n+1)/12) }

func signedRankZ(v, n float64) float64 { return (v - n*(n+1)/4) / math.Sqrt(n*(n+1)*(2*n+1)/24) }

func sixPairs() Model {
	return withBlocks(groupsOf(6, 6), blockOf("pair", 0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5))
}

func aroundZero() []float64 {
	y := slices.Clone(wholeGene)
	floats.AddConst(-4.5, y)
	return y
}

// The values are from R's wilcox.test, kruskal.test, friedman.test and IQR.
// The p-values of H and of Friedman's test are from lists of all 27,720 and 1,296 arrangements, made in R.
func TestWilcoxonMatchesR(t *testing.T) {
	t.Parallel()
	wantValues(t, "groups", freeResults(t, groupsOf(3, 4, 5), wholeGene, Wilcoxon),
		8.215384615, 88.0/27720, 2.4875,
		rankSumZ(12, 3, 4), 0.05714285714, 1.6,
		rankSumZ(3, 3, 5), 0.25, 1.3875)

	withInfinity := slices.Clone(gappedGene)
	withInfinity[1] = math.Inf(1)
	wantValues(t, "groups, with gaps", freeResults(t, groupsOf(3, 4, 5), withInfinity, Wilcoxon)[3:],
		rankSumZ(8, 2, 4), 0.1333333333, 1.025,
		rankSumZ(1, 2, 4), 0.2666666667, 2.0625)

	wantValues(t, "pairs", freeResults(t, sixPairs(), wholeGene, Wilcoxon)[3:], signedRankZ(3, 6), 0.15625, 2.275)
	wantValues(t, "one sample", freeResults(t, Model{Samples: 12}, aroundZero(), Wilcoxon)[3:],
		signedRankZ(60, 12), 0.1098632813, 1.5)

	blocked := withBlocks(groupsOf(4, 4, 4), blockOf("subject", 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3))
	wantValues(t, "blocks", freeResults(t, blocked, wholeGene, Wilcoxon)[:3], 3.5, 354.0/1296, 3.625)
}

// The values are from R's lm and t.test on ranks, and var on the values. The p-values are Wilcoxon's, above.
func TestRankTMatchesR(t *testing.T) {
	t.Parallel()
	wantValues(t, "groups", freeResults(t, groupsOf(3, 4, 5), wholeGene, RankT),
		13.27624309, 88.0/27720, 3.447026515,
		3.872983346, 0.05714285714, 2.304761905,
		-1.441153384, 0.25, 1.496383929)
	wantValues(t, "pairs", freeResults(t, sixPairs(), wholeGene, RankT)[:2], -1.872077161, 0.15625)
	wantValues(t, "one sample", freeResults(t, Model{Samples: 12}, aroundZero(), RankT)[:2], 1.79296172, 0.1098632813)
}

// Each batch has 6 relabellings. Only the observed one and its mirror image part the ranks in both.
func TestRankTRelabelsWithinBatches(t *testing.T) {
	t.Parallel()
	m := withBlocks(groupsOf(4, 4), blockOf("batch", 0, 0, 1, 1, 0, 0, 1, 1))
	y := []float64{1, 2, 11, 12, 3, 5, 14, 90}
	results := freeResults(t, m, y, RankT)
	wantValues(t, "p and M2", results[4:6], 2.0/36, (8.75+4528.75)/6)
}

func TestRanksRefuseAContinuousCovariate(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, withCovariates(groupsOf(3, 4, 5), age))
	if _, err := d.Fit(matrixOf(wholeGene), Options{Test: RankT}); !errors.Is(err, errRankCovariate) {
		t.Errorf("got %v", err)
	}
}

// The counts are from a list of every choice of the reference's samples, made in R.
func TestPermutationTestMatchesR(t *testing.T) {
	t.Parallel()
	wantValues(t, "contrasts", freeResults(t, groupsOf(3, 4, 5), wholeGene, Permutation)[3:],
		3.086391149, 1.0/35, 2.304761905,
		-1.395496632, 11.0/56, 1.496383929)
}

// In the first contrast the ranks have no residual. Two of the 20 arrangements are as extreme.
func TestRankTFallsBackOnWilcoxonWhereTiesLeaveNoVariance(t *testing.T) {
	t.Parallel()
	results := freeResults(t, groupsOf(3, 3, 3), []float64{1, 1, 1, 2, 2, 2, 3, 4, 5}, RankT)
	wantValues(t, "p and M2", results[4:6], 2.0/20, 0.3)
}

func TestEqualDifferencesTieDespiteRounding(t *testing.T) {
	t.Parallel()
	ranks := newRanker(sixPairs()).ranks([]float64{5.30, 4.20, 1, 1, nan, 1, 5.31, 4.21, 1.0100001, 0, 7, 1})
	wantValues(t, "first of each pair", series.Pick(ranks, []int{0, 1, 2, 3, 5}), 0, 0, 0, 0, 0)
	wantValues(t, "second of each pair", series.Pick(ranks, []int{6, 7, 8, 9, 11}), 1.5, 1.5, 3, -4, 0)
	wantMissing(t, "the broken pair", ranks[4], ranks[10])
}

func TestASampleWithoutAPartnerIsLeftOut(t *testing.T) {
	t.Parallel()
	m := withBlocks(groupsOf(7, 6), blockOf("pair", 6, 0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5))
	y := append([]float64{9}, wholeGene...)
	wantValues(t, "pairs", freeResults(t, m, y, Wilcoxon)[3:], signedRankZ(3, 6), 0.15625, 2.275)
}

func TestOneSampleWilcoxonOrdersByAbsoluteValues(t *testing.T) {
	t.Parallel()
	results := freeResults(t, Model{Samples: 5}, []float64{-9, -8, 1, 7, 8}, Wilcoxon)
	wantValues(t, "the key", results[2:3], 8)
}
