package sorted

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

func TestOrdersAreStableAndSkipNaN(t *testing.T) {
	special := []float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 1, -1, 5e-324}
	for _, n := range []int{0, 1, 30, 3000} {
		rng, x := random.Draw(1, n), make([]float64, n)
		for i := range x {
			if x[i] = rng.NormFloat64(); rng.IntN(3) == 0 {
				x[i] = special[rng.IntN(len(special))]
			}
		}
		for sign, got := range map[int][]int{1: Ascending(x), -1: Descending(x)} {
			want := series.Where(n, func(i int) bool { return !math.IsNaN(x[i]) })
			slices.SortStableFunc(want, func(a, b int) int { return sign * cmp.Compare(x[a], x[b]) })
			if !slices.Equal(got, want) {
				t.Errorf("%d values, direction %d: the order is wrong", n, sign)
			}
		}
	}
}

// The values are those of R's quantile.
func TestQuantilesMatchR(t *testing.T) {
	ascending := Values([]float64{9.5, 1, math.NaN(), 30, -2, 4, 1})
	for p, want := range map[float64]float64{0: -2, 0.1: -0.5, 0.3: 1, 0.5: 2.5, 0.75: 8.125, 1: 30} {
		if got := Quantile(ascending, p); !approx.Relative(got, want, 1e-14) {
			t.Errorf("the %v-quantile is %v, want %v", p, got, want)
		}
	}
	if got := Median([]float64{7, math.NaN(), 1, 2}); got != 2 {
		t.Errorf("the median is %v, want 2", got)
	}
	if got := Median([]float64{math.NaN()}); !math.IsNaN(got) {
		t.Errorf("the median of no values is %v", got)
	}
}

func TestTiesShareTheirAverageRank(t *testing.T) {
	got := Ranks([]float64{5, 0, math.NaN(), 5, -1, math.Copysign(0, -1), 5, 8})
	if want := []float64{5, 2.5, math.NaN(), 5, 1, 2.5, 5, 7}; !approx.Slices(got, want, 0) {
		t.Errorf("got %v, want %v", got, want)
	}
}
