package stats

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// correlatedGenes are synthetic, with unequal variances. Each belongs to one of two modules, with correlation rho.
func correlatedGenes(seed uint64, genes, samples int, rho float64) *mat.Dense {
	generator := random.Draw(seed, 0)
	modules := mat.NewDense(2, samples, nil)
	modules.Apply(func(int, int, float64) float64 { return generator.NormFloat64() }, modules)
	y := mat.NewDense(genes, samples, nil)
	for gene := range genes {
		spread := math.Exp(0.4 * generator.NormFloat64())
		for sample := range samples {
			value := math.Sqrt(rho)*modules.At(gene%2, sample) + math.Sqrt(1-rho)*generator.NormFloat64()
			y.Set(gene, sample, spread*value)
		}
	}
	return y
}

// punchHoles makes a share of the values missing, at random.
func punchHoles(y *mat.Dense, seed uint64, share float64) {
	generator := random.Draw(seed, 1)
	for i := range y.RawMatrix().Data {
		if generator.Float64() < share {
			y.RawMatrix().Data[i] = math.NaN()
		}
	}
}

func mustResample(t testing.TB, d *Design, y *mat.Dense, opt ResampleOptions) ([]Fit, *Resampled) {
	t.Helper()
	fits, err := d.Fit(y, Options{})
	if err != nil {
		t.Fatal(err)
	}
	resampled, err := d.Resample(t.Context(), fits, WholeMatrix(y), opt)
	if err != nil {
		t.Fatal(err)
	}
	return fits, resampled
}

// When no gene changes, the list and the bound should each err in α of the studies. An α of 0.2 needs few of them.
func TestResampleKeepsItsErrorRates(t *testing.T) {
	t.Parallel()
	const studies, genes, alpha, k = 400, 120, 0.2, 5
	poorSamples := func(y *mat.Dense, _ uint64) { // They are in a group that the first contrast leaves out.
		for gene := range genes - 10 {
			y.Set(gene, 6, math.NaN())
			y.Set(gene, 7, math.NaN())
		}
	}
	for _, test := range []struct {
		name    string
		model   Model
		rho     float64
		spoil   func(y *mat.Dense, seed uint64)
		rotated bool
		// cautious says that the rates may lie well under α.
		cautious bool
	}{
		{name: "permuted", model: groupsOf(5, 6), rho: 0.5},
		{name: "flipped", model: Model{Samples: 9}, rho: 0.5},
		{name: "rotated", model: groupsOf(3, 4), rho: 0.5, rotated: true},
		{name: "permuted with missing values", model: groupsOf(8, 4), rho: 0.5,
			spoil: func(y *mat.Dense, seed uint64) { punchHoles(y, seed, 0.15) }},
		{name: "permuted with whole groups missing", model: groupsOf(12, 3), cautious: true,
			spoil: func(y *mat.Dense, seed uint64) { punchHoles(y, seed, 0.4) }},
		{name: "rotated with poor samples", model: groupsOf(3, 3, 3), rho: 0.1, spoil: poorSamples, rotated: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			design := mustDesign(t, test.model)
			contrasts := len(design.Contrasts())
			var listErrors, boundErrors float64
			for seed := range uint64(studies) {
				y := correlatedGenes(seed, genes, test.model.Samples, test.rho)
				if test.spoil != nil {
					test.spoil(y, seed)
				}
				_, got := mustResample(t, design, y, ResampleOptions{Alpha: alpha, K: k, Draws: 30, Seed: seed})
				if got.Contrasts[0].Rotated != test.rotated {
					t.Fatalf("rotated is %v", !test.rotated)
				}
				calls := series.Where(genes, func(gene int) bool { return got.P[gene*contrasts] <= alpha })
				claims := series.Where(genes, func(gene int) bool { return got.TrueAtLeast[gene*contrasts] > 0 })
				if len(calls) >= k {
					listErrors++
				}
				if len(claims) > 0 {
					boundErrors++
				}
			}
			list, bound := listErrors/studies, boundErrors/studies
			tolerance := 3 * math.Sqrt(alpha*(1-alpha)/studies)
			if test.cautious {
				list, bound = max(list, alpha), max(bound, alpha)
			}
			if !approx.Absolute(list, alpha, tolerance) || !approx.Absolute(bound, alpha, tolerance) {
				t.Errorf("the list erred in %v of the studies, and the bound in %v; want %v ± %.3f", list, bound, alpha, tolerance)
			}
		})
	}
}

