package maxt

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/maxt/synthetic"
)

var someDF = []float64{1, 2, 4.5, 20, 300, 2e5, math.Inf(1)}

// loaded returns the covariance with the correlations λᵢλₖ.
func loaded(loadings []float64) (covariance Covariance) {
	for i, loading := range loadings {
		for _, earlier := range loadings[:i] {
			covariance = append(covariance, loading*earlier)
		}
		covariance = append(covariance, 1)
	}
	return covariance
}

// completeFamily returns the family of a complete gene.
func completeFamily(contrasts []linear.Contrast, complete Covariance, df float64) Family {
	return NewDesign(contrasts, complete).Family(complete, df, dist.StudentCurve(df), false)
}

// The plane, the space and the tables share no formula with the double integral, or none for the variance.
func TestExactMethodsMatchTheDoubleIntegral(t *testing.T) {
	t.Parallel()
	for trial := range 42 {
		rng := random.Draw(1, trial)
		size := []int{2, 3, 4, 6, 11, 40}[trial%6]
		lowest, highest := 0.05+0.7*rng.Float64(), []float64{0.8, 0.9, 0.99}[rng.IntN(3)]
		if size > 11 {
			highest = 0.8 // Else the double integral takes too long.
		}
		loadings := make([]float64, size)
		for i := range loadings {
			loadings[i] = lowest + (highest-lowest)*rng.Float64()
		}
		df := someDF[trial%7]
		want := oneFactor(loadings, df)
		design := NewDesign(synthetic.AgainstReference(size+1), loaded(loadings))
		got := design.Family(loaded(loadings), df, dist.StudentCurve(df), trial%4 == 0)
		for _, x := range []float64{0.01, 0.3, 1, 2, 3, 5, 9, 21} {
			if !(want(x) > 0) || !approx.Relative(got.Tail(x), want(x), 6e-8) {
				t.Errorf("λ = %.2f, df = %v, t = %v: %v against %v", loadings, df, x, got.Tail(x), want(x))
			}
		}
	}
}

// If the tables did not resolve ordinary loadings, the results would be right but a hundred times slower.
func TestTablesResolveOrdinaryLoadings(t *testing.T) {
	t.Parallel()
	for _, size := range []int{4, 29, 99} {
		g := newGrid(size, fineTolerance)
		for _, loading := range []float64{0.05, 0.7, 0.9, 0.99} {
			normal := g.factorTail(slices.Repeat([]float64{loading}, size), nil)
			for _, df := range []float64{4.5, 200} {
				_, resolved := g.studentise(normal, df, dist.StudentCurve(df))
				if !resolved {
					t.Errorf("%d loadings of %v on %v df are not resolved", size, loading, df)
				}
			}
		}
	}
}

func TestLoadingsBeyondTheTables(t *testing.T) {
	t.Parallel()
	loadings := []float64{0.9995, 0.9993, 0.5, -0.6}
	got := completeFamily(synthetic.AgainstReference(5), loaded(loadings), math.Inf(1)).Tail(2.5)
	g := newGrid(4, coarseTolerance)
	byRays := g.newRayIntegral(4).longTail(loaded(loadings).Directions(synthetic.AgainstReference(5)), 1<<14)
	want, _ := g.studentise(byRays, math.Inf(1), dist.StudentCurve(math.Inf(1)))
	if !approx.Relative(got, want(2.5), 1e-3) {
		t.Errorf("got %v, want %v", got, want(2.5))
	}
}

// The tails are at t = 1, 2.5 and 4 on 12 degrees of freedom. Tukey's are from R's ptukey,
// and Dunnett's from mvtnorm's pmvnorm, integrated over the variance.
func TestTailsMatchR(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		family    func(groups int) []linear.Contrast
		groups    int
		want      []float64
		tolerance float64
	}{
		{synthetic.AgainstReference, 3, []float64{0.5211616922, 0.05021196015, 0.003305899651}, 1e-7},
		{synthetic.AgainstReference, 4, []float64{0.6377849313, 0.06903466442, 0.004699453594}, 1e-7},
		{synthetic.AllPairs, 3, []float64{0.5907706083, 0.06701994791, 0.004634080572}, 1e-7},
		{synthetic.AllPairs, 4, []float64{0.7523163294, 0.1104486056, 0.008261570493}, 1e-7},
		{synthetic.AllPairs, 5, []float64{0.8504543003, 0.1548441299, 0.01241953055}, 1e-3},
	} {
		family := completeFamily(c.family(c.groups), synthetic.Study{Cells: c.groups, Replicates: 3}.Complete(), 12)
		got := []float64{family.Tail(1), family.Tail(-2.5), family.Tail(4)}
		if !approx.Slices(got, c.want, c.tolerance) {
			t.Errorf("%d contrasts of %d groups: got %v, want %v", len(c.family(c.groups)), c.groups, got, c.want)
		}
	}
}

