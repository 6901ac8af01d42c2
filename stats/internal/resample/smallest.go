package resample

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A retention says which of its keys a draw keeps: those under the ceiling, which λ needs. It keeps no fewer than
// the k smallest, which the list needs, and no more than the K smallest.
type retention struct {
	fewest, most int // k and K.
	ceiling      float64
}

// orderStatistics are the smallest keys of one draw so far, in no order.
type orderStatistics struct {
	keys    []float64
	limit   float64 // The draw needs no key at or above it.
	pruneAt int     // The number of keys at which to drop the surplus.
}

// listCapacity is the most keys that a draw holds at a time.
func (r *run) listCapacity() int { return retention{most: max(r.k, r.largest)}.capacity() }

// capacity leaves room for a surplus of keys, so that pruning is rare.
func (q retention) capacity() int { return q.most*5/4 + 1 }

// firstCapacity is the number of keys that most draws never exceed.
const firstCapacity = 320

// newOrderStatistics keeps its keys in buffer, until they outgrow it.
func newOrderStatistics(buffer []float64, q retention) orderStatistics {
	s := orderStatistics{keys: buffer[:0:len(buffer)], limit: math.Inf(1)}
	s.prune(q)
	return s
}

// prune drops the keys that the draw does not keep, and lowers the limit to match. If most of the first buffer is still taken,
// the keys move to one that is large enough for good.
func (s *orderStatistics) prune(q retention) {
	s.drop(q)
	if cap(s.keys) < s.pruneAt && len(s.keys) > cap(s.keys)*3/4 {
		s.keys = slices.Grow(s.keys, q.capacity()-len(s.keys))
	}
	s.pruneAt = min(s.pruneAt, cap(s.keys))
}

// drop leaves the keys that the draw keeps, and sets the limit and the time of the next pruning.
func (s *orderStatistics) drop(q retention) {
	under := sorted.Partition(s.keys, q.ceiling)
	s.pruneAt = q.capacity()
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
		s.pruneAt = min(s.pruneAt, 2*q.fewest+1)
	}
}

// Only a q under λ(K − k + 1) can bear on λ, so a draw keeps its q up to a ceiling. As λ is not known beforehand, the
// ceiling is a guess. Leaving values out can only raise the pivots, so the λ that comes out is never too small, and it
// is exact if the ceiling was as high as that λ needs. If it was not, the contrast takes a second pass, with a ceiling
// that is sure to be enough. The guess changes the time taken, and never a result.

// neededCeiling returns the ceiling at which the λ found so far is sure to be exact.
func (c *contrast) neededCeiling() float64 {
	return c.lambda() * float64(c.run.largest-c.run.k+1) * (1 + slack)
}

// firstCeiling is somewhat over the q that the K-th of m uniform values is expected to have.
func (r *run) firstCeiling() float64 {
	if !r.bounded() {
		return 0
	}
	return min(1, guessMargin*float64(r.largest)/float64(len(r.tested)))
}

const (
	// fewestForGuess is the rank, among the genes seen, that must stand for the K-th of all.
	fewestForGuess = 64
	// guessMargin allows for the noise in a guess.
	guessMargin = 1.3
)

// rankSoFar returns fK, for the share f of the genes that have been seen.
func (r *run) rankSoFar(seen int) int { return seen * r.largest / len(r.tested) }

// readyToGuess reports whether the job has seen enough genes for a guess, and has enough left to gain by it.
func (j *job) readyToGuess(seen int) bool {
	r := j.run
	return j.mayLower && r.bounded() && r.rankSoFar(seen) >= fewestForGuess && 2*seen <= len(r.tested)
}

// guessCeiling lowers the ceiling once, when enough genes have been seen. λ(K − k + 1) is at most the α-quantile of the
// draws' K-th smallest q, and a share f of the genes shows about that as their fK-th.
func (j *job) guessCeiling(seen int) {
	if !j.readyToGuess(seen) {
		return
	}
	j.mayLower = false
	r := j.run
	rank := r.rankSoFar(seen)
	keys := make([]float64, j.count)
	for draw, list := range j.smallest {
		keys[draw] = math.Inf(1)
		if len(list.keys) >= rank {
			keys[draw] = sorted.NthSmallest(list.keys, rank)
		}
	}
	guess := guessMargin * j.contrast.ranking.q(sorted.NthSmallest(keys, r.rank(j.count)))
	j.ceiling = min(j.ceiling, guess)
	j.retention.ceiling = j.contrast.ranking.keyAt(j.ceiling)
	for draw := range j.smallest {
		j.prune(draw)
	}
}
