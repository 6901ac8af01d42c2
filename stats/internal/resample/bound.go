package resample

import (
	"math"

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

// topLists returns the bound for the whole of q, and those for the genes' own lists. A gene's list has the genes whose
// q is at most its own, up to rounding. A gene that is not in partial has the bound of the whole.
func (b Bound) topLists(q []float64) (partial []geneBound, whole int) {
	if b.K > b.Largest {
		return nil, 0
	}
	last := b.threshold(b.Largest)
	under := series.Where(len(q), func(gene int) bool { return q[gene] < last })
	partial = make([]geneBound, len(under))
	j := b.K
	for above, i := range sorted.Ascending(series.Pick(q, under)) {
		gene := under[i]
		for q[gene] >= b.threshold(j) {
			j++
		}
		whole = max(whole, above+1-(j-1))
		partial[above] = geneBound{gene: gene, trueAtLeast: whole}
	}
	lastTied := 0
	for i, list := range partial {
		for lastTied+1 < len(partial) && q[partial[lastTied+1].gene] <= q[list.gene]*(1+rounding) {
			lastTied++
		}
		partial[i].trueAtLeast = partial[lastTied].trueAtLeast
	}
	return partial, whole
}

type geneBound struct{ gene, trueAtLeast int }

// boundTopLists writes the bound of each gene's own list.
func (c *contrast) boundTopLists() {
	result, tested := c.run.result, c.run.tested
	q := make([]float64, len(tested))
	for i, gene := range tested {
		q[i] = result.Q[c.entry(gene)]
	}
	partial, whole := c.summary.Bound.topLists(q)
	for _, gene := range tested {
		result.TrueAtLeast[c.entry(gene)] = whole
	}
	for _, list := range partial {
		result.TrueAtLeast[c.entry(tested[list.gene])] = list.trueAtLeast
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
