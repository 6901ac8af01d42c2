package stats

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The values are from R's lm and anova.
func TestFitMatchesR(t *testing.T) {
	t.Parallel()
	groups := groupsOf(3, 4, 5)
	adjusted := withCovariates(withBlocks(groups, sex, batch), age)
	slope := Model{Samples: 12, Slope: &age}
	for name, c := range map[string]struct {
		model     Model
		y         []float64
		contrasts []float64 // The estimate, standard error and p-value of each.
		gene      []float64 // F, its p-value, the residual df, and M2.
	}{
		"groups": {groups, wholeGene,
			[]float64{2.3, 0.8385172098, 0.02273803738, -1.17, 0.8017758068, 0.1784956718},
			[]float64{11.22896502, 0.00358348551, 9, 3.447026515}},
		"groups, with gaps": {groups, gappedGene,
			[]float64{1.85, 0.9760639799, 0.0998840721, -1.8125, 0.9760639799, 0.1056839148},
			[]float64{10.56012511, 0.007696194004, 7, 3.968916667}},
		"adjusted": {adjusted, wholeGene,
			[]float64{2.684129583, 0.6511550337, 0.009155111813, -1.049841542, 0.612603628, 0.1472460139},
			[]float64{20.09711604, 0.004071153545, 5, 4.304590071}},
		"adjusted, with gaps": {adjusted, gappedGene,
			[]float64{2.090279733, 0.5944160393, 0.03901443732, -1.995751232, 0.7641825004, 0.07957402518},
			[]float64{28.75386345, 0.01103991234, 3, 5.05252294}},
		"slope": {slope, wholeGene,
			[]float64{-0.01521098083, 0.05631577908, 0.7925743465},
			[]float64{0.07295486279, 0.7925743465, 10, 3.447026515}},
		"slope, with gaps": {slope, gappedGene,
			[]float64{-0.01592348619, 0.06114841045, 0.8011269597},
			[]float64{0.06781190847, 0.8011269597, 8, 3.968916667}},
		"one sample": {Model{Samples: 12}, wholeGene,
			[]float64{5.479166667, 0.5359591492, 5.927513264e-07},
			[]float64{104.5118762, 5.927513264e-07, 11, 33.18104167}},
		"one sample, with gaps": {Model{Samples: 12}, gappedGene,
			[]float64{5.665, 0.6299933862, 8.59915077e-06},
			[]float64{80.85890356, 8.59915077e-06, 9, 35.66425}},
	} {
		_, tests := mustTest(t, mustDesign(t, c.model), matrixOf(c.y), Options{})
		var contrasts []float64
		for i := range tests.T {
			contrasts = append(contrasts, tests.Estimate[i], tests.SE[i], tests.P[i])
			wantValues(t, name+": t", tests.T[i:i+1], c.contrasts[3*i]/c.contrasts[3*i+1])
		}
		wantValues(t, name, contrasts, c.contrasts...)
		wantValues(t, name, []float64{tests.F[0], tests.PAnova[0], tests.DF[0], tests.Genes.M2[0]}, c.gene...)
	}
}

// The values are R's residual variances with the contrast's two groups merged.
func TestAContrastsM2IsTheVarianceUnderItsHypothesis(t *testing.T) {
	t.Parallel()
	_, tests := mustTest(t, mustDesign(t, groupsOf(3, 4, 5)), matrixOf(wholeGene), Options{})
	wantValues(t, "three groups", tests.Contrasts.M2, 1.991657143, 1.34146875)
	_, tests = mustTest(t, mustDesign(t, groupsOf(7, 5)), matrixOf(wholeGene), Options{})
	wantValues(t, "two groups", tests.Contrasts.M2, 3.447026515)
}

func TestAGenesFitDependsOnItsRowAlone(t *testing.T) {
	t.Parallel()
	const genes = 2*geneGrain + 1
	d := mustDesign(t, withBlocks(groupsOf(3, 4, 5), batch, sex))
	y := noise(10, genes, 12)
	for gene := 0; gene < genes; gene += 3 {
		y.Set(gene, gene%11, nan)
	}
	together, _ := mustTest(t, d, y, Options{})
	for gene := range genes {
		alone, err := d.Fit(matrixOf(y.RawRowView(gene)), Options{})
		mustSucceed(t, err)
		if !reflect.DeepEqual(alone[0], together[gene]) {
			t.Fatalf("gene %d: %+v alone, and %+v with the others", gene, alone[0], together[gene])
		}
	}
}

func TestALargeMeanCostsNoDigits(t *testing.T) {
	t.Parallel()
	groups := groupsOf(4, 4, 4)
	for _, m := range []Model{groups, withBlocks(groups, blockOf("pair", 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3))} {
		y := noise(2, 20, 12)
		y.Apply(func(_, _ int, v float64) float64 { return math.Round(v*1024) / 1024 }, y) // Adding 2³⁰ is then exact.
		y.Set(3, 5, nan)
		_, want := mustTest(t, mustDesign(t, m), y, Options{})
		y.Apply(func(_, _ int, v float64) float64 { return v + 1<<30 }, y)
		_, got := mustTest(t, mustDesign(t, m), y, Options{})
		wantWithin(t, "t with a large mean", 1e-12, got.T, want.T...)
	}
}

