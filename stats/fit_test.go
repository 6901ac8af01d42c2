package stats

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/random"
)

var nan = math.NaN()

func noise(seed uint64, genes, samples int) *mat.Dense {
	rng, y := random.Draw(seed, 0), mat.NewDense(genes, samples, nil)
	y.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, y)
	return y
}

func mustTest(t testing.TB, d *Design, y *mat.Dense, opt Options) ([]Fit, *Tests) {
	t.Helper()
	fits, err := d.Fit(y, opt)
	if err != nil {
		t.Fatal(err)
	}
	tests, err := d.Test(fits, opt)
	if err != nil {
		t.Fatal(err)
	}
	return fits, tests
}

func TestALargeMeanCostsNoDigits(t *testing.T) {
	m := groupsOf(4, 4, 4)
	m.Blocks = []Factor{{"pair", []string{"a", "b", "c", "d"}, []int{0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3}}}
	for _, m := range []Model{m, groupsOf(4, 4, 4)} {
		y := noise(2, 20, 12)
		y.Apply(func(_, _ int, v float64) float64 { return math.Round(v*1024) / 1024 }, y) // Adding 2^30 is then exact.
		y.Set(3, 5, nan)
		_, want := mustTest(t, mustDesign(t, m), y, Options{})
		y.Apply(func(_, _ int, v float64) float64 { return v + 1<<30 }, y)
		_, got := mustTest(t, mustDesign(t, m), y, Options{})
		for i := range want.T {
			if !(math.Abs(got.T[i]-want.T[i]) < 1e-12) {
				t.Errorf("test %d: t = %v with the large mean, and %v without", i, got.T[i], want.T[i])
			}
		}
	}
}

func TestGenesThatCannotBeTestedGetAStatus(t *testing.T) {
	y := mat.NewDense(8, 4, []float64{
		1, 2, 3, 5,
		nan, nan, nan, nan,
		1, 2, nan, nan,
		1, nan, 3, math.Inf(1),
		0.1, 0.1, 0.1, 0.1,
		1, 1, 2, 2,
		0, 0, 0, 0,
		1e200, 2, 3, 4,
	})
	fits, tests := mustTest(t, mustDesign(t, groupsOf(2, 2)), y, Options{Variance: Moderated})
	for g, want := range []Status{Tested, NoValues, NotEstimable, NoResidualDF, NoVariance, NoVariance, NoVariance, TooLarge} {
		if fits[g].Status != want || math.IsNaN(tests.P[g]) == (want == Tested) {
			t.Errorf("gene %d: %s with p = %v, want %s", g, fits[g].Status, tests.P[g], want)
		}
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	with := func(change func(m *Model)) Model {
		m := groupsOf(3, 3)
		change(&m)
		return m
	}
	levels := []string{"x", "y"}
	for want, m := range map[string]Model{
		"only one group":                 groupsOf(4),
		"no residual degrees of freedom": groupsOf(1, 1),
		`the group "b" has no samples`:   groupsOf(3, 0, 2),
		`"batch" is confounded`: with(func(m *Model) {
			m.Blocks = []Factor{{"sex", levels, []int{0, 1, 0, 1, 0, 1}}, {"batch", levels, []int{0, 0, 0, 1, 1, 1}}}
		}),
		`"u" and "v" together`: with(func(m *Model) {
			m.Covariates = []Covariate{{"u", []float64{1, 5, 2, 4, 9, 3}}, {"v", []float64{1, 5, 2, 5, 10, 4}}}
		}),
		"finite number":   with(func(m *Model) { m.Covariates = []Covariate{{"u", []float64{1, 2, 3, 4, 5, nan}}} }),
		"same two groups": with(func(m *Model) { m.Chosen = []Contrast{{"x", 1, 0}, {"y", 0, 1}} }),
		"has no slope":    {Samples: 3, Slope: &Covariate{"dose", []float64{0.1, 0.1, 0.1}}},
	} {
		if _, err := NewDesign(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestChosenContrastsMayPointEitherWay(t *testing.T) {
	y, all, chosen := noise(3, 5, 12), groupsOf(3, 4, 5), groupsOf(3, 4, 5)
	all.Contrasts, chosen.Chosen = AllPairs, []Contrast{{"a_vs_b", 0, 1}, {"a_vs_c", 0, 2}, {"b_vs_c", 1, 2}}
	for _, opt := range []Options{{}, {Variance: Pairwise}, {Variance: Welch}, {Test: Wilcoxon}} {
		_, forth := mustTest(t, mustDesign(t, all), y, opt)
		_, back := mustTest(t, mustDesign(t, chosen), y, opt)
		for i := range forth.T {
			if math.Abs(forth.T[i]+back.T[i])+math.Abs(forth.P[i]-back.P[i])+math.Abs(forth.Contrasts.Statistic[i]+back.Contrasts.Statistic[i]) > 1e-10 {
				t.Errorf("%+v, test %d: t is %v one way and %v the other", opt, i, forth.T[i], back.T[i])
			}
		}
	}
}

// The guarantee of the ordered procedure rests on this.
func TestTheOrderIsBlindToTheLabels(t *testing.T) {
	y, m := noise(4, 50, 10), groupsOf(5, 5)
	relabelled := groupsOf(5, 5)
	relabelled.Groups.Codes = []int{1, 0, 0, 1, 1, 0, 1, 0, 0, 1}
	for _, opt := range []Options{{}, {Test: Wilcoxon}, {Test: RankT}, {Test: Permutation}} {
		var keys [2][]float64
		for k, m := range []Model{m, relabelled} {
			d := mustDesign(t, m)
			fits, tests := mustTest(t, d, y, opt)
			if keys[k] = slices.Clone(tests.Contrasts.Key); d.Detrend(tests, fits) != nil {
				t.Fatal("Detrend failed")
			}
			keys[k] = append(keys[k], tests.Contrasts.Key...)
		}
		if !slices.EqualFunc(keys[0], keys[1], func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
			t.Errorf("%+v: the order changes with the labels", opt)
		}
	}
}

func TestOneSampleWilcoxonOrdersByAbsoluteValues(t *testing.T) {
	_, tests := mustTest(t, mustDesign(t, Model{Samples: 5}), mat.NewDense(1, 5, []float64{-9, -8, 1, 7, 8}), Options{Test: Wilcoxon})
	if tests.Genes.Key[0] != 8 {
		t.Errorf("the key is %v, want the median absolute value, 8", tests.Genes.Key[0])
	}
}

func TestCalibrationSeesCorrelation(t *testing.T) {
	const genes, samples = 110, 40 // J + k − 1 at the defaults.
	d := mustDesign(t, groupsOf(20, 20))
	y, shared := noise(5, genes, samples), noise(6, 1, samples)
	independent, err := d.Calibrate(y, CalibrationOptions{})
	if err != nil || math.Abs(independent.Rate-0.05) > 0.015 || math.Abs(independent.Level-0.05) > 0.005 {
		t.Errorf("independent genes: %+v (%v), want both near 0.05", independent, err)
	}
	y.Apply(func(_, i int, v float64) float64 { return v + 0.8*shared.At(0, i) }, y)
	if correlated, err := d.Calibrate(y, CalibrationOptions{}); err != nil || correlated.Rate < 0.1 || correlated.Level > 0.025 {
		t.Errorf("correlated genes: %+v (%v), want a rate above 0.1", correlated, err)
	}
}
