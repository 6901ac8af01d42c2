package ranktest

import (
	"encoding/binary"
	"sort"
	"sync"
	"sync/atomic"
)

// A Cache shares exact null distributions among genes with the same sizes and ties. It is safe for concurrent use.
// What it holds changes the speed, and never a result.
type Cache struct {
	distributions sync.Map
	rareValues    atomic.Int64 // In the distributions of rare patterns.
}

// mostRareValues limits the distributions of patterns that few genes share to about 32 MB.
const mostRareValues = 2 << 20

// lookUp returns the distribution that has a key, and builds it if it is not known. It may be nil.
func (c *Cache) lookUp(key []byte, common bool, build func() *distribution) *distribution {
	known, found := c.distributions.Load(string(key))
	if found {
		return known.(*distribution)
	}
	built := build()
	size := len(key)
	if built != nil {
		size += len(built.values)
	}
	if common || c.rareValues.Add(int64(size)) <= mostRareValues {
		c.distributions.Store(string(key), built)
	}
	return built
}

// newKey names a distribution by the letter of its test, and by lists of whole numbers.
func newKey(test byte, lists ...[]int) []byte {
	key := []byte{test}
	for _, list := range lists {
		key = binary.AppendUvarint(key, uint64(len(list)))
		for _, number := range list {
			key = binary.AppendVarint(key, int64(number))
		}
	}
	return key
}

// A distribution is the null distribution of a statistic that is never negative.
type distribution struct {
	values []float64 // Ascending.
	tails  []float64 // The chance of each value or more.
}

// tail returns the chance of the observed value or more, up to rounding.
func (l *distribution) tail(observed float64) float64 {
	place := sort.SearchFloat64s(l.values, observed*(1-1e-10))
	return l.tails[min(place, len(l.tails)-1)]
}

// newDistribution takes over ascending values and their weights. It sums from the top, so small tails keep their
// digits.
func newDistribution(values, weights []float64) *distribution {
	for i := len(weights) - 2; i >= 0; i-- {
		weights[i] += weights[i+1]
	}
	total := weights[0]
	for i := range weights {
		weights[i] /= total
	}
	return &distribution{values: values, tails: weights}
}

// wholeDistribution returns the distribution in which each whole number i has weights[i].
func wholeDistribution(weights []float64) *distribution {
	var values, positive []float64
	for value, weight := range weights {
		if weight > 0 {
			values = append(values, float64(value))
			positive = append(positive, weight)
		}
	}
	return newDistribution(values, positive)
}
