package normalize_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/normalize"
)

var missing = math.NaN()

// checkValues compares to 1e-10, relatively. A value must be missing exactly where it is wanted so.
func checkValues(t *testing.T, got, want []float64) {
	t.Helper()
	if !approx.Slices(got, want, 1e-10) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func tabulate(genes, samples int, value func(g, i int) int) *mat.Dense {
	y := mat.NewDense(genes, samples, nil)
	y.Apply(func(g, i int, _ float64) float64 { return float64(value(g, i)) }, y)
	return y
}

func mustLibraries(t *testing.T, counts *mat.Dense) []float64 {
	t.Helper()
	libraries, err := normalize.Libraries(counts)
	if err != nil {
		t.Fatal(err)
	}
	return libraries
}

func TestMedianLevelsTheColumnsAndKeepsGaps(t *testing.T) {
	t.Parallel()
	y := mat.NewDense(3, 2, []float64{1, 10, 2, missing, 6, 14})
	normalize.Median(y)
	checkValues(t, y.RawMatrix().Data, []float64{6, 5, 7, missing, 11, 9})
}

// The values are those of limma's normalizeQuantiles. The second column has a tie.
func TestQuantileMatchesLimma(t *testing.T) {
	t.Parallel()
	complete := mat.NewDense(5, 3, []float64{5, 4, 3, 2, 1, 4, 3, 4, 6, 4, 2, 8, 9, 7, 4.5})
	normalize.Quantile(complete)
	checkValues(t, complete.RawMatrix().Data, []float64{
		5, 4.58333333333, 2,
		2, 2, 3,
		3, 4.58333333333, 5,
		4.16666666667, 3, 8,
		8, 8, 4.16666666667,
	})
	gapped := mat.NewDense(5, 3, []float64{5, 4, missing, missing, 1, 4, 3, 4, 6, 4, 2, missing, 9, 7, 4.5})
	normalize.Quantile(gapped)
	checkValues(t, gapped.RawMatrix().Data, []float64{
		4.83333333333, 4.70833333333, missing,
		missing, 2.66666666667, 2.66666666667,
		2.66666666667, 4.70833333333, 7.33333333333,
		3.66666666667, 3.33333333333, missing,
		7.33333333333, 7.33333333333, 4.33333333333,
	})
}

func TestQuantileSkipsAnEmptyColumnAndCentresALoneValue(t *testing.T) {
	t.Parallel()
	y := mat.NewDense(3, 3, []float64{1, missing, missing, 3, missing, 5, 9, missing, missing})
	normalize.Quantile(y)
	checkValues(t, y.RawMatrix().Data, []float64{3, missing, missing, 4, missing, 4, 7, missing, missing})
}

func TestQuantileAveragesManyColumns(t *testing.T) {
	t.Parallel()
	const samples = 37 // More than two batches.
	y := tabulate(2, samples, func(g, i int) int { return (g + 1) * (i + 1) })
	normalize.Quantile(y)
	checkValues(t, y.RawRowView(0), slices.Repeat([]float64{19}, samples))
	checkValues(t, y.RawRowView(1), slices.Repeat([]float64{38}, samples))
}

func TestLog2ChangesNothingWhenItRefuses(t *testing.T) {
	t.Parallel()
	y := mat.NewDense(2, 2, []float64{4, 8, -1, 2})
	err := normalize.Log2(y, 1)
	var bad *normalize.ValueError
	if !errors.As(err, &bad) || bad.Row != 1 || bad.Column != 0 || bad.Value != -1 {
		t.Errorf("got the error %#v", err)
	}
	checkValues(t, y.RawMatrix().Data, []float64{4, 8, -1, 2})
}

func TestLibrariesRefuseWhatIsNotACount(t *testing.T) {
	t.Parallel()
	for want, counts := range map[string][]float64{
		"row 2, column 1: the count -3 is negative": {1, 2, -3, 4},
		"row 1, column 2: the count is missing":     {1, missing, 3, 4},
		"row 2, column 2: the count is missing":     {1, 2, 3, math.Inf(1)},
		"column 1: the library is empty":            {0, 2, 0, 4},
	} {
		_, err := normalize.Libraries(mat.NewDense(2, 2, counts))
		if err == nil || err.Error() != want {
			t.Errorf("%v: got %v, want %s", counts, err, want)
		}
	}
}

// The decisions are those of edgeR's filterByExpr. Each gene lies on a threshold or one read below it.
func TestExpressedMatchesEdgeR(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		counts, libraries []float64
		want              []bool
	}{
		{[]float64{10, 10, 0, 0, 10, 9, 0, 0}, []float64{0.5e6, 1e6, 1e6, 4e6}, []bool{true, false}},
		{[]float64{5, 0, 0, 40, 5, 0, 0, 39}, []float64{0.5e6, 1e6, 1e6, 4e6}, []bool{true, false}},
		{[]float64{5, 10, 0, 0, 0, 0, 0, 500}, []float64{0.5e6, 1e6, 1e6, 4e6}, []bool{true, false}},
		{[]float64{5, 5, 5, 0, 5, 5, 4, 0}, []float64{0.5e6, 0.5e6, 1.5e6, 1.5e6}, []bool{true, false}},
	} {
		if got := normalize.Expressed(mat.NewDense(2, 4, c.counts), c.libraries, 2); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.counts, got, c.want)
		}
	}
	for group, want := range map[int]int{10: 10, 11: 11, 20: 17} {
		counts := tabulate(2*group, 2*group, func(g, i int) int { // Gene g has reads in g samples.
			if i < g {
				return 20
			}
			return 0
		})
		kept := normalize.Expressed(counts, slices.Repeat([]float64{1e6}, 2*group), float64(group))
		if got := slices.Index(kept, true); got != want {
			t.Errorf("with groups of %d, a gene needs %d samples, want %d", group, got, want)
		}
	}
}

