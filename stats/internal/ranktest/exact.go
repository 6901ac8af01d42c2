package ranktest

import (
	"fmt"
	"maps"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// A Cache shares exact null distributions among genes with the same sizes and ties. It is safe for concurrent use.
type Cache struct{ laws sync.Map }

// A law is the null distribution of a statistic.
type law struct {
	values []float64 // Ascending.
	tails  []float64 // The chance of each value or more.
}

func (l *law) tail(observed float64) float64 {
	return l.tails[min(sort.SearchFloat64s(l.values, observed*(1-1e-10)), len(l.tails)-1)]
}

// law returns the distribution, for the given ascending ranks, of the squared sum of
// signed ranks if sizes is nil, and else of the sum of squares between the groups.
func (c *Cache) law(ranks []float64, sizes []int) *law {
	sizes = slices.Sorted(slices.Values(sizes))
	doubled, key := make([]int, len(ranks)), fmt.Append(nil, sizes)
	for i, r := range ranks {
		doubled[i] = int(2 * r)
		key = append(key, byte(doubled[i]), byte(doubled[i]>>8))
	}
	if known, ok := c.laws.Load(string(key)); ok {
		return known.(*law)
	}
	var counts map[float64]float64
	switch len(sizes) {
	case 0:
		counts = signedSums(doubled)
	case 2:
		counts = rankSums(doubled, sizes[0])
	default:
		counts = partitions(ranks, sizes)
	}
	l := &law{values: slices.Sorted(maps.Keys(counts)), tails: make([]float64, len(counts))}
	total := 0.0
	for i, v := range slices.Backward(l.values) {
		total += counts[v]
		l.tails[i] = total
	}
	for i := range l.tails {
		l.tails[i] /= total
	}
	c.laws.Store(string(key), l)
	return l
}

// signedSums counts the subsets of the doubled ranks by their sum.
func signedSums(doubled []int) map[float64]float64 {
	total := len(doubled) * (len(doubled) + 1)
	ways := make([]float64, total+1)
	ways[0] = 1
	for _, r := range doubled {
		for sum := total; sum >= r; sum-- {
			ways[sum] += ways[sum-r]
		}
	}
	counts := map[float64]float64{}
	for sum, n := range ways {
		if signed := float64(sum) - float64(total)/2; n > 0 {
			counts[signed*signed] += n
		}
	}
	return counts
}

// rankSums counts the subsets of one size by their sum.
func rankSums(doubled []int, size int) map[float64]float64 {
	n := len(doubled)
	ways := make([][]float64, size+1)
	for k := range ways {
		ways[k] = make([]float64, 2*n*size+1)
	}
	ways[0][0] = 1
	for _, r := range doubled {
		for k := size; k > 0; k-- {
			floats.Add(ways[k][r:], ways[k-1][:len(ways[k])-r])
		}
	}
	counts := map[float64]float64{}
	for sum, count := range ways[size] {
		if centred := float64(sum-size*(n+1)) / 2; count > 0 {
			counts[centred*centred*(1/float64(size)+1/float64(n-size))] += count
		}
	}
	return counts
}

// partitions goes through every way to deal the ranks into groups.
func partitions(ranks []float64, sizes []int) map[float64]float64 {
	counts, sums, room := map[float64]float64{}, make([]float64, len(sizes)), slices.Clone(sizes)
	var deal func(next int)
	deal = func(next int) {
		if next == len(ranks) {
			between := 0.0
			for g, sum := range sums {
				between += sum * sum / float64(sizes[g])
			}
			counts[between]++
			return
		}
		r := ranks[next] - float64(len(ranks)+1)/2
		for g := range room {
			// Empty groups of one size are alike, so only the first of them is started.
			if room[g] > 0 && (g == 0 || room[g] != sizes[g] || sizes[g-1] != sizes[g] || room[g-1] != sizes[g]) {
				room[g], sums[g] = room[g]-1, sums[g]+r
				deal(next + 1)
				room[g], sums[g] = room[g]+1, sums[g]-r
			}
		}
	}
	deal(0)
	return counts
}
