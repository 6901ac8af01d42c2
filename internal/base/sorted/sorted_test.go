package sorted

import (
	"cmp"
	"math"
	"slices"
	"testing"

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
			if slices.SortStableFunc(want, func(a, b int) int { return sign * cmp.Compare(x[a], x[b]) }); !slices.Equal(got, want) {
				t.Errorf("%d values, direction %d: the order is wrong", n, sign)
			}
		}
	}
}
