package resample

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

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
	return min(1, guessRoom*float64(r.largest)/float64(len(r.tested)))
}

const (
	// fewestForGuess is the rank, among the genes seen, that must stand for the K-th of all.
	fewestForGuess = 64
	// guessRoom allows for the noise in a guess.
	guessRoom = 1.3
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
	for draw, list := range j.lists {
		keys[draw] = math.Inf(1)
		if len(list.keys) >= rank {
			keys[draw] = sorted.NthSmallest(list.keys, rank)
		}
	}
	guess := guessRoom * j.contrast.ranking.q(sorted.NthSmallest(keys, r.rank(j.count)))
	j.ceiling = min(j.ceiling, guess)
	j.quota.ceiling = j.contrast.ranking.keyAt(j.ceiling)
	for draw := range j.lists {
		j.tidy(draw)
	}
}
