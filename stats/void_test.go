package stats

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

func TestTwoGroupsWithOneValueHaveNoCallAndTheGeneStands(t *testing.T) {
	t.Parallel()
	plain, adjusted := groupsOf(4, 4, 4), groupsOf(4, 4, 4)
	adjusted.Covariates = []Covariate{{"age", []float64{1, 2, 3, 4, 7, 8, 9, 10, 1, 2, 4, 3}}}
	y := noise(1, 30, 12)
	above := math.Nextafter(0.3, 1)
	y.SetRow(0, []float64{0.3, 0.3, 0.3, 0.3, above, above, above, above, 20, 21, 23, 22.5})

	for _, c := range []struct {
		model Model
		opt   Options
	}{
		{plain, Options{}}, {plain, Options{Variance: Pairwise}}, {plain, Options{Variance: Welch}},
		{plain, Options{Test: Wilcoxon, WithinMax: true}}, {plain, Options{Test: RankT}},
		{plain, Options{Test: Permutation}},
		{adjusted, Options{}}, {adjusted, Options{Variance: Trend}}, {adjusted, Options{Variance: Pairwise}},
	} {
		fits, tests := mustTest(t, mustDesign(t, c.model), y, c.opt)
		void := []float64{tests.P[0], tests.Contrasts.P[0], tests.T[0], tests.Contrasts.Statistic[0]}
		if fits[0].Status != Tested || !slices.Equal(void, []float64{1, 1, 0, 0}) || !(tests.P[1] < 0.03) {
			t.Errorf("%+v: %s, with %v between a and b, and p = %v for c", c.opt, fits[0].Status, void, tests.P[1])
		}
		if dunnett, err := tests.Dunnett(); err == nil && dunnett[0] != 1 {
			t.Errorf("%+v: Dunnett's p is %v, want 1", c.opt, dunnett[0])
		}
	}
}

func TestAContrastOfSeveralGroupsWithOneValueIsVoid(t *testing.T) {
	t.Parallel()
	model := groupsOf(3, 3, 3, 3)
	model.Matrix = &Matrix{Contrasts: []LinearContrast{{"a against b and c", []float64{1, -0.5, -0.5, 0}}}}
	for group, name := range model.Groups.Levels {
		column := Covariate{name, make([]float64, 12)}
		copy(column.Values[3*group:], linear.Ones(3))
		model.Matrix.Columns = append(model.Matrix.Columns, column)
	}
	y := mat.NewDense(1, 12, append(slices.Repeat([]float64{0.1}, 9), 5, 7, 8))
	for _, variance := range []Variance{Pooled, Pairwise, Welch} {
		fits, tests := mustTest(t, mustDesign(t, model), y, Options{Variance: variance})
		if !fits[0].isVoid(0) || tests.P[0] != 1 || tests.PAnova[0] != 1 {
			t.Errorf("%s: void %v, with p = %v and %v", variance, fits[0].Void, tests.P[0], tests.PAnova[0])
		}
	}
}

func TestRoundingErrorHasNoRank(t *testing.T) {
	t.Parallel()
	above := math.Nextafter(0.3, 1)
	y := mat.NewDense(1, 10, []float64{0.3, 0.3, 0.3, 0.3, 0.3, above, above, above, above, 7})
	_, tests := mustTest(t, mustDesign(t, groupsOf(5, 5)), y, Options{Test: Wilcoxon})
	if !approx.Relative(tests.P[0], 1, 1e-12) {
		t.Errorf("p = %v, want 1: the one high value must fall in some group", tests.P[0])
	}
}

func TestTwoConstantGroupsThatDifferTakeThePooledVariance(t *testing.T) {
	t.Parallel()
	design := mustDesign(t, groupsOf(3, 3, 3))
	y := mat.NewDense(1, 9, []float64{2, 2, 2, 9, 9, 9, 4, 5, 6})
	for _, variance := range []Variance{Pairwise, Welch} {
		_, tests := mustTest(t, design, y, Options{Variance: variance})
		if want := 7 / math.Sqrt(2.0/6*2/3); !approx.Relative(tests.T[0], want, 1e-12) {
			t.Errorf("%s: t = %v, want %v", variance, tests.T[0], want)
		}
	}
}