func TestGenesThatCannotBeTestedGetAStatus(t *testing.T) {
	t.Parallel()
	cases := []struct {
		y      []float64
		status Status
		values int
	}{
		{[]float64{1, 2, 3, 5}, Tested, 4},
		{[]float64{1, 2, 3, nan}, Tested, 3},
		{[]float64{nan, nan, nan, nan}, NoValues, 0},
		{[]float64{1, 2, nan, nan}, NotEstimable, 2},
		{[]float64{1, nan, 3, math.Inf(1)}, NoResidualDF, 2},
		{[]float64{0.1, 0.1, 0.1, 0.1}, NoVariance, 4},
		{[]float64{1, 1, 2, 2}, Tested, 4}, // With a moderated variance only.
		{[]float64{0, 0, 0, 0}, NoVariance, 4},
		{[]float64{1e200, 2, 3, 4}, TooLarge, 4},
	}
	var rows [][]float64
	for _, c := range cases {
		rows = append(rows, c.y)
	}
	fits, tests := mustTest(t, mustDesign(t, groupsOf(2, 2)), matrixOf(rows...), Options{Variance: Moderated})
	for gene, c := range cases {
		hasP := !math.IsNaN(tests.P[gene])
		if fits[gene].Status != c.status || fits[gene].N != c.values || hasP != (c.status == Tested) {
			t.Errorf("%v: %+v with p = %v, want %s", c.y, fits[gene], tests.P[gene], c.status)
		}
	}
	wantValues(t, "means", meansOf(FitSlice(fits), []int{0, 1}), 2.75, 2)
}

func TestFitRefusesWhatItCannotDo(t *testing.T) {
	t.Parallel()
	groups := groupsOf(3, 4, 5)
	y := matrixOf(wholeGene)
	for _, c := range []struct {
		phrase string
		model  Model
		y      *mat.Dense
		opt    Options
	}{
		{"is empty", groups, nil, Options{}},
		{"has 11 columns", groups, noise(1, 1, 11), Options{}},
		{"unknown variance", groups, y, Options{Variance: "some"}},
		{"unknown test", groups, y, Options{Test: "some"}},
		{"no other estimate", groups, y, Options{Test: RankT, Variance: Welch}},
		{"only for independent groups", withBlocks(groups, sex), y, Options{Variance: Welch}},
		{`"a" has one`, groupsOf(1, 11), y, Options{Variance: Welch}},
		{"b_vs_a, on its own two groups", groupsOf(1, 1, 10), y, Options{Variance: Pairwise}},
		{"Wilcoxon's tests need", withBlocks(groups, sex), y, Options{Test: Wilcoxon}},
		{"Wilcoxon's tests need", withCovariates(groups, age), y, Options{Test: Wilcoxon}},
		{"not exchangeable", withCovariates(groups, age), y, Options{Test: Permutation}},
		{"number of permutations", groups, y, Options{Test: Permutation, Permutations: -1}},
	} {
		_, err := mustDesign(t, c.model).Fit(c.y, c.opt)
		wantRefusal(t, err, c.phrase)
	}
}

func TestFitsMustSuitTheDesignAndTheOptions(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 4, 5))
	fits, _ := mustTest(t, d, matrixOf(wholeGene), Options{})
	for _, opt := range []Options{{Variance: Welch}, {Variance: Pairwise}, {Variance: Voom}, {Test: RankT}} {
		_, err := d.Test(fits, opt)
		wantRefusal(t, err, "the fit of gene 1 was not made")
	}
	_, err := mustDesign(t, groupsOf(6, 6)).Test(fits, Options{})
	wantRefusal(t, err, "the fit of gene 1 was not made")
	_, err = d.Test(fits, Options{Variance: "some"})
	wantRefusal(t, err, "unknown variance")
}

func TestRestateGivesANewSliceWithTheStatusesOfAnotherVariance(t *testing.T) {
	t.Parallel()
	y := matrixOf([]float64{2, 2, 2, 9, 9, 9}, []float64{1, 2, 3, 4, 5, 7})
	pooled, _ := mustTest(t, mustDesign(t, groupsOf(3, 3)), y, Options{})
	moderated := Restate(pooled, Options{Variance: Moderated})
	if moderated[0].Status != Tested || moderated[0].RSS != 0 || moderated[1].RSS != pooled[1].RSS {
		t.Errorf("moderated: %+v", moderated)
	}
	if pooled[0].Status != NoVariance || Restate(moderated, Options{})[0].Status != NoVariance {
		t.Errorf("a gene that fits exactly has a pooled variance: %+v", pooled[0])
	}
}