// The values are those of edgeR's cpm(log = TRUE).
func TestLogCPMMatchesEdgeR(t *testing.T) {
	t.Parallel()
	counts := mat.NewDense(3, 3, []float64{0, 10, 250, 3, 0, 900, 40, 7, 1})
	checkValues(t, normalize.LogCPM(counts, []float64{1000, 2500, 4e4}).RawMatrix().Data, []float64{
		7.10740535958, 12.0142959552, 12.6407350919,
		11.6151999998, 7.10740535958, 14.4660565605,
		15.2922807025, 11.5201868849, 7.34771968891,
	})
	checkValues(t, counts.RawRowView(0), []float64{0, 10, 250})
}

// The factors are those of edgeR's calcNormFactors, on synthetic counts with zeros and one huge gene.
func TestTMMMatchesEdgeR(t *testing.T) {
	t.Parallel()
	counts := tabulate(60, 4, func(g, i int) int {
		scatter := (g*g*(7+2*i) + g*(3+5*i) + 11*i) % (41 + 6*i)
		level := g % 7
		return scatter*(1+i) + level*level*level*(2+i%2)
	})
	counts.Set(2, 0, 0)
	counts.Set(8, 1, 0)
	counts.Set(19, 3, 0)
	counts.SetRow(30, make([]float64, 4))
	counts.SetRow(31, make([]float64, 4))
	counts.Set(4, 2, 9000)
	libraries := mustLibraries(t, counts)
	checkValues(t, libraries, []float64{8254, 13096, 20253, 17028})
	checkValues(t, normalize.TMM(counts, libraries), []float64{
		1.13067050261, 1.1682744945, 0.648107211507, 1.16807892553,
	})
}

// Every upper quartile is 0 here, so the reference must be chosen in the other way.
func TestTMMMatchesEdgeROnSparseCounts(t *testing.T) {
	t.Parallel()
	counts := tabulate(60, 8, func(g, i int) int {
		switch {
		case g < 6:
			return 5 + (g*(3+i)+i*i)%17*(1+i%3)
		case g%8 == i:
			return 1 + g%5
		}
		return 0
	})
	checkValues(t, normalize.TMM(counts, mustLibraries(t, counts)), []float64{
		0.971261404268, 0.914961012987, 1.0756920075, 0.906884333864,
		1.14176271756, 1.10413372864, 0.946291487133, 0.966938763132,
	})
}

func TestTMMIgnoresDepthAndAFewLargeGenes(t *testing.T) {
	t.Parallel()
	counts := tabulate(100, 2, func(g, i int) int { return (10 + g) * (1 + 2*i) })
	counts.Set(0, 1, 1e5)
	libraries := mustLibraries(t, counts)
	factors := normalize.TMM(counts, libraries)
	ratio := libraries[1] * factors[1] / (libraries[0] * factors[0])
	if !approx.Absolute(ratio, 3, 1e-9) || !approx.Absolute(factors[0]*factors[1], 1, 1e-12) {
		t.Errorf("the effective sizes differ by %v, want 3; the factors are %v", ratio, factors)
	}
}

func TestTMMLeavesSamplesThatShareNoGeneAlone(t *testing.T) {
	t.Parallel()
	counts := mat.NewDense(2, 2, []float64{7, 0, 0, 30})
	checkValues(t, normalize.TMM(counts, mustLibraries(t, counts)), []float64{1, 1})
}
