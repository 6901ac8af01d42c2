package stats

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// adjustedP returns the adjusted p-value of a first contrast with each given t, among so many copies of those genes.
func adjustedP(t *testing.T, d *Design, df int, statistics []float64, copies int) []float64 {
	t.Helper()
	var fits []Fit
	for _, statistic := range statistics {
		effects := make([]float64, len(d.matrix.Tested))
		effects[0] = statistic * math.Sqrt(d.weights[0].Variance(d.complete.Unscaled()))
		fits = append(fits, Fit{Status: Tested, Linear: Linear{DF: df, RSS: float64(df), Effects: effects}})
	}
	tests, err := d.Test(slices.Repeat(fits, copies), Options{})
	mustSucceed(t, err)
	all, err := tests.Dunnett()
	mustSucceed(t, err)
	p := make([]float64, len(statistics))
	for gene := range p {
		p[gene] = all[gene*len(d.weights)]
	}
	return p
}

// The reference values were computed independently, and are good to 1e-8.
func TestDunnettMatchesReference(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		sizes []int // The reference's is first.
		df    int
		p     []float64
	}{
		{[]int{8, 13, 25, 14}, 56, []float64{
			0.985069097, 0.575976371, 0.111718437, 0.0500085121, 0.0249715577, 0.0101732974,
			0.000510859479, 1.69792161e-05, 4.40367552e-07, 2.28280144e-10, 1.22828831e-16, 1.0653278e-26,
		}},
		{[]int{3, 3, 3}, 6, []float64{
			0.955695127, 0.538341347, 0.155486683, 0.0952584134, 0.0652387534, 0.0419775877,
			0.0126642943, 0.00440177002, 0.00174020464, 0.000369054602, 3.69807822e-05, 1.85084722e-06,
		}},
		{[]int{10, 10, 10, 10}, 36, []float64{
			0.989104325, 0.629064645, 0.130698882, 0.0602396068, 0.0310599244, 0.013326293,
			0.000863622106, 4.39615799e-05, 2.05402777e-06, 5.00036823e-09, 1.15010794e-13, 1.31074741e-20,
		}},
		{[]int{2, 2, 2, 2, 2, 2}, 6, []float64{
			0.99895011, 0.775734741, 0.274034198, 0.173898027, 0.121550576, 0.0796862848,
			0.0248609853, 0.00879328777, 0.00351164331, 0.000752603709, 7.60058481e-05, 3.81966653e-06,
		}},
		{[]int{29, 25, 25}, 76, []float64{
			0.956305524, 0.510035966, 0.08974942, 0.0382790104, 0.0183276093, 0.00706183299,
			0.000288177372, 7.1412167e-06, 1.24894669e-07, 2.20125839e-11, 6.44344171e-19, 1.04642372e-31,
		}},
		{[]int{4, 60, 5, 9, 3}, 76, []float64{
			0.995396738, 0.65296766, 0.133457808, 0.0595661292, 0.0294425813, 0.0117326981,
			0.000515119127, 1.33373995e-05, 2.3924167e-07, 4.31610925e-11, 1.27945348e-18, 2.08653494e-31,
		}},
		{[]int{300, 250, 400, 120}, 1066, []float64{
			0.990137024, 0.639486733, 0.119332332, 0.0492727671, 0.0224901, 0.00794828605,
			0.000201213481, 2.00634563e-06, 8.09863412e-09, 9.67789115e-15, 9.87006684e-31, 2.46164113e-75,
		}},
		{[]int{5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5}, 52, []float64{
			0.999999909, 0.94674327, 0.314361561, 0.155814493, 0.0830226872, 0.0360803146,
			0.00207869198, 7.68824727e-05, 2.22628965e-06, 1.50868259e-09, 1.58896012e-15, 5.35197778e-25,
		}},
	} {
		d := mustDesign(t, groupsOf(c.sizes...))
		statistics := []float64{0.25, 1, 2, 2.369, 2.657, 3, 4, 5, 6, 8, 12, 20}
		for _, copies := range []int{1, 9} { // Directly, and from the shared curve.
			got := adjustedP(t, d, c.df, statistics, copies)
			if !approx.Slices(got, c.p, 1e-7) {
				t.Errorf("groups of %v: %v, want %v", c.sizes, got, c.p)
			}
		}
	}
}

