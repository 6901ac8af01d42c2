package ranktest

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// The exact distributions of the tests that compare several groups. Both deal out the scores step by step, and merge
// the deals that leave the groups with the same sums.

// The limits of these distributions.
const (
	mostGroups = 8
	mostStates = 100_000 // At any step.

	// Of Kruskal–Wallis. Deals that only swap groups of one size count once.
	mostDealsCommon = 3e6
	mostDealsRare   = 2500
	alwaysExact     = 50_000 // Ways to label all the values.

	// Of Friedman.
	mostStepsUntied = 5e6
	mostStepsTied   = 1e5
)

// A state has a hand for each group.
type state [mostGroups]hand

// A hand is a group's size, its places that are still free, and the sum of its scores so far.
type hand struct{ size, free, sum int32 }

// A tally counts the ways to reach each state. It keeps them in the order of their arrival, so sums are repeatable.
type tally struct {
	groups int
	states []state
	ways   []float64
	places map[state]int
}

func newTally(groups int) *tally { return &tally{groups: groups, places: map[state]int{}} }

// add sorts the hands first, since the statistic does not tell groups of one size apart.
func (t *tally) add(s state, ways float64) {
	slices.SortFunc(s[:t.groups], hand.compare)
	place, known := t.places[s]
	if known {
		t.ways[place] += ways
		return
	}
	t.places[s] = len(t.states)
	t.states = append(t.states, s)
	t.ways = append(t.ways, ways)
}

func (h hand) compare(other hand) int {
	return int(cmp.Or(h.size-other.size, h.free-other.free, h.sum-other.sum))
}

// distribution returns the distribution of Σ sum²/size over the groups, once the places that are still free have taken
// one score.
func (t *tally) distribution(filling int) *distribution {
	between := make([]float64, len(t.states))
	for i := range t.states {
		for _, h := range t.states[i][:t.groups] {
			total := float64(h.sum) + float64(h.free)*float64(filling)
			between[i] += total * total / float64(h.size)
		}
	}
	order := sorted.Ascending(between)
	return newDistribution(series.Pick(between, order), series.Pick(t.ways, order))
}

// groupsDistribution returns the distribution of Σ sum²/size when the scores fall at random into groups of ascending
// sizes, or nil if it costs too much. The largest tie is not dealt: it fills the places that are left.
func (c *Cache) groupsDistribution(p pattern, sizes []int) *distribution {
	if len(sizes) > mostGroups {
		return nil
	}
	others, tie := p.splitLargestTie()
	labellings := orderings(sizes)
	swaps := sorted.Permutations(series.Indices(len(sizes))) / sorted.Permutations(sizes)
	deals := min(labellings, math.Pow(float64(len(sizes)), float64(len(others)))) / swaps
	cheap := labellings <= alwaysExact || deals <= mostDealsRare
	worthwhile := p.common() && deals <= mostDealsCommon
	if !cheap && !worthwhile {
		return nil
	}
	return c.lookUp(newKey('k', p.counts(), sizes), p.common(), func() *distribution {
		var start state
		for group, size := range sizes {
			start[group] = hand{size: int32(size), free: int32(size)}
		}
		now := newTally(len(sizes))
		now.add(start, 1)
		for dealt, score := range others {
			now = now.deal(score, p.values-dealt)
			if len(now.states) > mostStates {
				return nil
			}
		}
		return now.distribution(tie.score)
	})
}

// deal puts one more score into any of the free places.
func (t *tally) deal(score, free int) *tally {
	_, exponent := math.Frexp(float64(free))
	scale := math.Ldexp(1, -exponent) // A power of 2 keeps the ways from overflowing, and rounds nothing.
	next := newTally(t.groups)
	for i, from := range t.states {
		for group, h := range from[:t.groups] {
			if h.free > 0 {
				to := from
				to[group] = hand{size: h.size, free: h.free - 1, sum: h.sum + int32(score)}
				next.add(to, t.ways[i]*float64(h.free)*scale)
			}
		}
	}
	return next
}

// blocksDistribution returns the distribution of Σ sum² over the groups when each block's ascending scores are
// shuffled, or nil if it costs too much. It sorts the blocks.
func (c *Cache) blocksDistribution(blocks [][]int) *distribution {
	groups := len(blocks[0])
	if groups > mostGroups {
		return nil
	}
	swaps := sorted.Permutations(series.Indices(groups))
	deals, shuffles, untied := 1.0, 0.0, true
	for _, block := range blocks {
		ways := sorted.Permutations(block)
		deals *= ways
		shuffles += ways
		untied = untied && ways == swaps
	}
	sums, limit := float64(len(blocks)*(groups-1)), mostStepsUntied // The sums that one group can have.
	if !untied {
		sums, limit = 2*sums, mostStepsTied
	}
	states := max(1, min(deals, math.Pow(sums, float64(groups-1)))/swaps)
	if states*shuffles > limit {
		return nil
	}
	slices.SortFunc(blocks, slices.Compare)
	return c.lookUp(newKey('f', blocks...), untied, func() *distribution {
		var start state
		for group := range groups {
			start[group].size = 1
		}
		now := newTally(groups)
		now.add(start, 1)
		for _, block := range blocks {
			now = now.shuffle(block)
		}
		return now.distribution(0)
	})
}

// shuffle adds a block's ascending scores to the groups, in each of their distinct orders.
func (t *tally) shuffle(block []int) *tally {
	next := newTally(t.groups)
	order := slices.Clone(block)
	for more := true; more; more = sorted.NextPermutation(order) {
		for i, to := range t.states {
			for group, score := range order {
				to[group].sum += int32(score)
			}
			next.add(to, t.ways[i])
		}
	}
	return next
}
