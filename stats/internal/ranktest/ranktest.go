// Package ranktest has the rank tests of Wilcoxon, Kruskal and Wallis, and Friedman.
//
// P-values are two-sided. They are exact, given the ties, for small samples; otherwise
// they come from the normal or χ² distribution with the variance corrected for ties.
package ranktest

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// The limits of the exact tests.
const (
	exactUntied       = 50     // A sample without ties must be smaller.
	exactTied         = 20     // The values of a test with ties may be this many.
	exactArrangements = 50_000 // Of the Kruskal–Wallis test.
)

// SignedRanks returns the ranks of the absolute values, with their signs. Zeros stay 0 and take no rank.
func SignedRanks(x []float64) []float64 {
	sizes := make([]float64, len(x))
	for i, v := range x {
		if sizes[i] = math.Abs(v); v == 0 {
			sizes[i] = math.NaN()
		}
	}
	ranks := sorted.Ranks(sizes)
	for i, v := range x {
		if ranks[i] = math.Copysign(ranks[i], v); v == 0 {
			ranks[i] = 0
		}
	}
	return ranks
}

// SignedRank tests that differences are symmetric around 0. It returns z and p.
func (c *Cache) SignedRank(differences []float64) (z, p float64) {
	var ranks []float64
	var sum, squares float64
	for _, r := range SignedRanks(differences) {
		if r != 0 && !math.IsNaN(r) {
			ranks, sum, squares = append(ranks, math.Abs(r)), sum+r, squares+r*r
		}
	}
	if len(ranks) == 0 {
		return 0, 1
	}
	slices.Sort(ranks)
	z = sum / math.Sqrt(squares)
	if len(ranks) <= exactTied || len(ranks) < exactUntied && !tied(ranks) {
		return z, c.law(ranks, nil).tail(sum * sum)
	}
	return z, dist.Normal(max(0, math.Abs(sum)-1) / math.Sqrt(squares))
}

func tied(ascending []float64) bool {
	return len(slices.Compact(slices.Clone(ascending))) < len(ascending)
}

// Groups tests that groups have one distribution. NaN is missing. For two groups
// it is the rank-sum test, and returns z, positive if group 1 is higher; for
// more it is the Kruskal–Wallis test, and returns H.
func (c *Cache) Groups(values []float64, codes []int, groups int) (statistic, p float64) {
	all := sorted.Ranks(values)
	ranks := sorted.Values(all)
	n := float64(len(ranks))
	sums, sizes := make([]float64, groups), make([]int, groups)
	var squares, between float64
	for i, r := range all {
		if r -= (n + 1) / 2; !math.IsNaN(r) {
			sums[codes[i]], sizes[codes[i]], squares = sums[codes[i]]+r, sizes[codes[i]]+1, squares+r*r
		}
	}
	if squares == 0 || slices.Contains(sizes, 0) {
		return 0, 1
	}
	for g, sum := range sums {
		between += sum * sum / float64(sizes[g])
	}
	h := (n - 1) * between / squares
	switch {
	case groups > 2 && arrangements(sizes) <= exactArrangements:
		return h, c.law(ranks, sizes).tail(between)
	case groups > 2:
		return h, chiSquared(h, groups-1)
	}
	z := math.Copysign(math.Sqrt(h), sums[1])
	if len(ranks) <= exactTied || slices.Max(sizes) < exactUntied && !tied(ranks) {
		return z, c.law(ranks, sizes).tail(between)
	}
	return z, dist.Normal(max(0, math.Abs(sums[1])-0.5) / math.Sqrt(float64(sizes[0]*sizes[1])*squares/(n*(n-1))))
}

// Friedman tests that the columns of complete blocks have one distribution. It returns χ² and its p-value.
func Friedman(blocks [][]float64) (statistic, p float64) {
	var sums []float64
	squares := 0.0
	for _, block := range blocks {
		if series.Present(block) < len(block) {
			continue
		}
		sums = append(sums, make([]float64, len(block)-len(sums))...)
		for g, r := range sorted.Ranks(block) {
			r -= float64(len(block)+1) / 2
			sums[g], squares = sums[g]+r, squares+r*r
		}
	}
	if squares == 0 {
		return 0, 1
	}
	for _, sum := range sums {
		statistic += float64(len(sums)-1) * sum * sum / squares
	}
	return statistic, chiSquared(statistic, len(sums)-1)
}

func chiSquared(x float64, df int) float64 { return dist.F(x/float64(df), float64(df), math.Inf(1)) }

func arrangements(sizes []int) float64 {
	count, n := 1.0, 0.0
	for _, size := range sizes {
		for i := 1; i <= size; i++ {
			n++
			count *= n / float64(i)
		}
	}
	return count
}