// Q follows from the ordinary t and M2, and from the prior that Test fits to genes whose s² is that M2.
func TestResampledQFollowsFromTAndM2(t *testing.T) {
	t.Parallel()
	const genes = 80
	design := mustDesign(t, groupsOf(3, 4, 3))
	y := correlatedGenes(1, genes, 10, 0.2)
	punchHoles(y, 1, 0.03)
	for _, variance := range []Variance{Moderated, Trend} {
		fits, got := mustResample(t, design, y, ResampleOptions{Trend: variance == Trend, Draws: 10})
		_, ordinary := mustTest(t, design, y, Options{})
		for c, summary := range got.Contrasts {
			null := slices.Clone(fits)
			for gene := range null {
				null[gene].DF++
				null[gene].RSS = ordinary.Contrasts.M2[2*gene+c] * float64(null[gene].DF)
			}
			moderated := moderate(FitSlice(null), unweightedFit, variance == Trend)
			if !approx.Relative(summary.PriorDF, moderated.priorDF, 1e-9) {
				t.Errorf("%s: d₀ is %v, want %v", variance, summary.PriorDF, moderated.priorDF)
			}
			for gene, fit := range fits {
				i := 2*gene + c
				denominator := moderated.variance[gene] * (float64(fit.DF+1) + summary.PriorDF)
				x := ordinary.T[i] * ordinary.T[i] * fit.variance() / denominator
				want := distuv.Beta{Alpha: 0.5, Beta: (float64(fit.DF) + summary.PriorDF) / 2}.Survival(x)
				if !approx.Relative(got.Q[i], want, 1e-8) || got.Estimate[i] != ordinary.Estimate[i] {
					t.Fatalf("%s, gene %d: Q is %v, want %v; estimate %v",
						variance, gene, got.Q[i], want, got.Estimate[i])
				}
			}
		}
	}
}

// With age in whole years there are many permutations, but each moves few samples, and so keeps most of an effect.
func TestResampleTiesInACovariateCostNoCalls(t *testing.T) {
	t.Parallel()
	const genes, changed, samples = 200, 50, 40
	y := correlatedGenes(1, genes, samples, 0)
	for gene := range changed {
		floats.AddConst(1+float64(gene)/10, y.RawRowView(gene)[samples/2:])
	}
	calls := func(jitter float64) int {
		ages := make([]float64, samples)
		for i := range ages {
			ages[i] = float64(30+i*7%32) + jitter*float64(i) // Eight ages are in both groups.
		}
		model := groupsOf(samples/2, samples/2)
		model.Covariates = []Covariate{{Name: "age", Values: ages}}
		_, got := mustResample(t, mustDesign(t, model), y, ResampleOptions{Draws: 200})
		return floats.Count(func(p float64) bool { return p <= 0.05 }, got.P[:changed])
	}
	tied, untied := calls(0), calls(1e-6)
	if tied != untied || untied < changed*9/10 {
		t.Errorf("%d right calls with tied ages, and %d without", tied, untied)
	}
}

// Flipping signs changes a gene's mean, so a prior that followed the mean would not be blind.
func TestResampleOfOneSampleFollowsNoTrend(t *testing.T) {
	t.Parallel()
	design, y := mustDesign(t, Model{Samples: 9}), correlatedGenes(1, 100, 9, 0.2)
	_, flat := mustResample(t, design, y, ResampleOptions{Draws: 20})
	_, trended := mustResample(t, design, y, ResampleOptions{Draws: 20, Trend: true})
	if !slices.Equal(flat.Q, trended.Q) {
		t.Error("Q depends on a trend in the mean, which is what is tested")
	}
}

func TestResampleOneGeneGivesItsTTest(t *testing.T) {
	t.Parallel()
	y := mat.NewDense(1, 10, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}) // t = 5, and no relabelling gives more.
	_, got := mustResample(t, mustDesign(t, groupsOf(5, 5)), y, ResampleOptions{})
	want := ResampledContrast{Complete: true, Draws: 126, Bound: Bound{K: 10, Largest: 1}}
	if !approx.Relative(got.Q[0], dist.Student(5, 8), 1e-9) || got.P[0] != 1.0/126 || got.Contrasts[0] != want {
		t.Errorf("got %+v", got)
	}
}

