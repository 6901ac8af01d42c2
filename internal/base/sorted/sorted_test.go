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

func TestNthSmallest(t *testing.T) {
	generator := random.Draw(1, 0)
	for size := 1; size < 60; size++ {
		values := make([]float64, size)
		for i := range values {
			values[i] = 1 / float64(generator.IntN(8)) // These tie, and some are infinite.
		}
		ascending := slices.Sorted(slices.Values(values))
		n := 1 + generator.IntN(size)
		got := NthSmallest(values, n)
		if got != ascending[n-1] || !slices.Equal(slices.Sorted(slices.Values(values[:n])), ascending[:n]) {
			t.Errorf("number %d of %v: got %v and %v", n, ascending, got, values)
		}
	}
}

// One of the first few among many values is found from another guess than the median.
func TestNthSmallestOfMany(t *testing.T) {
	const size = 1000
	generator := random.Draw(2, 0)
	for name, value := range map[string]func(i int) float64{
		"rising":   func(i int) float64 { return float64(i) },
		"falling":  func(i int) float64 { return float64(-i) },
		"equal":    func(int) float64 { return 1 },
		"tied":     func(int) float64 { return 1 / float64(generator.IntN(100)) },
		"infinite": func(i int) float64 { return 1 / float64(i/(size-5)) }, // All but the last five.
	} {
		for n := 1; n <= size/16; n++ {
			values := make([]float64, size)
			for i := range values {
				values[i] = value(i)
			}
			want := slices.Sorted(slices.Values(values))[:n]
			got := NthSmallest(values, n)
			if got != want[n-1] || !slices.Equal(slices.Sorted(slices.Values(values[:n])), want) {
				t.Errorf("%s, number %d: got %v and %v, want %v", name, n, got, values[:n], want)
			}
		}
	}
}

// Values that differ only in their last bits, beside some that are far away, take several rounds of sorting.
func TestCloseValuesAreToldApart(t *testing.T) {
	generator, x := random.Draw(2, 0), []float64{-1e300, 1e300}
	for range 5000 {
		x = append(x, float64(1+generator.IntN(3))+float64(generator.IntN(2000))*0x1p-50)
	}
	want := series.Indices(len(x))
	slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	if !slices.Equal(Ascending(x), want) {
		t.Error("the order is wrong")
	}
	for size := 1; size < 40; size++ {
		if got, want := Median(x[:size]), Quantile(Values(x[:size]), 0.5); got != want {
			t.Errorf("the median of %d values is %v, want %v", size, got, want)
		}
	}
}
