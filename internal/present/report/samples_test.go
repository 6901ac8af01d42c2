package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/stats"
)

// The values are 1, 4 and 2 by group, plus 10 in the second batch, plus twice the age. The batches are unbalanced,
// so centring each on its own mean would take away part of the groups' effects.
func TestNuisanceIsRemovedAndTheGroupsStay(t *testing.T) {
	s := smallStudy()
	s.Model.Blocks = []stats.Factor{{Name: "batch", Levels: []string{"x", "y"}, Codes: []int{0, 0, 0, 1, 1, 1}}}
	s.Model.Covariates = []stats.Covariate{{Name: "age", Values: []float64{50, 53, 51, 55, 52, 50}}}
	terms, nuisances := s.terms()
	if !slices.Equal(nuisances, []string{"batch", "age"}) {
		t.Errorf("the nuisances are %q", nuisances)
	}
	for _, last := range []float64{112, math.NaN()} {
		got := withoutNuisance([]float64{101, 107, 106, 124, 116, last}, terms)
		for sample, want := range []float64{0, 0, 3, 3, 1} {
			if !approx.Signed(got[sample]-got[0]+1, want+1, 1e-6) || math.IsNaN(got[5]) != math.IsNaN(last) {
				t.Fatalf("got %v", got)
			}
		}
	}
}

func TestDistancesUseTheGenesThatBothSamplesHave(t *testing.T) {
	// a1 has 1, 5 and 4; a2 has 2, 6 and 6; c1 has 10, 1 and no third value.
	got := smallStudy().distancesBetween([]int{0, 1, 4}, []int{0, 1, 2})
	if !approx.Relative(got[0][1], math.Sqrt(6.0/3), 1e-12) || !approx.Relative(got[2][0], math.Sqrt(97.0/2), 1e-12) {
		t.Errorf("got %v", got)
	}
}

func TestAFlaggedSampleIsNamedAmongMany(t *testing.T) {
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
	for _, c := range [][2][]string{
		{{"MCL1.DG_BC2CTUACXX_L002_R1", "MCL1.DH_BC2CTUACXX_L002_R1"}, {"MCL1.DG…", "MCL1.DH…"}},
		{{"project_2020_liver_1", "project_2020_liver_2"}, {"…liver_1", "…liver_2"}},
	} {
		if got := (&Study{Samples: c[0]}).shortNames(); !slices.Equal(got, c[1]) {
			t.Errorf("got %q, want %q", got, c[1])
		}
	}
}