func TestResampleGenesWithNoVariance(t *testing.T) {
	t.Parallel()
	design := mustDesign(t, groupsOf(5, 5, 5))
	y := correlatedGenes(2, 60, 15, 0)
	y.SetRow(0, slices.Concat(slices.Repeat([]float64{0.1}, 10), slices.Repeat([]float64{7.3}, 5)))
	y.SetRow(1, linear.Ones(15))
	fits, without := mustResample(t, design, y, ResampleOptions{K: 1})
	fits[0].Status = Tested // It has no RSS. Its z is 0 for the first contrast, but not for the second.
	with, err := design.Resample(t.Context(), fits, WholeMatrix(y), ResampleOptions{K: 1})
	if err != nil {
		t.Fatal(err)
	}
	if with.Q[0] != 1 || with.P[0] != 1 || with.Contrasts[0].PriorDF != without.Contrasts[0].PriorDF {
		t.Errorf("with z = 0: Q is %v, P is %v and d₀ is %v", with.Q[0], with.P[0], with.Contrasts[0].PriorDF)
	}
	if with.P[1] != 1.0/126 {
		t.Errorf("with a perfect fit: P is %v", with.P[1])
	}
	if !math.IsNaN(with.Q[2]) || !math.IsNaN(with.P[2]) || !math.IsNaN(with.Estimate[2]) || with.TrueAtLeast[2] != 0 {
		t.Errorf("not tested: %v, %v, %v and %v", with.Q[2], with.P[2], with.Estimate[2], with.TrueAtLeast[2])
	}

	_, none := mustResample(t, design, mat.NewDense(1, 15, nil), ResampleOptions{})
	if !math.IsNaN(none.P[0]) || len(none.Contrasts) != 2 || none.Contrasts[0].Bound.TrueAtLeast(none.Q) != 0 {
		t.Errorf("with no tested gene: %+v", none)
	}
}

func TestBoundByHand(t *testing.T) {
	t.Parallel()
	bound := Bound{Lambda: 0.01, K: 2, Largest: 4} // One, two and three false calls under 0.01, 0.02 and 0.03.
	for _, test := range []struct {
		q    []float64
		want int
	}{
		{nil, 0},
		{[]float64{0.001}, 0},
		{[]float64{0.001, 0.009, math.NaN()}, 1},
		{[]float64{0.001, 0.01}, 0},
		{[]float64{0.019, 0.001, 0.015, 0.012, 0.5}, 2},
		{[]float64{0.029, 0.029, 0.029, 0.029, 0.031, 0.031, 0.031}, 1},
	} {
		if got := bound.TrueAtLeast(test.q); got != test.want {
			t.Errorf("%v: got %d, want %d", test.q, got, test.want)
		}
	}
}

// shuffledBlocks gives the tested genes in a random order, in blocks of random sizes.
func shuffledBlocks(y *mat.Dense, fits []Fit, seed uint64) Pass {
	return func(visit func(genes []int, y *mat.Dense) error) error {
		generator, genes := random.Draw(seed, 0), testedGenes(fits)
		generator.Shuffle(len(genes), func(a, b int) { genes[a], genes[b] = genes[b], genes[a] })
		for len(genes) > 0 {
			block := genes[:min(len(genes), 1+generator.IntN(300))]
			err := visit(block, mat.NewDense(len(block), y.RawMatrix().Cols, slices.Concat(rowsOf(y, block)...)))
			if err != nil {
				return err
			}
			genes = genes[len(block):]
		}
		return nil
	}
}