func TestAllPairsMatchPtukey(t *testing.T) {
	t.Parallel()
	for groups, want := range map[int][]float64{
		3: {0.603482133674, 0.102078132948, 0.0167374814779},
		4: {0.753841132869, 0.134416340797, 0.0166535402529},
		5: {0.849639184444, 0.166426146006, 0.0167103546539},
		8: {0.967803684062, 0.262341713009, 0.0178844661567},
	} {
		d := mustDesign(t, withFamily(groupsOf(slices.Repeat([]int{3}, groups)...), AllPairs))
		tolerance := 1e-6 // ptukey's own accuracy.
		if groups > 4 {
			tolerance = 1e-3
		}
		for i, statistic := range []float64{1, 2.5, 4} {
			got := adjustedP(t, d, 2*groups, []float64{statistic}, 1)[0]
			if !approx.Relative(got, want[i], tolerance) {
				t.Errorf("%d groups, t = %v: %v, want %v", groups, statistic, got, want[i])
			}
		}
	}
}

// A slope for each read has a variance 10¹⁴ times less than a difference of groups. The values are from R's mvtnorm.
func TestDunnettIgnoresTheUnitsOfASlope(t *testing.T) {
	t.Parallel()
	slope := []float64{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8}
	for _, c := range []struct {
		contrasts       int // The slope, and then groups against the first.
		want, tolerance float64
	}{{2, 0.036607567, 1e-7}, {3, 0.049962147, 1e-6}, {4, 0.060239258, 1e-3}} {
		for _, unit := range []float64{1, 1e5, 1e7, 1e-7, 1e40} {
			matrix := &Matrix{Columns: []Covariate{{Values: floats.ScaleTo(make([]float64, 12), unit, slope)}}}
			for _, indicator := range append(groupsOf(3, 3, 3, 3).Groups.indicators(), linear.Ones(12)) {
				matrix.Columns = append(matrix.Columns, Covariate{Values: indicator})
			}
			for column := range c.contrasts {
				weights := make([]float64, len(matrix.Columns))
				weights[column] = 1
				matrix.Contrasts = append(matrix.Contrasts, LinearContrast{Weights: weights})
			}
			got := adjustedP(t, mustDesign(t, Model{Samples: 12, Matrix: matrix}), 7, []float64{3}, 1)[0]
			if !approx.Relative(got, c.want, c.tolerance) {
				t.Errorf("%d contrasts, in units of %g: %v, want %v", c.contrasts, unit, got, c.want)
			}
		}
	}
}

// A gene with gaps must be tested as a complete gene of a smaller study, whatever genes stand beside it.
func TestEachGeneGetsTheDistributionOfItsOwnSamples(t *testing.T) {
	t.Parallel()
	otherGaps := slices.Clone(wholeGene) // It has the df of gappedGene, but other group sizes.
	otherGaps[7], otherGaps[8] = nan, nan
	y := matrixOf(wholeGene, otherGaps, gappedGene, make([]float64, 12))
	_, tests := mustTest(t, mustDesign(t, groupsOf(3, 4, 5)), y, Options{})
	got, err := tests.Dunnett()
	mustSucceed(t, err)

	present := slices.DeleteFunc(slices.Clone(gappedGene), math.IsNaN)
	_, tests = mustTest(t, mustDesign(t, groupsOf(2, 4, 4)), matrixOf(present), Options{})
	want, err := tests.Dunnett()
	mustSucceed(t, err)
	wantValues(t, "the gene with gaps", got[4:6], want...)
	wantMissing(t, "the untested gene", got[6:]...)
}

// With one contrast there is nothing to adjust for. Every gene has one covariance, but gene 1 has fewer df.
func TestDunnettUsesEachGenesModeratedDF(t *testing.T) {
	t.Parallel()
	_, tests := mustTest(t, mustDesign(t, groupsOf(6, 6)), trendingStudy(), Options{Variance: Moderated})
	adjusted, err := tests.Dunnett()
	mustSucceed(t, err)
	wantValues(t, "adjusted p", adjusted, tests.P...)
}

func TestDunnettNeedsASharedVariance(t *testing.T) {
	t.Parallel()
	for _, opt := range []Options{{Variance: Welch}, {Variance: Pairwise}, {Test: RankT}} {
		_, tests := mustTest(t, mustDesign(t, groupsOf(3, 4, 5)), matrixOf(wholeGene), opt)
		_, err := tests.Dunnett()
		wantRefusal(t, err, "a variance that the contrasts share")
		_, err = tests.Margins(0.05, []bool{true}, true)
		wantRefusal(t, err, "a variance that the contrasts share")
	}
}
