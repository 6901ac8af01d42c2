package ranktest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The exact distributions of the tests that compare two things. Both count subsets of the scores by their sum.

// The most additions that such a distribution may cost. A common pattern serves many genes, so it may cost more.
const (
	mostAdditionsCommon = 2e7
	mostAdditionsRare   = 4e5
)

func affordable(additions float64, common bool) bool {
	return additions <= mostAdditionsRare || common && additions <= mostAdditionsCommon
}

// signedDistribution returns the distribution of |Σ ±score| under random signs, or nil if it costs too much.
// The scores are positive and ascending.
func (c *Cache) signedDistribution(scores []int) *distribution {
	count := float64(len(scores))
	common := newPattern(scores).common()
	if !affordable(count*count*count/3, common) {
		return nil
	}
	return c.lookUp(newKey('s', scores), common, func() *distribution {
		ways := make([]float64, sum(scores)+1) // By the sum of the scores that are positive.
		ways[0] = 1
		total := 0
		for _, score := range scores {
			total += score
			for positive := total; positive >= score; positive-- {
				ways[positive] += ways[positive-score]
			}
		}
		byDistance := make([]float64, total+1)
		for positive, count := range ways {
			byDistance[abs(2*positive-total)] += count
		}
		return wholeDistribution(byDistance)
	})
}

// subsetDistribution returns the distribution of |Σ score| over a random subset of a size, or nil if it costs too much.
//
// Only the scores outside the largest tie are counted one by one. A subset with j of them takes the rest
// from that tie, in a binomial number of ways. So a gene that is mostly zero is cheap however many samples it has.
func (c *Cache) subsetDistribution(p pattern, size int) *distribution {
	others, tie := p.splitLargestTie()
	lowest, step := others[0], 0
	for _, score := range others {
		step = gcd(step, score-lowest)
	}
	step = max(step, 1)
	steps := make([]int, len(others)) // Small whole numbers that stand for the scores.
	for i, score := range others {
		steps[i] = (score - lowest) / step
	}
	most := min(size, len(others))
	span := steps[len(steps)-1] + 1
	additions := float64(len(others)) * float64(most) * float64(most) * float64(span) / 4
	distances := size * p.values // No |Σ score| is larger.
	if !affordable(additions+float64(distances), p.common()) {
		return nil
	}
	return c.lookUp(newKey('r', p.counts(), []int{size}), p.common(), func() *distribution {
		byDistance := make([]float64, distances+1)
		for taken, ways := range subsetSums(steps, most) {
			fromTie := size - taken
			if fromTie > tie.count {
				continue
			}
			fillings := choose(tie.count, fromTie)
			for total, count := range ways {
				if count > 0 {
					byDistance[abs(total*step+taken*lowest+fromTie*tie.score)] += count * fillings
				}
			}
		}
		if math.IsInf(floats.Sum(byDistance), 1) { // It takes over a thousand samples.
			return nil
		}
		return wholeDistribution(byDistance)
	})
}

// subsetSums counts the subsets of ascending numbers from 0, by their size up to most, and by their sum.
func subsetSums(numbers []int, most int) [][]float64 {
	ways := make([][]float64, most+1)
	for size := range ways {
		ways[size] = make([]float64, sum(numbers[len(numbers)-size:])+1)
	}
	ways[0][0] = 1
	for i, number := range numbers {
		highest := sum(numbers[max(0, i-most+1):i]) // Of the subsets that this number joins.
		for size := min(most, i+1); size > 0; size-- {
			floats.Add(ways[size][number:][:highest+1], ways[size-1][:highest+1])
			highest -= numbers[i-size+1]
		}
	}
	return ways
}

// choose returns the binomial coefficient, which is exact while it is small.
func choose(n, k int) float64 {
	ways := 1.0
	for i := range min(k, n-k) {
		ways = ways * float64(n-i) / float64(i+1)
	}
	return ways
}

// orderings returns the number of ways to deal different things into groups of these sizes.
func orderings(sizes []int) float64 {
	ways, dealt := 1.0, 0
	for _, size := range sizes {
		dealt += size
		ways *= choose(dealt, size)
	}
	return ways
}

// A pattern is all that a null distribution needs of a gene's values: its scores, and how often each is there.
type pattern struct {
	ties   []tie // By ascending score.
	values int
}

// A tie is one or more values with one score.
type tie struct{ score, count int }

func newPattern(scores []int) pattern {
	p := pattern{values: len(scores)}
	for _, score := range slices.Sorted(slices.Values(scores)) {
		last := len(p.ties) - 1
		if last >= 0 && p.ties[last].score == score {
			p.ties[last].count++
		} else {
			p.ties = append(p.ties, tie{score, 1})
		}
	}
	return p
}

func (p pattern) counts() []int {
	counts := make([]int, len(p.ties))
	for i, t := range p.ties {
		counts[i] = t.count
	}
	return counts
}

// common reports whether many genes will share the pattern: only its lowest value is tied, as zeros are, or none.
func (p pattern) common() bool { return p.ties[0].count+len(p.ties)-1 == p.values }

// splitLargestTie returns the largest tie, and the ascending scores of all other values.
func (p pattern) splitLargestTie() (others []int, largest tie) {
	largest = slices.MaxFunc(p.ties, func(a, b tie) int { return a.count - b.count })
	for _, t := range p.ties {
		if t != largest {
			for range t.count {
				others = append(others, t.score)
			}
		}
	}
	return others, largest
}

// largestGap returns the largest difference between neighbouring scores.
func (p pattern) largestGap() float64 {
	gap := 0
	for i := 1; i < len(p.ties); i++ {
		gap = max(gap, p.ties[i].score-p.ties[i-1].score)
	}
	return float64(gap)
}

// squares returns Σ score².
func (p pattern) squares() float64 {
	squares := 0.0
	for _, t := range p.ties {
		squares += float64(t.count) * float64(t.score) * float64(t.score)
	}
	return squares
}

func sum(numbers []int) int {
	total := 0
	for _, number := range numbers {
		total += number
	}
	return total
}

func abs(number int) int { return max(number, -number) }

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