// resampleDigest sums up every bit of the results of a permuted and a rotated contrast, with and without holes.
func resampleDigest(t *testing.T, pass func(y *mat.Dense, fits []Fit) Pass) string {
	design, digest := mustDesign(t, groupsOf(3, 3, 11)), sha256.New()
	for _, holes := range []float64{0, 0.1} {
		y := correlatedGenes(3, 4000, 17, 0.3)
		punchHoles(y, 3, holes)
		fits, err := design.Fit(y, Options{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := design.Resample(t.Context(), fits, pass(y, fits), ResampleOptions{Draws: 70, Trend: true})
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(digest, *got)
	}
	return fmt.Sprintf("digest %x", digest.Sum(nil))
}

func TestResampleGivesTheSameBitsEveryWay(t *testing.T) {
	want := resampleDigest(t, func(y *mat.Dense, _ []Fit) Pass { return WholeMatrix(y) })
	if os.Getenv("GXPIPE_TEST_DIGEST") != "" {
		fmt.Println(want)
		return
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		inBlocks := func(y *mat.Dense, fits []Fit) Pass { return shuffledBlocks(y, fits, uint64(threads)) }
		if resampleDigest(t, inBlocks) != want {
			t.Errorf("the results differ in blocks, with %d threads", threads)
		}
	}
	for _, kernel := range []string{"avx2", "go"} { // A program chooses its kernel as it starts.
		again := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		again.Env = append(os.Environ(), "GXPIPE_TEST_DIGEST=1", "GXPIPE_KERNEL="+kernel)
		output, err := again.CombinedOutput()
		if err != nil || !strings.Contains(string(output), want) {
			t.Errorf("the results differ with the kernel %s: %v\n%s", kernel, err, output)
		}
	}
}

func TestResampleReportsProgressAndStops(t *testing.T) {
	t.Parallel()
	design, y := mustDesign(t, groupsOf(5, 5)), correlatedGenes(4, 9000, 10, 0)
	var reports [][2]int
	record := func(done, total int) { reports = append(reports, [2]int{done, total}) }
	fits, _ := mustResample(t, design, y, ResampleOptions{Progress: record})
	rising := slices.IsSortedFunc(reports, func(a, b [2]int) int { return a[0] - b[0] })
	if len(reports) < 3 || !rising || reports[len(reports)-1] != [2]int{9000, 9000} {
		t.Errorf("the progress was %v", reports)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reports = nil
	stop := func(done, total int) {
		record(done, total)
		cancel()
	}
	_, err := design.Resample(ctx, fits, WholeMatrix(y), ResampleOptions{Progress: stop})
	if !errors.Is(err, context.Canceled) || len(reports) != 1 {
		t.Errorf("got %v after the progress %v", err, reports)
	}
}

func TestResampleRefusals(t *testing.T) {
	t.Parallel()
	design, y := mustDesign(t, groupsOf(5, 5)), correlatedGenes(5, 2, 10, 0)
	fits, _ := mustResample(t, design, y, ResampleOptions{})
	naming := func(y *mat.Dense, genes ...int) Pass {
		return func(visit func([]int, *mat.Dense) error) error { return visit(genes, y) }
	}
	failing := func(func([]int, *mat.Dense) error) error { return errors.New("unreadable") }
	for _, test := range []struct {
		want string
		pass Pass
		opt  ResampleOptions
	}{
		{want: "alpha", pass: WholeMatrix(y), opt: ResampleOptions{Alpha: 1}},
		{want: "alpha", pass: WholeMatrix(y), opt: ResampleOptions{Alpha: math.NaN()}},
		{want: "k must", pass: WholeMatrix(y), opt: ResampleOptions{K: -1}},
		{want: "draws", pass: WholeMatrix(y), opt: ResampleOptions{Draws: -1}},
		{want: "needs a pass"},
		{want: "unreadable", pass: failing},
		{want: "empty", pass: WholeMatrix(nil)},
		{want: "9 columns", pass: WholeMatrix(mat.NewDense(2, 9, nil))},
		{want: "names 1 genes", pass: naming(y, 0)},
		{want: "fits for 2", pass: naming(y, 0, 2)},
		{want: "gene 1 twice", pass: naming(y, 0, 0)},
		{want: "left out gene 2", pass: naming(mat.NewDense(1, 10, y.RawRowView(0)), 0)},
		{want: "not those that were fitted", pass: naming(y, 1, 0)},
	} {
		_, err := design.Resample(t.Context(), fits, test.pass, test.opt)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func BenchmarkResample(b *testing.B) {
	design, y := mustDesign(b, groupsOf(8, 14, 25, 13)), correlatedGenes(1, 54_675, 60, 0.3)
	fits, _ := mustResample(b, design, y, ResampleOptions{Draws: 1})
	for b.Loop() {
		_, err := design.Resample(b.Context(), fits, WholeMatrix(y), ResampleOptions{})
		if err != nil {
			b.Fatal(err)
		}
	}
}
