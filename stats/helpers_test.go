package stats

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Values "from R" in these tests are those of R 4.2.2 and limma 3.54.1, to ten digits, on synthetic data.

var nan = math.NaN()

// One gene in groups of 3, 4 and 5, and the same gene with two values missing.
var (
	wholeGene  = []float64{5.1, 4.3, 6.2, 7.4, 6.6, 8.9, 7.1, 3.2, 4.8, 2.5, 4.05, 5.6}
	gappedGene = []float64{5.1, nan, 6.2, 7.4, 6.6, 8.9, 7.1, 3.2, nan, 2.5, 4.05, 5.6}
)

// Nuisance terms for those twelve samples.
var (
	sex   = blockOf("sex", 0, 0, 1, 1, 0, 1, 0, 1, 0, 0, 1, 0)
	batch = blockOf("batch", 0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 1)
	age   = Covariate{"age", []float64{31, 45, 52, 38, 61, 47, 29, 55, 43, 36, 58, 40}}
)

// groupsOf returns a model of groups a, b, … with the given sizes, one after another.
func groupsOf(sizes ...int) Model {
	var codes []int
	for code, size := range sizes {
		codes = append(codes, slices.Repeat([]int{code}, size)...)
	}
	groups := blockOf("group", codes...)
	return Model{Samples: len(codes), Groups: &groups}
}

func blockOf(name string, codes ...int) Factor {
	block := Factor{Name: name, Codes: codes}
	for level := range slices.Max(codes) + 1 {
		block.Levels = append(block.Levels, string(rune('a'+level)))
	}
	return block
}

func withBlocks(m Model, blocks ...Factor) Model {
	m.Blocks = blocks
	return m
}

func withCovariates(m Model, covariates ...Covariate) Model {
	m.Covariates = covariates
	return m
}

func withFamily(m Model, family Family) Model {
	m.Contrasts = family
	return m
}

func withChosen(m Model, chosen ...Contrast) Model {
	m.Chosen = chosen
	return m
}

func matrixOf(rows ...[]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func noise(seed uint64, genes, samples int) *mat.Dense {
	generator := random.Draw(seed, 0)
	y := mat.NewDense(genes, samples, nil)
	y.Apply(func(int, int, float64) float64 { return generator.NormFloat64() }, y)
	return y
}

// scatter is noise between −½ and ½ that any language can repeat.
func scatter(gene, sample int) float64 {
	return float64((gene+3)*(sample+5)*(gene+2*sample+7)%101)/101 - 0.5
}

// tabulate returns the matrix of twelve samples with the given entries.
func tabulate(genes int, entry func(gene, sample int) float64) *mat.Dense {
	y := mat.NewDense(genes, 12, nil)
	y.Apply(func(gene, sample int, _ float64) float64 { return entry(gene, sample) }, y)
	return y
}

// trendingStudy returns 40 genes whose variances rise with their means. Gene 1 lacks a value.
func trendingStudy() *mat.Dense {
	y := tabulate(40, func(gene, sample int) float64 {
		return float64(gene)/4 + scatter(gene, sample)*float64(1+gene%5)*(1+float64(gene)/10)
	})
	y.Set(1, 1, nan)
	return y
}

// The genes of a 40-gene study that are compared with R, and the places of their two contrasts.
var (
	someGenes     = []int{0, 1, 39}
	someContrasts = []int{0, 1, 2, 3, 78, 79}
)

func mustDesign(t testing.TB, m Model) *Design {
	t.Helper()
	d, err := NewDesign(m)
	mustSucceed(t, err)
	return d
}

func mustTest(t testing.TB, d *Design, y *mat.Dense, opt Options) ([]Fit, *Tests) {
	t.Helper()
	fits, err := d.Fit(y, opt)
	mustSucceed(t, err)
	tests, err := d.Test(fits, opt)
	mustSucceed(t, err)
	return fits, tests
}

func mustSucceed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantRefusal(t testing.TB, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want an error with %q", err, phrase)
	}
}

// wantValues demands a relative error of at most 1e-8.
func wantValues(t testing.TB, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(got, want float64) bool { return approx.Relative(got, want, 1e-8) }) {
		t.Errorf("%s:\n got %.10g\nwant %.10g", what, got, want)
	}
}

// wantWithin demands an absolute error of at most tolerance.
func wantWithin(t testing.TB, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(got, want float64) bool { return approx.Absolute(got, want, tolerance) }) {
		t.Errorf("%s:\n got %.10g\nwant %.10g", what, got, want)
	}
}

func wantMissing(t testing.TB, what string, got ...float64) {
	t.Helper()
	if len(got) == 0 || series.Present(got) > 0 {
		t.Errorf("%s: got %v, want NaN", what, got)
	}
}

func negated(x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), -1, x) }
