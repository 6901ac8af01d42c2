// Package ranktest has the rank tests of Wilcoxon, Kruskal and Wallis, and Friedman.
//
// P-values are two-sided, and conditional on the ties. They are exact where that is quick. Otherwise they come from
// a saddlepoint, or for several groups from a χ² that is shrunk for the skew of the ties. The plain normal and χ²
// curves will not do: for a gene that is mostly zero they are too small by orders of magnitude, just where a
// correction for thousands of genes looks.
//
// A score is twice a rank, so that average ranks are whole numbers. Except in the signed-rank test it is centred.
package ranktest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// SignedRanks returns the ranks of the absolute values, with their signs. Zeros stay 0 and take no rank.
func SignedRanks(x []float64) []float64 {
	sizes := make([]float64, len(x))
	for i, value := range x {
		sizes[i] = math.Abs(value)
		if value == 0 {
			sizes[i] = math.NaN()
		}
	}
	ranks := sorted.Ranks(sizes)
	for i, value := range x {
		ranks[i] = math.Copysign(ranks[i], value)
		if value == 0 {
			ranks[i] = 0
		}
	}
	return ranks
}

// SignedRank tests that differences are symmetric around 0. NaN is missing. It returns z and p.
func (c *Cache) SignedRank(differences []float64) (z, p float64) {
	var scores []int
	var total, squares float64
	for _, rank := range SignedRanks(differences) {
		if rank != 0 && !math.IsNaN(rank) {
			scores = append(scores, abs(int(2*rank)))
			total += 2 * rank
			squares += 4 * rank * rank
		}
	}
	if len(scores) == 0 {
		return 0, 1
	}
	slices.Sort(scores)
	z = total / math.Sqrt(squares)
	if exact := c.signedDistribution(scores); exact != nil {
		return z, exact.tail(math.Abs(total))
	}
	return z, twoSided(randomSigns(scores), math.Abs(total))
}

// randomSigns returns Σ ±score.
func randomSigns(scores []int) blockSum {
	signs := make(blockSum, len(scores))
	for i, score := range scores {
		signs[i] = []int{-score, score}
	}
	return signs
}

// Groups tests that groups have one distribution. NaN is missing. For two groups
// it is the rank-sum test, and returns z, positive if group 1 is higher; for
// more it is the Kruskal–Wallis test, and returns H.
func (c *Cache) Groups(values []float64, codes []int, groups int) (statistic, p float64) {
	present := series.Present(values)
	scores := make([]int, 0, present)
	sums, sizes := make([]float64, groups), make([]int, groups)
	for i, rank := range sorted.Ranks(values) {
		if !math.IsNaN(rank) {
			score := int(2*rank) - (present + 1)
			scores = append(scores, score)
			sums[codes[i]] += float64(score)
			sizes[codes[i]]++
		}
	}
	ties := newPattern(scores)
	if len(ties.ties) < 2 || slices.Contains(sizes, 0) {
		return 0, 1
	}
	between := 0.0
	for group, total := range sums {
		between += total * total / float64(sizes[group])
	}
	h := float64(present-1) * between / ties.squares()
	slices.Sort(sizes)

	if groups > 2 {
		if exact := c.groupsDistribution(ties, sizes); exact != nil {
			return h, exact.tail(between)
		}
		return h, kruskalWallisTail(h, ties, sizes)
	}
	z := math.Copysign(math.Sqrt(h), sums[1])
	if exact := c.subsetDistribution(ties, sizes[0]); exact != nil {
		return z, exact.tail(math.Abs(sums[1]))
	}
	return z, twoSided(subsetSum{ties, sizes[0]}, math.Abs(sums[1]))
}

// kruskalWallisTail returns a tail of H that errs on the safe side, for groups of ascending sizes.
//
// H is the largest z² of any contrast of the groups. While no tie holds more than an eighth of the values, the tails
// of those are lighter than the normal one, and χ² is safe. Otherwise the heaviest are those that set the smallest
// groups against the rest, and H is shrunk as if every contrast were as heavy.
func kruskalWallisTail(h float64, ties pattern, sizes []int) float64 {
	shrink := 1.0
	if largest := slices.Max(ties.counts()); largest > max(1, ties.values/8) {
		together, lastTried := 0, 0
		for _, size := range sizes[:len(sizes)-1] {
			together += size
			if 4*together >= 5*lastTried { // With many groups, sizes that are close tell the same.
				shrink = min(shrink, lightness(subsetSum{ties, together}, h))
				lastTried = together
			}
		}
	}
	return chiSquared(shrink*h, len(sizes)-1)
}

// Friedman tests that the columns of complete blocks have one distribution. It returns χ² and its p-value.
// Where that is not exact and there are ties, χ² is shrunk as if every contrast were as heavy in its tail as
// one group against the rest.
func (c *Cache) Friedman(values [][]float64) (statistic, p float64) {
	var blocks blockSum
	groups := len(values[0])
	sums := make([]float64, groups)
	squares, tied := 0.0, false
	for _, block := range values {
		if series.Present(block) < groups || slices.Min(block) == slices.Max(block) {
			continue
		}
		scores := make([]int, groups)
		for group, rank := range sorted.Ranks(block) {
			scores[group] = int(2*rank) - (groups + 1)
			sums[group] += float64(scores[group])
		}
		ties := newPattern(scores)
		squares += ties.squares()
		tied = tied || len(ties.ties) < groups
		slices.Sort(scores)
		blocks = append(blocks, scores)
	}
	if len(blocks) == 0 {
		return 0, 1
	}
	between := floats.Dot(sums, sums)
	statistic = float64(groups-1) * between / squares
	if exact := c.blocksDistribution(blocks); exact != nil {
		return statistic, exact.tail(between)
	}
	shrink := 1.0
	if tied {
		shrink = lightness(blocks, statistic)
	}
	return statistic, chiSquared(shrink*statistic, groups-1)
}

func chiSquared(x float64, df int) float64 { return dist.F(x/float64(df), float64(df), math.Inf(1)) }
