package stats_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats"
)

// The examples' data are synthetic: nine samples in three groups.

func sizes() *stats.Factor {
	return &stats.Factor{
		Name:   "size",
		Levels: []string{"normal", "small", "large"},
		Codes:  []int{0, 0, 0, 1, 1, 1, 2, 2, 2},
	}
}

func expression() *mat.Dense {
	return mat.NewDense(3, 9, []float64{
		4, 5, 6, 5, 6, 7, 8, 9, 10,
		7, 7.2, 6.9, 6.1, 6, 5.8, 7.1, 6.8, 7,
		2, 4, 1, 3, 1, 5, 2, 3, 2,
	})
}

// must stops an example at an error. A real program would report it.
func must[Result any](result Result, err error) Result {
	if err != nil {
		log.Fatal(err)
	}
	return result
}

func Example() {
	size := &stats.Factor{
		Name:   "size",
		Levels: []string{"normal", "small", "large"},
		Codes:  []int{0, 0, 0, 1, 1, 1, 2, 2, 2},
	}
	design, err := stats.NewDesign(stats.Model{Samples: 9, Groups: size})
	if err != nil {
		log.Fatal(err)
	}
	fits, err := design.Fit(mat.NewDense(1, 9, []float64{4, 5, 6, 5, 6, 7, 8, 9, 10}), stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	tests, err := design.Test(fits, stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	dunnett, err := tests.Dunnett()
	if err != nil {
		log.Fatal(err)
	}
	for i, contrast := range design.Contrasts() {
		fmt.Printf("%s: %+.1f, t = %.2f, adjusted p = %.3f\n", contrast.Name, tests.Estimate[i], tests.T[i], dunnett[i])
	}
	// Output:
	// small_vs_normal: +1.0, t = 1.22, adjusted p = 0.418
	// large_vs_normal: +4.0, t = 4.90, adjusted p = 0.005
}

// A batch that holds only one group hides that group's effect.
func ExampleNewDesign() {
	batch := stats.Factor{Name: "batch", Levels: []string{"May", "June"}, Codes: []int{0, 0, 0, 0, 0, 0, 1, 1, 1}}
	_, err := stats.NewDesign(stats.Model{Samples: 9, Groups: sizes(), Blocks: []stats.Factor{batch}})
	fmt.Println(err)
	// Output:
	// "batch" is confounded with the groups of "size": their effects cannot be told apart; leave that term out
}

func ExampleDesign_Contrasts() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes(), Contrasts: stats.Successive}))
	for _, contrast := range design.Contrasts() {
		fmt.Println(contrast.Name)
	}
	// Output:
	// small_vs_normal
	// large_vs_small
}

func ExampleDesign_Model() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	fmt.Println("the reference is", design.Model().Groups.Levels[0])
	// Output: the reference is normal
}

// Nine samples, less three group means and one slope.
func ExampleDesign_DF() {
	age := stats.Covariate{Name: "age", Values: []float64{31, 45, 52, 38, 61, 47, 29, 55, 43}}
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes(), Covariates: []stats.Covariate{age}}))
	fmt.Println(design.DF())
	// Output: 5
}

func ExampleDesign_Fit() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	missing := math.NaN()
	y := mat.NewDense(3, 9, []float64{
		4, 5, 6, 5, 6, 7, 8, 9, 10,
		4, 5, 6, 5, 6, 7, 8, 9, missing,
		4, 5, 6, 5, 6, 7, missing, missing, missing,
	})
	for _, fit := range must(design.Fit(y, stats.Options{})) {
		fmt.Printf("%d values, effects %.1f: %s\n", fit.N, fit.Effects, fit.Status)
	}
	// Output:
	// 9 values, effects [1.0 4.0]: tested
	// 8 values, effects [1.0 3.5]: tested
	// 6 values, effects []: not_estimable
}

func ExampleDesign_FitContext() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	ctx, cancel := context.WithCancel(context.Background())
	cancel() // As when the user presses Ctrl-C.
	_, err := design.FitContext(ctx, expression(), stats.Options{Test: stats.Permutation})
	fmt.Println(err)
	// Output: context canceled
}

func ExampleDesign_Test() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	fits := must(design.Fit(expression(), stats.Options{}))
	tests := must(design.Test(fits, stats.Options{}))
	fmt.Printf("F of each gene: %.2f\n", tests.F)
	fmt.Printf("t of the first gene's contrasts: %.2f\n", tests.T[:2])
	// Output:
	// F of each gene: [13.00 45.90 0.20]
	// t of the first gene's contrasts: [1.22 4.90]
}

// With all pairs, this is Tukey's test.
func ExampleTests_Dunnett() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes(), Contrasts: stats.AllPairs}))
	fits := must(design.Fit(expression(), stats.Options{}))
	tests := must(design.Test(fits, stats.Options{}))
	adjusted := must(tests.Dunnett())
	for i, contrast := range design.Contrasts() { // The first gene's.
		fmt.Printf("%s: %.3f\n", contrast.Name, adjusted[i])
	}
	// Output:
	// small_vs_normal: 0.483
	// large_vs_normal: 0.006
	// large_vs_small: 0.024
}

