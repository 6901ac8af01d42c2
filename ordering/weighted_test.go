package ordering

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

// The wanted values are the formulas of Westfall, Kropf and Finos (2004), worked out in R with the weights by².
// The weight of the missing p-value must not count.
func TestWeightedProceduresMatchTheirFormulas(t *testing.T) {
	t.Parallel()
	missing := math.NaN()
	p := []float64{0.012, 0.0004, 0.31, 0.019, 0.0021, 0.04, 0.019, 0.0095, missing}
	by := []float64{3, 0.5, 8, 1, 2, 6, 0.25, 4, 100}

	got, err := WeightedHolm(p, by, 2)
	want := []float64{
		0.122569444444, 0.122569444444, 0.315146484375, 0.315146484375,
		0.0684140625, 0.122569444444, 0.315146484375, 0.074998046875, missing,
	}
	if err != nil || !approx.Slices(got, want, 1e-10) {
		t.Errorf("WeightedHolm gives %v (%v), want %v", got, err, want)
	}

	got, err = WeightedBonferroni(p, by, 2)
	want = []float64{0.17375, 0.2085, 0.631201171875, 1, 0.0684140625, 0.144791666667, 1, 0.077373046875, missing}
	if err != nil || !approx.Slices(got, want, 1e-10) {
		t.Errorf("WeightedBonferroni gives %v (%v), want %v", got, err, want)
	}
}

func TestWeightsMaySpan600OrdersOfMagnitude(t *testing.T) {
	t.Parallel()
	adjusted, err := WeightedHolm([]float64{0.01, 0.02, 0.03, 0}, []float64{1, 1e300, 1e-300, 0}, 8)
	if want := []float64{0.02, 0.02, 0.03, 1}; err != nil || !slices.Equal(adjusted, want) {
		t.Errorf("got %v (%v), want %v", adjusted, err, want)
	}
}

func TestBadWeightsAreRefused(t *testing.T) {
	t.Parallel()
	p := []float64{0.1, 0.2}
	for _, by := range [][]float64{{1}, {1, -1}, {1, math.NaN()}, {1, math.Inf(1)}, {0, 0}} {
		if _, err := WeightedHolm(p, by, 1); err == nil {
			t.Errorf("the weights %v were accepted", by)
		}
	}
	if _, err := WeightedBonferroni(p, p, math.NaN()); err == nil {
		t.Error("a missing η was accepted")
	}
}
