package ranktest

import (
	"math"
	"slices"
	"testing"
)

func groups(c *Cache, samples ...[]float64) float64 {
	var codes []int
	for code, values := range samples {
		codes = append(codes, slices.Repeat([]int{code}, len(values))...)
	}
	_, p := c.Groups(slices.Concat(samples...), codes, len(samples))
	return p
}

func TestPValues(t *testing.T) {
	c := new(Cache)
	x, y := []float64{1, 2, 2, 3, 5, 5, 5, 7, 8, 9, 9, 12}, []float64{2, 4, 5, 6, 8, 9, 10, 10, 11, 13, 14, 14, 15}
	var even, odd []float64
	for i := 1.0; i <= 35; i++ {
		even, odd = append(even, 2*i), append(odd, 2*i+9)
	}
	_, signed := c.SignedRank([]float64{1, -2, 2, 3, 3, 3, -4, 5, 6, 6, 7, -7, 8, 9, 10, 0, 11, 12, -12, 13, 14, 15, 1})
	_, tiedSigns := c.SignedRank([]float64{1, 1, 1, 0, math.NaN()})
	_, friedman := Friedman([][]float64{{1, 2, 3}, {2, 2, 5}, {4, 3, 9}, {1, 5, 6}, {2, 7, 7}, {1, math.NaN(), 0}})
	for name, p := range map[string][2]float64{
		"wilcox.test, with ties":        {groups(c, x, y), 0.0309864726316},
		"wilcox.test, exact":            {groups(c, even[:30], odd), 0.00803207243195},
		"wilcox.test, signed with ties": {signed, 0.00667797020231},
		"kruskal.test":                  {groups(c, x, y, []float64{3, 3, 6, 20, 1}), 0.0762275367027},
		"friedman.test":                 {friedman, 0.0241801743765},
		// By counting. The normal approximation gives 0.047 for the first, which 20 arrangements cannot.
		"two of 20 arrangements":   {groups(c, []float64{1, 1, 1}, []float64{2, 2, 2}), 0.1},
		"two of 8 signs":           {tiedSigns, 0.25},
		"six of 1680 arrangements": {groups(c, []float64{1, 2, 3}, []float64{4, 5, 6}, []float64{7, 8, 9}), 6.0 / 1680},
		"six of 60 arrangements":   {groups(c, []float64{1}, []float64{2, 3}, []float64{4, 5, 6}), 6.0 / 60},
	} {
		if !(math.Abs(p[0]/p[1]-1) < 1e-9) {
			t.Errorf("%s: got %v, want %v", name, p[0], p[1])
		}
	}
}
