package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// The values are 1, 4 and 2 by group, plus 10 in the second batch, plus twice the age, plus the residuals
// 2, −2, 0, 0, 3 and −3. The batches are unbalanced, so centring each on its own mean would take away
// part of the groups' effects.
func TestNuisanceIsRemovedAndTheGroupsStay(t *testing.T) {
	t.Parallel()
	groups := smallStudy().Model.Groups
	batch := []stats.Factor{{Name: "batch", Levels: []string{"x", "y"}, Codes: []int{0, 0, 0, 1, 1, 1}}}
	age := []stats.Covariate{{Name: "age", Values: []float64{50, 53, 51, 55, 52, 50}}}
	cellMeans := &stats.Matrix{
		Columns: []stats.Covariate{
			{Name: "a", Values: []float64{1, 1, 0, 0, 0, 0}},
			{Name: "b", Values: []float64{0, 0, 1, 1, 0, 0}},
			{Name: "c", Values: []float64{0, 0, 0, 0, 1, 1}},
			age[0],
		},
		Contrasts: []stats.LinearContrast{{Name: "rest", Weights: []float64{-1, 0.5, 0.5, 0}}},
	}
	byGroup, want := []float64{103, 105, 106, 124, 119, 109}, []float64{2, -2, 3, 3, 4, -2}
	slope := &stats.Covariate{Name: "dose", Values: []float64{0, 0, 3, 3, 1, 1}}
	for name, c := range map[string]struct {
		model        stats.Model
		values, want []float64 // want may be shifted.
	}{
		"groups":  {stats.Model{Groups: groups, Blocks: batch, Covariates: age}, byGroup, want},
		"slope":   {stats.Model{Slope: slope, Blocks: batch, Covariates: age}, byGroup, want},
		"formula": {stats.Model{Matrix: cellMeans, Blocks: batch}, byGroup, want},
		"a missing value": {
			stats.Model{Groups: groups, Blocks: batch}, []float64{3, -1, 4, 14, 12, math.NaN()}, []float64{2, -2, 3, 3, 1, 0},
		},
		"one sample": {stats.Model{Covariates: age}, []float64{103, 105, 103, 111, 108, 98}, []float64{2, -2, 0, 0, 3, -3}},
	} {
		c.model.Samples = 6
		s := &Study{Model: c.model, Samples: make([]string, 6), Values: map[int][]float64{0: c.values}}
		rows, nuisances := s.withoutNuisance([]int{0})
		got := rows[0]
		if nuisances == nil || !approx.Relative(series.Mean(got), series.Mean(c.values), 1e-9) {
			t.Errorf("%s: got %v without %q", name, got, nuisances)
		}
		for sample, value := range c.values {
			staysMissing := math.IsNaN(value) && math.IsNaN(got[sample])
			if !staysMissing && !approx.Signed(got[sample]-got[0]+1, c.want[sample]-c.want[0]+1, 1e-6) {
				t.Errorf("%s: got %v", name, got)
				break
			}
		}
	}
}

func TestDistancesUseTheGenesThatBothSamplesHave(t *testing.T) {
	t.Parallel()
	// a1 has 1, 5 and 4; a2 has 2, 6 and 6; c1 has 10, 1 and no third value.
	got := smallStudy().distancesBetween([]int{0, 1, 4}, []int{0, 1, 2})
	if !approx.Relative(got[0][1], math.Sqrt(6.0/3), 1e-12) || !approx.Relative(got[2][0], math.Sqrt(97.0/2), 1e-12) {
		t.Errorf("got %v", got)
	}
}

func TestAFlaggedSampleIsNamedAmongMany(t *testing.T) {
	t.Parallel()
	s := largeStudy(60, 400, 1, "")
	s.Flags = make([]string, 400)
	s.Flags[123] = "noisy"
	figures := labels(t, s)
	for _, name := range []string{"samples-pca", "samples-distances"} {
		if !slices.Contains(figures[name], "sample123") {
			t.Errorf("%s says only %q", name, figures[name])
		}
	}
	if !strings.Contains(pageOf(t, s), "sample123 (noisy)") {
		t.Error("the page does not list the sample")
	}
}

func TestLongNamesAreCutWhereTheyStillDiffer(t *testing.T) {
	t.Parallel()
	for _, c := range [][2][]string{
		{{"MCL1.DG_BC2CTUACXX_L002_R1", "MCL1.DH_BC2CTUACXX_L002_R1"}, {"MCL1.DG…", "MCL1.DH…"}},
		{{"project_2020_liver_1", "project_2020_liver_2"}, {"…liver_1", "…liver_2"}},
	} {
		if got := (&Study{Samples: c[0]}).shortNames(); !slices.Equal(got, c[1]) {
			t.Errorf("got %q, want %q", got, c[1])
		}
	}
}
