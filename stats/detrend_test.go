package stats

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// The values are the residuals of R's lm(log(M2) ~ ns(mean, df = 3)).
func TestDetrendMatchesR(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 4, 5))
	var y mat.Dense
	y.Stack(trendingStudy(), mat.NewDense(1, 12, nil)) // The last gene cannot be tested.
	fits, tests := mustTest(t, d, &y, Options{})
	m2 := slices.Clone(tests.Genes.M2[:40])
	mustSucceed(t, d.Detrend(tests, fits))
	wantValues(t, "genes", series.Pick(tests.Genes.Key, someGenes), -1.018937671, -0.3268041448, 0.1325706087)
	wantValues(t, "second contrast", series.Pick(tests.Contrasts.Key, []int{1, 3, 79}),
		-1.290606159, -0.2606381889, 0.1880281226)
	wantValues(t, "M2", tests.Genes.M2[:40], m2...)
	wantMissing(t, "the untested gene", tests.Genes.Key[40], tests.Contrasts.Key[80], tests.Contrasts.Key[81])
}

func TestDetrendRefusesOneSample(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, Model{Samples: 12})
	fits, tests := mustTest(t, d, trendingStudy(), Options{})
	wantRefusal(t, d.Detrend(tests, fits), "voids the guarantee")
}

// The guarantee of the ordered procedure rests on this.
func TestTheOrderIsBlindToTheLabels(t *testing.T) {
	t.Parallel()
	y := noise(4, 50, 10)
	keys := func(m Model, opt Options) []float64 {
		d := mustDesign(t, m)
		fits, tests := mustTest(t, d, y, opt)
		plain := tests.Contrasts.Key
		mustSucceed(t, d.Detrend(tests, fits))
		return slices.Concat(plain, tests.Contrasts.Key)
	}
	relabelled := groupsOf(5, 5)
	relabelled.Groups.Codes = []int{1, 0, 0, 1, 1, 0, 1, 0, 0, 1}
	for _, test := range []Test{T, Wilcoxon, RankT, Permutation} {
		opt := Options{Test: test}
		wantWithin(t, string(test), 1e-10, keys(relabelled, opt), keys(groupsOf(5, 5), opt)...)
	}
}