// Dunnett's 95% intervals, for the first gene only.
func ExampleTests_Margins() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	fits := must(design.Fit(expression(), stats.Options{}))
	tests := must(design.Test(fits, stats.Options{}))
	margins := must(tests.Margins(0.05, []bool{true, false, false}, true))
	for i, contrast := range design.Contrasts() {
		fmt.Printf("%s: %.2f ± %.2f\n", contrast.Name, tests.Estimate[i], margins[i])
	}
	// Output:
	// small_vs_normal: 1.00 ± 2.34
	// large_vs_normal: 4.00 ± 2.34
}

func ExampleDesign_Weigh() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	libraries := slices.Repeat([]float64{1e6}, 9)
	counts := mat.NewDense(40, 9, nil)
	counts.Apply(func(gene, sample int, _ float64) float64 { return float64(10*gene + (gene+3)*(sample+5)%23) }, counts)
	counts.SetRow(0, []float64{98, 105, 101, 99, 110, 96, 395, 410, 402})

	var logCPM mat.Dense
	logCPM.Apply(func(_, sample int, count float64) float64 {
		return math.Log2(1e6 * (count + 0.5) / (libraries[sample] + 1))
	}, counts)
	options := stats.Options{Variance: stats.Voom}
	fits := must(design.Fit(&logCPM, options))
	if err := design.Weigh(fits, counts, libraries); err != nil {
		log.Fatal(err)
	}
	tests := must(design.Test(fits, options))
	fmt.Printf("log2 fold changes of the first gene: %.2f\n", tests.Estimate[:2])
	// Output: log2 fold changes of the first gene: [0.00 1.98]
}

// The first gene is weak and noisy, and leads the order by M2. The third varies most for its mean.
func ExampleDesign_Detrend() {
	groups := &stats.Factor{Name: "status", Levels: []string{"well", "ill"}, Codes: []int{0, 0, 1, 1}}
	design := must(stats.NewDesign(stats.Model{Samples: 4, Groups: groups}))
	y := mat.NewDense(4, 4, []float64{
		0, 4, 0.2, 3.8,
		3, 5, 5.1, 2.9,
		5, 5.1, 6.9, 7,
		7.8, 8.2, 8.2, 7.8,
	})
	fits := must(design.Fit(y, stats.Options{}))
	tests := must(design.Test(fits, stats.Options{}))
	fmt.Println("first by M2: gene", 1+floats.MaxIdx(tests.Genes.Key))
	if err := design.Detrend(tests, fits); err != nil {
		log.Fatal(err)
	}
	fmt.Println("first after detrending: gene", 1+floats.MaxIdx(tests.Genes.Key))
	// Output:
	// first by M2: gene 1
	// first after detrending: gene 3
}

// Genes that move as one are false calls together, so ten are no rarer than one.
func ExampleDesign_Calibrate() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	leading := mat.NewDense(110, 9, slices.Repeat([]float64{2, 4, 1, 3, 1, 5, 2, 3, 2}, 110))
	calibration := must(design.Calibrate(leading, stats.CalibrationOptions{Alpha: 0.05, K: 10}))
	fmt.Printf("k-FWER %.2f; test at %.2f\n", calibration.Rate, calibration.Level)
	// Output: k-FWER 0.05; test at 0.05
}

// Step-down maxT, over every relabelling.
func ExampleDesign_Permute() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	y := expression()
	fits := must(design.Fit(y, stats.Options{}))
	hits := must(design.Permute(context.Background(), y, fits, stats.PermuteOptions{}))
	fmt.Println("relabellings:", hits.Relabellings, "complete:", hits.Complete)
	fmt.Println("raw hits:", hits.Raw)
	// Output:
	// relabellings: 1680 complete: true
	// raw hits: [30 48 1482]
}

// Two shards count half of the relabellings each, and their hits are added.
func ExampleHits_PValues() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	y := expression()
	fits := must(design.Fit(y, stats.Options{}))
	hits := must(design.Permute(context.Background(), y, fits, stats.PermuteOptions{Shard: 1, Shards: 2}))
	rest := must(design.Permute(context.Background(), y, fits, stats.PermuteOptions{Shard: 2, Shards: 2}))
	for gene := range fits {
		hits.Raw[gene] += rest.Raw[gene]
		hits.Adjusted[gene] += rest.Adjusted[gene]
	}
	raw, adjusted := hits.PValues(stats.PermuteOptions{})
	fmt.Printf("raw %.3f, adjusted %.3f\n", raw, adjusted)
	// Output: raw [0.018 0.029 0.882], adjusted [0.029 0.029 0.882]
}

// Three groups of three have 1,680 relabellings. Six of them only rename the groups.
func ExampleDesign_SmallestP() {
	design := must(stats.NewDesign(stats.Model{Samples: 9, Groups: sizes()}))
	fmt.Printf("%.4f\n", design.SmallestP(10_000))
	// Output: 0.0036
}
