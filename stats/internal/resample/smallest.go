package resample

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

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

// listCapacity is the most keys that a draw holds at a time.
func (r *run) listCapacity() int { return quota{most: max(r.k, r.largest)}.capacity() }

// capacity leaves room for a surplus of keys, so that tidying is rare.
func (q quota) capacity() int { return q.most*5/4 + 1 }

// firstRoom is the number of keys that most draws never exceed.
const firstRoom = 320

// newSmallest keeps its keys in room, until they outgrow it.
func newSmallest(room []float64, q quota) smallest {
	s := smallest{keys: room[:0:len(room)], limit: math.Inf(1)}
	s.tidy(q)
	return s
}

// tidy drops the keys beyond the quota, and lowers the limit to match. If most of the first room is still taken, the
// keys move to one that is large enough for good.
func (s *smallest) tidy(q quota) {
	s.drop(q)
	if cap(s.keys) < s.tidyAt && len(s.keys) > cap(s.keys)*3/4 {
		s.keys = slices.Grow(s.keys, q.capacity()-len(s.keys))
	}
	s.tidyAt = min(s.tidyAt, cap(s.keys))
}

// drop keeps the keys of the quota, and sets the limit and the time of the next tidying.
func (s *smallest) drop(q quota) {
	under := sorted.Partition(s.keys, q.ceiling)
	s.tidyAt = q.capacity()
	switch {
	case under >= q.most:
		s.limit = sorted.NthSmallest(s.keys[:under], q.most)
		s.keys = s.keys[:q.most]
	case under >= q.fewest:
		s.limit = q.ceiling
		s.keys = s.keys[:under]
	default:
		if len(s.keys) >= q.fewest {
			s.limit = sorted.NthSmallest(s.keys, q.fewest)
			s.keys = s.keys[:q.fewest]
		}
		s.tidyAt = min(s.tidyAt, 2*q.fewest+1)
	}
}
