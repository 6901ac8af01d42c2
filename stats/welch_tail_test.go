package stats

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

func TestWelchDFFollowTheValuesThatAGeneHas(t *testing.T) {
	t.Parallel()
	for _, sizes := range [][]int{{6, 4}, {6, 4, 9}} {
		model := groupsOf(sizes...)
		y := noise(1, 3, model.Samples)
		y.Set(1, 7, nan) // It leaves 3 in the second group.
		for sample := range 4 {
			y.Set(2, sample, nan) // It leaves 2 in the first.
		}
		_, tests := mustTest(t, mustDesign(t, model), y, Options{Variance: Welch})
		for gene, want := range []float64{3, 2, 1} {
			if got := tests.DF[tests.index(gene, 0)]; !approx.Relative(got, want, 1e-12) {
				t.Errorf("%v, gene %d: %v df, want %v", sizes, gene, got, want)
			}
		}
	}
}

// With Welch's own df, the first design has about 140 such genes.
func TestWelchKeepsTheFarTail(t *testing.T) {
	t.Parallel()
	const genes, level, most = 20_000, 2.5e-4, 12 // 5 are expected.
	for _, sizes := range [][]int{{20, 3}, {12, 3, 3}, {2, 2, 2, 9}} {
		model := groupsOf(sizes...)
		_, tests := mustTest(t, mustDesign(t, model), noise(2, genes, model.Samples), Options{Variance: Welch})
		small := series.Where(genes, func(gene int) bool { return !(tests.PWelch[gene] > level) })
		if len(small) > most {
			t.Errorf("%v: %d null genes have p ≤ %v", sizes, len(small), level)
		}
	}
}

func TestWelchFAgreesWithR(t *testing.T) {
	t.Parallel()
	y := mat.NewDense(1, 75, nil)
	for sample := range 75 {
		y.Set(0, sample, float64((sample*sample%17)*(1+sample/25)))
	}
	fits, tests := mustTest(t, mustDesign(t, groupsOf(25, 25, 25)), y, Options{Variance: Welch})
	got := []float64{fits[0].geneOutcome().Statistic, tests.PWelch[0]}
	if want := []float64{12.1762945681, 7.10473210938e-05}; !approx.Slices(got, want, 1e-9) { // From oneway.test.
		t.Errorf("F and p are %v, want %v", got, want)
	}
}
