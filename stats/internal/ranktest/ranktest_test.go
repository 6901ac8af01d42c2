package ranktest

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

func groupsP(samples ...[]float64) float64 {
	var codes []int
	for code, values := range samples {
		codes = append(codes, slices.Repeat([]int{code}, len(values))...)
	}
	_, p := new(Cache).Groups(slices.Concat(samples...), codes, len(samples))
	return p
}

func signedP(differences ...float64) float64 {
	_, p := new(Cache).SignedRank(differences)
	return p
}

func friedmanP(blocks ...[]float64) float64 {
	_, p := new(Cache).Friedman(blocks)
	return p
}

// zerosThen returns so many zeros, and then the values.
func zerosThen(zeros int, values ...float64) []float64 {
	return append(make([]float64, zeros), values...)
}

func TestPValues(t *testing.T) {
	t.Parallel()
	x := []float64{1, 2, 2, 3, 5, 5, 5, 7, 8, 9, 9, 12}
	y := []float64{2, 4, 5, 6, 8, 9, 10, 10, 11, 13, 14, 14, 15}
	var even, odd []float64
	for i := 1.0; i <= 35; i++ {
		even, odd = append(even, 2*i), append(odd, 2*i+9)
	}
	tiedDifferences := []float64{1, -2, 2, 3, 3, 3, -4, 5, 6, 6, 7, -7, 8, 9, 10, 0, 11, 12, -12, 13, 14, 15, 1}
	blocks := [][]float64{{1, 2, 3}, {2, 2, 5}, {4, 3, 9}, {1, 5, 6}, {2, 7, 7}, {1, math.NaN(), 0}}
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		// From R.
		{"wilcox.test, exact", groupsP(even[:30], odd), 0.00803207243195},
		{"kruskal.test, with light ties", groupsP(even[:20], odd[:9], []float64{3.5, 3.5, 20.5, 1}), 0.0725619786012},
		// From lists of all arrangements, made in R.
		{"rank sum, with ties", groupsP(x, y), 146168.0 / 5200300},
		{"signed rank, with ties", signedP(tiedDifferences...), 20016.0 / 4194304},
		{"Friedman, with ties", friedmanP(blocks...), 168.0 / 7776},
		// By counting. The normal curve gives 0.047 for the first, and under 1e-6 for the two with zeros.
		{"two of 20 arrangements", groupsP([]float64{1, 1, 1}, []float64{2, 2, 2}), 0.1},
		{"three values above 0, all among 5", groupsP(zerosThen(40), zerosThen(2, 1, 2, 3)), 10.0 / 14190},
		{"the same among 3 of 93", groupsP(zerosThen(50), zerosThen(40), []float64{1, 2, 3}), 1.0 / 129766},
		{"two of 8 signs", signedP(1, 1, 1, 0, math.NaN()), 0.25},
		{"six of 1680 arrangements", groupsP([]float64{1, 2, 3}, []float64{4, 5, 6}, []float64{7, 8, 9}), 6.0 / 1680},
		{"six of 60 arrangements", groupsP([]float64{1}, []float64{2, 3}, []float64{4, 5, 6}), 6.0 / 60},
		{"one of 8 groups above 0 in 3 blocks", friedmanP(zerosThen(7, 1), zerosThen(7, 2), zerosThen(7, 3)), 1.0 / 64},
	} {
		if !approx.Relative(c.got, c.want, 1e-9) {
			t.Errorf("%s: got %v, want %v", c.name, c.got, c.want)
		}
	}
}

// The exact values are from R's pwilcox and psignrank.
func TestTheSaddlepointIsCloseWithoutTies(t *testing.T) {
	t.Parallel()
	rankSum := twoSided(subsetSum{patternOf(slices.Repeat([]int{1}, 200)...), 100}, 2*(5000-3000))
	if !approx.Relative(rankSum, 6.7715306645e-07, 0.01) {
		t.Errorf("100 against 100: got %v", rankSum)
	}
	scores := make([]int, 420)
	for i := range scores {
		scores[i] = 2 * (i + 1)
	}
	signed := twoSided(randomSigns(scores), float64(sum(scores)-4*30000))
	if !approx.Relative(signed, 7.95436311338e-09, 0.01) {
		t.Errorf("420 pairs: got %v", signed)
	}
}

// patternOf returns the pattern with ties of these sizes.
func patternOf(counts ...int) pattern {
	var scores []int
	for _, count := range counts {
		scores = append(scores, slices.Repeat([]int{2*len(scores) + count - sum(counts)}, count)...)
	}
	return newPattern(scores)
}

// wantSafe demands that an approximation is at most a tenth too small, wherever the exact tail is under 1%.
func wantSafe(t *testing.T, name string, exact *distribution, approximate func(value float64) float64) {
	t.Helper()
	for i, value := range exact.values {
		if exact.tails[i] < 0.01 && !(approximate(value) >= 0.9*exact.tails[i]) {
			t.Errorf("%s: at %v the tail is %v, but is given as %v", name, value, exact.tails[i], approximate(value))
			return
		}
	}
}

func TestTheApproximationsAreSafeUnderHeavyTies(t *testing.T) {
	t.Parallel()
	c := new(Cache)
	for _, counts := range [][]int{{40, 1, 1, 1, 1, 1}, {70, 10}, {30, 12, 6, 2}, {5, 50, 5}, {200, 1, 1, 1, 1, 1, 1, 1}} {
		ties := patternOf(counts...)
		for _, size := range []int{2, 5, 12, 20} {
			wantSafe(t, "rank sum", c.subsetDistribution(ties, size), func(distance float64) float64 {
				return twoSided(subsetSum{ties, size}, distance)
			})
		}
	}

	signs := slices.Concat(slices.Repeat([]int{31}, 30), slices.Repeat([]int{66}, 5))
	wantSafe(t, "signed rank", c.signedDistribution(signs), func(distance float64) float64 {
		return twoSided(randomSigns(signs), distance)
	})

	for _, sizes := range [][]int{{3, 3, 54}, {5, 15, 40}, {20, 20, 20}, {2, 4, 8, 46}} {
		for _, above := range []int{3, 6, 9} {
			ties := patternOf(append([]int{60 - above}, slices.Repeat([]int{1}, above)...)...)
			wantSafe(t, "Kruskal–Wallis", c.groupsDistribution(ties, sizes), func(between float64) float64 {
				return kruskalWallisTail(59*between/ties.squares(), ties, sizes)
			})
		}
	}

	sparse := blockSum(slices.Repeat([][]int{{-1, -1, -1, -1, -1, 5}}, 6))
	wantSafe(t, "Friedman", c.blocksDistribution(sparse), func(between float64) float64 {
		statistic := 5 * between / (6 * 30)
		return chiSquared(lightness(sparse, statistic)*statistic, 5)
	})
}

func TestTheCacheChangesNoResult(t *testing.T) {
	t.Parallel()
	shared := new(Cache)
	generator := random.Draw(1, 0)
	for gene := range 300 {
		groups := 2 + gene%2
		values, codes := make([]float64, 9), make([]int, 9)
		for sample := range values {
			values[sample] = float64(generator.IntN(4))
			codes[sample] = generator.IntN(groups)
		}
		_, got := shared.Groups(values, codes, groups)
		_, want := new(Cache).Groups(values, codes, groups)
		if got != want {
			t.Fatalf("%v in the groups %v: got %v, want %v", values, codes, got, want)
		}
	}
}
