package resample

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// boundLargest is the greatest K, the number of a draw's smallest q that the bound looks at.
const boundLargest = 1000

// A Bound has the thresholds λ(j − K + 1), for j = K…Largest. In the package's notation, those two are k and K.
type Bound struct {
	Lambda     float64
	K, Largest int
}

// threshold returns the j-th. A q that equals it up to rounding is not under it.
func (b Bound) threshold(j int) float64 { return b.Lambda * float64(j-b.K+1) * (1 - rounding) }

// TrueAtLeast returns the largest over j of #{q < λ(j − K + 1)} − (j − 1), or 0. A NaN counts for nothing.
func (b Bound) TrueAtLeast(q []float64) int {
	_, whole := b.topLists(q)
	return whole
}

// topLists returns the bounds for the genes' own lists, and that for the whole of q. A gene's list has the genes whose
// q is at most its own, up to rounding.
func (b Bound) topLists(q []float64) (own []int, whole int) {
	last := b.threshold(b.Largest)
	under := series.Where(len(q), func(gene int) bool { return b.K <= b.Largest && q[gene] < last })
	under = series.Pick(under, sorted.Ascending(series.Pick(q, under)))
	upTo := make([]int, len(under)) // The bound for the list that ends at each of those.
	j := b.K
	for above, gene := range under {
		for q[gene] >= b.threshold(j) {
			j++
		}
		whole = max(whole, above+1-(j-1))
		upTo[above] = whole
	}
	own = slices.Repeat([]int{whole}, len(q))
	lastTied := 0
	for _, gene := range under {
		for lastTied+1 < len(under) && q[under[lastTied+1]] <= q[gene]*(1+rounding) {
			lastTied++
		}
		own[gene] = upTo[lastTied]
	}
	return own, whole
}

// boundTopLists writes the bound of each gene's own list.
func (c *contrast) boundTopLists() {
	result, tested := c.run.result, c.run.tested
	q := make([]float64, len(tested))
	for i, gene := range tested {
		q[i] = result.Q[c.entry(gene)]
	}
	own, _ := c.summary.Bound.topLists(q)
	for i, gene := range tested {
		result.TrueAtLeast[c.entry(gene)] = own[i]
	}
}

// lambda returns the (⌊αB⌋+1)-th smallest pivot so far, which is infinite until there are so many.
func (c *contrast) lambda() float64 {
	rank := c.run.rank(c.draws.count)
	if len(c.pivots) < rank {
		return math.Inf(1)
	}
	return c.pivots[rank-1]
}
