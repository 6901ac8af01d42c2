package resample

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// pivot returns a draw's pivotal statistic: the least over j = k…K of q₍ⱼ₎/(j − k + 1), from a draw's keys. It takes
// any q beyond them to be 1.
func (c *contrast) pivot(keys []float64) float64 {
	k := c.run.k
	keys = sorted.Values(keys)
	keys = keys[:min(len(keys), c.run.largest)] // A list may hold a surplus since it was last pruned.
	pivot := 1 / float64(c.run.largest-k+1)
	if len(keys) >= k { // The last is often near the least, which lets more be passed over below.
		pivot = min(pivot, c.ranking.q(keys[len(keys)-1])/float64(len(keys)-k+1))
	}
	q := 0.0
	for j := k; j < len(keys); j++ {
		if q*(1-slack) < pivot*float64(j-k+1) { // Otherwise even an earlier q is too large.
			q = c.ranking.q(keys[j-1])
			pivot = min(pivot, q/float64(j-k+1))
		}
	}
	return pivot
}

// addPivots works out those pivots of a job that may be among the smallest. A histogram rules out the others.
func (c *contrast) addPivots(j *job) {
	for _, draw := range sorted.Ascending(j.pivotFloors) {
		if j.pivotFloors[draw] >= c.lambda() {
			return
		}
		pivot := c.pivot(j.smallest[draw].keys)
		place, _ := slices.BinarySearch(c.pivots, pivot)
		c.pivots = slices.Insert(c.pivots, place, pivot)
		c.pivots = c.pivots[:min(len(c.pivots), c.run.rank(c.draws.count))]
	}
}

const bins = 256

// A histogram has bins of keys that are evenly spaced in their bits, which is nearly so in their logarithms.
type histogram struct {
	start  int64 // The bits of the key at which bin 0 would start. The end bins take in all keys beyond them.
	shift  int
	lowest [bins]float64 // No q in the bin is under this.
}

// newHistogram spreads the bins over the range of q in which pivots are usually decided.
func newHistogram(r *ranking, ceiling float64) *histogram {
	top := min(ceiling, 0.9)
	start, end := math.Float64bits(r.keyAt(top/(1<<12))), math.Float64bits(r.keyAt(top))
	h := &histogram{start: int64(start), shift: bits.Len64((max(start, end) - start) / bins)}
	for bin := 1; bin < bins; bin++ {
		h.lowest[bin] = r.q(math.Float64frombits(start+uint64(bin)<<h.shift)) * (1 - slack)
	}
	return h
}

// pivotFloor returns a number that the pivot of these keys is not under.
func (h *histogram) pivotFloor(keys []float64, k, largest int) float64 {
	var counts [bins]int32
	for _, key := range keys {
		bin := (int64(math.Float64bits(key)) - h.start) >> h.shift
		counts[min(max(bin, 0), bins-1)]++
	}
	floor, j := 1/float64(largest-k+1), 0
	for bin, count := range &counts {
		j = min(j+int(count), largest)
		if j >= k && h.lowest[bin] < floor*float64(j-k+1) {
			floor = h.lowest[bin] / float64(j-k+1)
		}
	}
	return floor
}
