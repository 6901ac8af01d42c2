package resample

import "math"

// A quota says which of its keys a draw keeps: those under the ceiling, but the fewest smallest ones in any case, and
// never more than the most smallest.
type quota struct {
	fewest, most int
	ceiling      float64
}

// smallest holds the keys that one draw has kept so far, in no order.
type smallest struct {
	keys   []float64
	limit  float64 // The draw needs no key at or above it.
	tidyAt int     // The number of keys at which to drop the surplus.
}

// listCapacity leaves room for a surplus of keys, so that tidying is rare.
func (r *run) listCapacity() int { return max(r.k, r.largest)*5/4 + 1 }

// newSmallest keeps its keys in room, which must be longer than the quota's most.
func newSmallest(room []float64, q quota) smallest {
	s := smallest{keys: room[:0:len(room)], limit: math.Inf(1)}
	s.tidy(q)
	return s
}

// tidy drops the keys beyond the quota, and lowers the limit to match.
func (s *smallest) tidy(q quota) {
	under := partition(s.keys, q.ceiling)
	s.tidyAt = cap(s.keys)
	switch {
	case under >= q.most:
		s.limit = nthSmallest(s.keys[:under], q.most)
		s.keys = s.keys[:q.most]
	case under >= q.fewest:
		s.limit = q.ceiling
		s.keys = s.keys[:under]
	default:
		if len(s.keys) >= q.fewest {
			s.limit = nthSmallest(s.keys, q.fewest)
			s.keys = s.keys[:q.fewest]
		}
		s.tidyAt = min(s.tidyAt, 2*q.fewest+1)
	}
}

// partition moves the values under the bound to the front, and returns their number.
func partition(values []float64, bound float64) int {
	under := 0
	for i, value := range values {
		// A swap that is always made, and a count that compiles to no branch, leave nothing to mispredict.
		values[i] = values[under]
		values[under] = value
		step := 0
		if value < bound {
			step = 1
		}
		under += step
	}
	return under
}

// nthSmallest returns the n-th smallest value, counting from 1, and moves the n smallest to the front.
// The values must not be NaN or negative.
func nthSmallest(values []float64, n int) float64 {
	for {
		first, middle, last := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(first, middle), min(max(first, middle), last)) // Their median.
		under := partition(values, pivot)
		if n <= under {
			values = values[:under]
			continue
		}
		if math.IsInf(pivot, 1) {
			return pivot
		}
		atMost := under + partition(values[under:], math.Nextafter(pivot, math.Inf(1)))
		if n <= atMost {
			return pivot
		}
		values, n = values[atMost:], n-atMost
	}
}
