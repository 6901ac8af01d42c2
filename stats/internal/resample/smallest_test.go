package resample

import (
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// The retentions lie on both sides of the sizes at which a list must leave its first buffer.
func TestAListKeepsItsRetentionAsItGrows(t *testing.T) {
	t.Parallel()
	generator := random.Draw(1, 0)
	keys := make([]float64, 3000)
	for i := range keys {
		keys[i] = float64(generator.IntN(2000)) / 2000 // Many tie.
	}
	ascending := slices.Sorted(slices.Values(keys))
	for _, fewest := range []int{1, 159, 160, 240, 241, 255, 256, firstCapacity, firstCapacity + 1, 1000, 4000} {
		for _, most := range []int{fewest, max(fewest, boundLargest)} {
			for _, ceiling := range []float64{0, 0.08, 0.2, 1} {
				q := retention{fewest: fewest, most: most, ceiling: ceiling}
				under := sorted.Partition(slices.Clone(keys), ceiling)
				want := ascending[:min(max(under, fewest), most, len(keys))]
				got := keptOf(t, keys, q)
				if len(got) < len(want) || !slices.Equal(got[:len(want)], want) {
					t.Errorf("%+v: the %d keys do not start with the %d smallest", q, len(got), len(want))
				}
			}
		}
	}
}

// keptOf offers keys to a list as a collector does, and returns those that it holds at the end, ascending.
func keptOf(t *testing.T, keys []float64, q retention) []float64 {
	t.Helper()
	list := newOrderStatistics(make([]float64, min(firstCapacity, q.capacity())), q)
	for _, key := range keys {
		if key < list.limit {
			list.keys = append(list.keys, key)
		}
		if len(list.keys) == list.pruneAt {
			list.prune(q)
		}
		if len(list.keys) >= list.pruneAt {
			t.Fatalf("%+v: a list of %d keys is past its pruning at %d", q, len(list.keys), list.pruneAt)
		}
	}
	return slices.Sorted(slices.Values(list.keys))
}