func TestRepeatedContrastsCountOnce(t *testing.T) {
	t.Parallel()
	complete := synthetic.Study{Cells: 6, Replicates: 3}.Complete()
	repeated := append(synthetic.AgainstReference(6), linear.Contrast{{Effect: 2, Weight: -3}})
	got, want := completeFamily(repeated, complete, 12), completeFamily(synthetic.AgainstReference(6), complete, 12)
	if got.Tail(2.5) != want.Tail(2.5) {
		t.Errorf("got %v, want %v", got.Tail(2.5), want.Tail(2.5))
	}
}

func TestTailsFallAndKeepTheirBounds(t *testing.T) {
	t.Parallel()
	for trial, s := range []synthetic.Study{
		{Cells: 5, Replicates: 4, Batches: 3, Scattered: true, Spread: 2},
		{Cells: 9, Replicates: 3, Batches: 5, Scattered: true, Missing: 0.1},
		{Cells: 12, Replicates: 3, Spread: 1},
		{Cells: 24, Replicates: 3, Batches: 3, Missing: 0.1},
	} {
		for number, family := range []func(int) []linear.Contrast{synthetic.AgainstReference, synthetic.Successive, synthetic.AllPairs} {
			contrasts, df := family(s.Cells), someDF[(3*trial+number)%7]
			design, student := NewDesign(contrasts, s.Complete()), dist.StudentCurve(df)
			for gene := range 4 {
				tail := design.Family(s.Gene(random.Draw(2, gene)), df, student, false).Tail
				before := tail(0)
				for x := 0.01; x < 1e6; x *= 1.01 {
					single, p := student.Tail(x), tail(x)
					sidak := -math.Expm1(float64(len(contrasts)) * math.Log1p(-single))
					if !(single <= p && p <= sidak && p <= before) {
						t.Fatalf("%+v, family %d, df = %v, t = %v: %v after %v; the bounds are %v and %v",
							s, number, df, x, p, before, single, sidak)
					}
					before = p
				}
			}
		}
	}
}

func TestAGeneDoesNotDependOnThoseBeforeIt(t *testing.T) {
	t.Parallel()
	s := synthetic.Study{Cells: 6, Replicates: 4, Batches: 3, Scattered: true, Spread: 1}
	student := dist.StudentCurve(9.5)
	for _, contrasts := range [][]linear.Contrast{synthetic.AgainstReference(6), synthetic.Successive(6), synthetic.AllPairs(6)} {
		forward, backward := NewDesign(contrasts, s.Complete()), NewDesign(contrasts, s.Complete())
		var first, second [6]float64
		for gene := range first {
			first[gene] = forward.Family(s.Gene(random.Draw(3, gene)), 9.5, student, false).Tail(2.2)
			last := len(second) - 1 - gene
			second[last] = backward.Family(s.Gene(random.Draw(3, last)), 9.5, student, false).Tail(2.2)
		}
		if first != second {
			t.Errorf("%v in one order, and %v in the other", first, second)
		}
	}
}

// BenchmarkGene measures a gene with a covariance of its own: its family, and a p-value for each contrast.
func BenchmarkGene(b *testing.B) {
	families := map[string]func(int) []linear.Contrast{
		"reference": synthetic.AgainstReference, "successive": synthetic.Successive, "all": synthetic.AllPairs,
	}
	for name, family := range families {
		for _, s := range []synthetic.Study{
			{Cells: 5, Replicates: 6, Spread: 0.5},
			{Cells: 5, Replicates: 6, Batches: 3, Scattered: true, Spread: 0.5},
			{Cells: 10, Replicates: 4, Batches: 3, Scattered: true, Spread: 0.5},
			{Cells: 30, Replicates: 3, Missing: 0.05},
			{Cells: 30, Replicates: 3, Batches: 3, Scattered: true, Spread: 0.5},
			{Cells: 100, Replicates: 3, Spread: 0.5},
			{Cells: 100, Replicates: 3, Batches: 3, Scattered: true, Spread: 0.5},
		} {
			contrasts := family(s.Cells)
			if len(contrasts) > 2000 {
				continue
			}
			b.Run(fmt.Sprintf("%s/%d-groups/%d-batches", name, s.Cells, s.Batches), func(b *testing.B) {
				design, student := NewDesign(contrasts, s.Complete()), dist.StudentCurve(24.5)
				var genes []Covariance
				for gene := range 20 {
					genes = append(genes, s.Gene(random.Draw(4, gene)))
					design.Family(genes[gene], 24.5, student, false) // It makes the tables.
				}
				for gene := 0; b.Loop(); gene++ {
					family := design.Family(genes[gene%len(genes)], 24.5, student, false)
					for c := range contrasts {
						family.Tail(float64(c%7) / 2)
					}
				}
			})
		}
	}
}
