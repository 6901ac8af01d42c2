package stats

import (
	"math"
	"reflect"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// The values are from limma's lmFit and eBayes. Its F is approximate for a gene with gaps, so gene 1's is left out.
func TestModerationMatchesLimma(t *testing.T) {
	t.Parallel()
	for variance, want := range map[Variance]struct {
		priorDF         float64
		t, p, f, pAnova []float64
	}{
		Moderated: {
			priorDF: 1.689191124,
			t:       []float64{-0.4739954181, 0.458722522, 0.1320333816, -0.2801684447, -0.413578254, -1.000387354},
			p:       []float64{0.6450372141, 0.6556197109, 0.8976593235, 0.7852385641, 0.6873588695, 0.3392311994},
			f:       []float64{0.540539535, 0.5267965046},
			pAnova:  []float64{0.5975491367, 0.6050625673},
		},
		Trend: {
			priorDF: 2.931300234,
			t:       []float64{-0.9129705466, 0.8835531647, 0.1921059425, -0.407639511, -0.3999186594, -0.9673467248},
			p:       []float64{0.3793367402, 0.3943925403, 0.8511813554, 0.6914078776, 0.696283525, 0.3525707699},
			f:       []float64{2.005361674, 0.4925732575},
			pAnova:  []float64{0.1774962123, 0.622948054},
		},
	} {
		t.Run(string(variance), func(t *testing.T) {
			_, tests := mustTest(t, mustDesign(t, groupsOf(3, 4, 5)), trendingStudy(), Options{Variance: variance})
			wantValues(t, "prior df", []float64{tests.PriorDF}, want.priorDF)
			wantValues(t, "t", series.Pick(tests.T, someContrasts), want.t...)
			wantValues(t, "p", series.Pick(tests.P, someContrasts), want.p...)
			wantValues(t, "F", []float64{tests.F[0], tests.F[39]}, want.f...)
			wantValues(t, "p of F", []float64{tests.PAnova[0], tests.PAnova[39]}, want.pAnova...)
		})
	}
}

func fitsWithVariances(df int, variances ...float64) FitSlice {
	fits := make([]Fit, len(variances))
	for gene, variance := range variances {
		fits[gene] = Fit{Status: Tested, Linear: Linear{DF: df, RSS: variance * float64(df)}}
	}
	return fits
}

// The values are from limma's eBayes.
func TestLikeVariancesAreWhollyPooled(t *testing.T) {
	t.Parallel()
	moderated := moderate(fitsWithVariances(9, 1, 1.21, 0.81, 1.1025), unweightedFit, false)
	wantValues(t, "prior df", []float64{moderated.priorDF}, math.Inf(1))
	wantValues(t, "variances", moderated.variance, 1.030625, 1.030625, 1.030625, 1.030625)
	wantValues(t, "df", moderated.df, 36, 36, 36, 36)
}

func TestOneGeneKeepsItsOwnVariance(t *testing.T) {
	t.Parallel()
	moderated := moderate(fitsWithVariances(9, 1.5), unweightedFit, false)
	wantValues(t, "prior df, variance and df", []float64{moderated.priorDF, moderated.variance[0], moderated.df[0]},
		0, 1.5, 9)
}

func TestAVarianceNearZeroDoesNotSetThePrior(t *testing.T) {
	t.Parallel()
	atFloor := moderate(fitsWithVariances(4, 2e-5, 1, 2, 3, 9), unweightedFit, false)
	below := moderate(fitsWithVariances(4, 1e-18, 1, 2, 3, 9), unweightedFit, false)
	wantValues(t, "the other genes' variances", below.variance[1:], atFloor.variance[1:]...)
}

// The ordered procedures are valid only with the ordinary tests.
func TestNoVarianceChangesTheOrderedTests(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 4, 5))
	_, pooled := mustTest(t, d, trendingStudy(), Options{})
	for _, variance := range []Variance{Pairwise, Welch, Moderated, Trend} {
		_, tests := mustTest(t, d, trendingStudy(), Options{Variance: variance})
		if !reflect.DeepEqual(tests.Genes, pooled.Genes) || !reflect.DeepEqual(tests.Contrasts, pooled.Contrasts) {
			t.Errorf("%s changes them", variance)
		}
	}
}
