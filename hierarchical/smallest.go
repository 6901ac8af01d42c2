package hierarchical

import "math"

// levels holds the level of step 2 at every α where the number of screened genes changes.
type levels struct {
	m       float64
	q       []float64 // The adjusted screening p-values, ascending.
	passing []float64 // q₍ᵣ₎·r/m: the largest p-value that passes step 2 at α = q₍ᵣ₎.
	// starts[b] is the first place in passing with a value of bin b or later. The bins cut [0, 1] into equal parts.
	// Most genes' p-values are uniform, so a bin holds few, and a search need not wander through memory.
	starts []int
}

func newLevels(q []float64, m float64) *levels {
	const valuesInBin = 4
	l := &levels{m: m, q: q, passing: make([]float64, len(q)), starts: make([]int, len(q)/valuesInBin+2)}
	for r := range q {
		l.passing[r] = q[r] * float64(r+1) / m
		l.starts[l.bin(l.passing[r])+1]++
	}
	for bin := range l.starts[1:] {
		l.starts[bin+1] += l.starts[bin]
	}
	return l
}

// bin returns the bin of a p-value. NaN is in the first.
func (l *levels) bin(p float64) int {
	if !(p > 0) {
		return 0
	}
	return int(min(p, 1) * float64(len(l.starts)-2))
}

// smallestAlpha returns the least α at which p passes step 2: the minimum over r
// of max(q₍ᵣ₎, p·m/r), at most 1. The first term rises with r and the second falls,
// so the minimum is where they cross.
func (l *levels) smallestAlpha(p float64) float64 {
	bin := l.bin(p)
	start := l.starts[bin]
	end := min(l.starts[bin+1]+1, len(l.passing)) // With the first value of a later bin.
	crossing := start + firstReaching(l.passing[start:end], p)

	// Rounding may put the crossing one place off, so its neighbours are tried too.
	least := 1.0
	for r := max(crossing-1, 0); r < min(crossing+2, len(l.q)); r++ {
		least = min(least, max(l.q[r], p*(l.m/float64(r+1))))
	}
	return least
}

// firstReaching returns the place of the first value that is at least p, or else the last place.
// It bisects without branches, which would be mispredicted half of the time.
func firstReaching(ascending []float64, p float64) int {
	target := magnitude(p)
	place := 0
	for left := len(ascending); left > 1; left -= left / 2 {
		half := left / 2
		difference := magnitude(ascending[place+half-1]) - target
		fallsShort := int(difference >> 63) // Every bit is set if the difference is negative, and else none.
		place += half & fallsShort
	}
	return place
}

// magnitude returns the bits of |x|, which compare as the numbers do.
func magnitude(x float64) int64 { return int64(math.Float64bits(x) & math.MaxInt64) }
