package stats

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

func TestBadModelsAreRefused(t *testing.T) {
	t.Parallel()
	two := groupsOf(3, 3)
	four := groupsOf(2, 2, 2, 2)
	u := Covariate{"u", []float64{1, 5, 2, 4, 9, 3}}
	v := Covariate{"v", []float64{1, 5, 2, 5, 10, 4}} // It is u + group.
	w := Covariate{"w", []float64{3, 1, 4, 1, 5, 9}}
	crossed := blockOf("sex", 0, 1, 0, 1, 0, 1)
	nested := blockOf("batch", 0, 0, 0, 1, 1, 1)
	wide := blockOf("wide", 0, 0, 0, 0, 0, maxColumns)
	for phrase, m := range map[string]Model{
		"no samples":                     {},
		"not both":                       {Samples: 6, Groups: two.Groups, Slope: &u},
		"takes no blocks":                withCovariates(Model{Samples: 6}, u),
		"only one group":                 groupsOf(4),
		"unknown family":                 withFamily(two, "some"),
		"make 2016 contrasts":            withFamily(groupsOf(slices.Repeat([]int{2}, 64)...), AllPairs),
		"limit of 2000 columns":          withBlocks(two, wide, wide),
		"no residual degrees of freedom": groupsOf(1, 1),
		`the group "b" has no samples`:   groupsOf(3, 0, 2),
		`"batch" is confounded`:          withBlocks(two, crossed, nested),
		`"u" and "v" together`:           withCovariates(two, u, w, v),
		`"short" must give one`:          withBlocks(two, blockOf("short", 0, 1)),
		`"low" must give one`:            withBlocks(two, blockOf("low", 0, 1, 0, 1, 0, -1)),
		`"high" must give one`:           withBlocks(two, Factor{"high", []string{"a"}, crossed.Codes}),
		"finite number":                  withCovariates(two, Covariate{"u", []float64{1, 2, 3, 4, 5, nan}}),
		"and no family":                  withChosen(withFamily(two, AllPairs), Contrast{"x", 1, 0}),
		`"far" must compare`:             withChosen(two, Contrast{"far", 2, 0}),
		`"self" must compare`:            withChosen(two, Contrast{"self", 1, 1}),
		"same two groups":                withChosen(two, Contrast{"x", 1, 0}, Contrast{"y", 0, 1}),
		"link all the groups":            withChosen(four, Contrast{"x", 1, 0}, Contrast{"y", 3, 2}),
		"has no slope":                   {Samples: 3, Slope: &Covariate{"dose", []float64{0.1, 0.1, 0.1}}},
	} {
		_, err := NewDesign(m)
		wantRefusal(t, err, phrase)
	}
}

func TestFamiliesListTheirContrasts(t *testing.T) {
	t.Parallel()
	for family, want := range map[Family][]Contrast{
		"":         {{"b_vs_a", 1, 0}, {"c_vs_a", 2, 0}},
		Reference:  {{"b_vs_a", 1, 0}, {"c_vs_a", 2, 0}},
		Successive: {{"b_vs_a", 1, 0}, {"c_vs_b", 2, 1}},
		AllPairs:   {{"b_vs_a", 1, 0}, {"c_vs_a", 2, 0}, {"c_vs_b", 2, 1}},
	} {
		got := mustDesign(t, withFamily(groupsOf(2, 2, 2), family)).Contrasts()
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", family, got, want)
		}
	}
}

func TestChosenContrastsMayPointEitherWay(t *testing.T) {
	t.Parallel()
	y := noise(3, 5, 12)
	groups := groupsOf(3, 4, 5)
	forwards := mustDesign(t, withFamily(groups, AllPairs))
	backwards := mustDesign(t, withChosen(groups, Contrast{"x", 0, 1}, Contrast{"y", 0, 2}, Contrast{"z", 1, 2}))
	for _, opt := range []Options{{}, {Variance: Pairwise}, {Variance: Welch}, {Test: Wilcoxon}} {
		_, forth := mustTest(t, forwards, y, opt)
		_, back := mustTest(t, backwards, y, opt)
		name := fmt.Sprintf("%+v: ", opt)
		wantWithin(t, name+"t", 3e-11, back.T, negated(forth.T)...)
		wantWithin(t, name+"p", 3e-11, back.P, forth.P...)
		wantWithin(t, name+"statistic", 3e-11, back.Contrasts.Statistic, negated(forth.Contrasts.Statistic)...)
	}
}

// The values are from R's lm(y ~ a*b), and the adjusted p-values from mvtnorm's pmvt.
func TestAnyMatrixAndWeightsMakeADesign(t *testing.T) {
	t.Parallel()
	a := []float64{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1}
	b := []float64{0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1}
	interaction := floats.MulTo(make([]float64, 12), a, b)
	matrix := &linear.Matrix{Samples: 12, Strata: 1, StratumOf: make([]int, 12), Tested: [][]float64{a, b, interaction}}
	d, err := assemble(matrix, []linear.Contrast{
		{{Effect: 0, Weight: 1}, {Effect: 2, Weight: 0.5}},
		{{Effect: 2, Weight: 0.5}, {Effect: 1, Weight: 1}},
		{{Effect: 0, Weight: 1}, {Effect: 1, Weight: -2}, {Effect: 2, Weight: 3}},
	})
	mustSucceed(t, err)
	_, tests := mustTest(t, d, matrixOf(wholeGene), Options{})
	wantValues(t, "estimates", tests.Estimate, -1.722916667, -0.1395833333, -6.854166667)
	wantValues(t, "standard errors", tests.SE, 1.065797833, 1.065797833, 7.580530474)

	units := roundCovariance(d.complete.Unscaled()).Directions(d.weights)
	cosines := []float64{floats.Dot(units[0], units[1]), floats.Dot(units[0], units[2]), floats.Dot(units[1], units[2])}
	wantValues(t, "correlations", cosines, -0.1764705882, 0.01654079234, -0.2481118851)
	adjusted, err := tests.Dunnett()
	mustSucceed(t, err)
	wantWithin(t, "adjusted p", 1e-5, adjusted, 0.343840, 0.998711, 0.744463)

	var onBasis, estimates []float64
	for _, column := range d.complete.Tested {
		onBasis = append(onBasis, floats.Dot(column, wholeGene))
	}
	for _, weights := range d.orthonormalWeights() {
		estimates = append(estimates, floats.Dot(weights, onBasis))
	}
	wantValues(t, "estimates by the permutation weights", estimates, -1.722916667, -0.1395833333, -6.854166667)
}