func TestAGeneWithNoRSSIsTestedWithThePriorOfTheOthers(t *testing.T) {
	t.Parallel()
	design := mustDesign(t, groupsOf(3, 3))
	y := noise(7, 200, 6)
	y.Apply(func(gene, _ int, value float64) float64 { return value * float64(1+gene%4) }, y)
	y.SetRow(199, []float64{2, 2, 2, 29, 29, 29})
	others := y.Slice(0, 199, 0, 6).(*mat.Dense)
	pooledFits, pooled := mustTest(t, design, y, Options{})

	for _, variance := range []Variance{Moderated, Trend} {
		opt := Options{Variance: variance}
		fits, tests := mustTest(t, design, y, opt)
		_, without := mustTest(t, design, others, opt)
		if fits[199].Status != Tested || !(tests.P[199] < 1e-4) || !slices.Equal(tests.P[:199], without.P) {
			t.Errorf("%s: it is %s with p = %v, or it moved the others", variance, fits[199].Status, tests.P[199])
		}
		ordered := tests.Contrasts
		if ordered.P[199] != 1 || ordered.Key[199] != 0 || !approx.Relative(ordered.M2[199], 27*27*1.5/5, 1e-12) {
			t.Errorf("%s: the walk has p = %v, key %v and M2 %v", variance, ordered.P[199], ordered.Key[199], ordered.M2[199])
		}

		fromPooled, err := design.Test(pooledFits, opt)
		if err != nil || !slices.Equal(fromPooled.P, tests.P) {
			t.Errorf("%s: pooled fits give other p-values, with %v", variance, err)
		}
		backToPooled, err := design.Test(fits, Options{})
		if err != nil || !approx.Slices(backToPooled.P, pooled.P, 0) || pooledFits[199].Status != NoVariance {
			t.Errorf("%s: its fits give other pooled p-values, with %v", variance, err)
		}
	}
}

func TestWithNoPriorAGeneWithNoRSSIsNotCalled(t *testing.T) {
	t.Parallel()
	y := mat.NewDense(1, 6, []float64{2, 2, 2, 9, 9, 9})
	_, tests := mustTest(t, mustDesign(t, groupsOf(3, 3)), y, Options{Variance: Trend})
	if tests.P[0] != 1 || tests.PAnova[0] != 1 {
		t.Errorf("p = %v and %v, want 1", tests.P[0], tests.PAnova[0])
	}
}

func TestAVoidContrastIsNotResampledIntoACall(t *testing.T) {
	t.Parallel()
	// The ages of a and b differ, and the gene rises steeply with age in c alone.
	model := groupsOf(4, 4, 4)
	model.Covariates = []Covariate{{"age", []float64{1, 1.1, 1.2, 1.3, 9, 9.1, 9.2, 9.3, 1, 4, 7, 10}}}
	y := noise(1, 200, 12)
	y.SetRow(0, []float64{0, 0, 0, 0, 0, 0, 0, 0, 10, 40, 70, 100})
	design := mustDesign(t, model)
	fits, _ := mustTest(t, design, y, Options{})
	resampled, err := design.Resample(t.Context(), fits, WholeMatrix(y), ResampleOptions{K: 1})
	if err != nil {
		t.Fatal(err)
	}
	if got := []float64{resampled.Q[0], resampled.P[0], resampled.Estimate[0]}; !slices.Equal(got, []float64{1, 1, 0}) {
		t.Errorf("between a and b, q, p and the estimate are %v, want 1, 1 and 0", got)
	}
}

// A stored fit serves every variance, so a gene that only a moderated one can test needs its void contrasts too.
func TestAGeneThatFitsExactlyHasItsVoidContrastsUnderAnyVariance(t *testing.T) {
	t.Parallel()
	y := matrixOf([]float64{9, 9, 9, 9, 9, 9, 8.5, 8.5, 8.5})
	for _, variance := range []Variance{Pooled, Moderated} {
		fits, err := mustDesign(t, groupsOf(3, 3, 3)).Fit(y, Options{Variance: variance})
		mustSucceed(t, err)
		fit := Restate(fits, Options{Variance: Moderated})[0]
		if fit.Status != Tested || !fit.isVoid(0) || fit.isVoid(1) {
			t.Errorf("fitted as %s: the status is %s, and the void contrasts are %v", variance, fit.Status, fit.Void)
		}
	}
}
