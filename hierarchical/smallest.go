package hierarchical

import "math"

// block is the number of levels under one entry of the index, which then fits the cache.
const block = 32

// levels holds the level of step 2 at every α where the number of screened genes changes.
type levels struct {
	m       float64
	q       []float64 // The adjusted screening p-values, ascending.
	passing []float64 // The largest p-value that passes step 2 at α = q₍ᵣ₎.
	index   []float64 // The last of each block of passing.
}

func newLevels(q []float64, m float64) *levels {
	l := &levels{m: m, q: q, passing: make([]float64, len(q)), index: make([]float64, (len(q)+block-1)/block)}
	for r := range q {
		l.passing[r] = q[r] * float64(r+1) / m
		l.index[r/block] = l.passing[r]
	}
	return l
}

// smallestAlpha returns the least α at which p passes step 2: the minimum over r
// of max(q₍ᵣ₎, p·m/r), at most 1. The first term rises with r and the second falls.
func (l *levels) smallestAlpha(p float64) float64 {
	cross := block * firstReaching(l.index, p)
	cross += firstReaching(l.passing[cross:min(cross+block, len(l.passing))], p)
	least := 1.0
	for r := max(cross-1, 0); r < min(cross+2, len(l.q)); r++ { // Rounding may put the crossing one place off.
		least = min(least, max(l.q[r], p*(l.m/float64(r+1))))
	}
	return least
}

// firstReaching returns the place of the first value that is at least p, or else the last place.
// It bisects without branches, which would be mispredicted half of the time. Positive numbers compare as their bits do.
func firstReaching(ascending []float64, p float64) int {
	target, at := int64(math.Float64bits(math.Abs(p))), 0
	for n := len(ascending); n > 1; n -= n / 2 {
		at += n / 2 & int((int64(math.Float64bits(ascending[at+n/2-1])&math.MaxInt64)-target)>>63)
	}
	return at
}
