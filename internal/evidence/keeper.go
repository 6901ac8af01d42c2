package evidence

import (
	"container/heap"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/stats"
)

// A keeper watches the genes stream past, and keeps the values of those that lead some Quota.
type keeper []*shortlist

func newKeeper(quotas []Quota) keeper {
	var k keeper
	for _, quota := range quotas {
		k = append(k, &shortlist{quota: quota})
	}
	return k
}

// offer shows a gene to the shortlists. They share one copy of its values.
func (k keeper) offer(gene, row int, fit *stats.Fit, values []float64) {
	var copied []float64
	for _, list := range k {
		next := candidate{score: list.quota.score(fit, row, len(values)), row: row, gene: gene}
		if !list.wants(next) {
			continue
		}
		if copied == nil {
			copied = slices.Clone(values)
		}
		next.values = copied
		list.add(next)
	}
}

// handOver sets the entries of the genes that were kept.
func (k keeper) handOver(values [][]float64) {
	for _, list := range k {
		for _, kept := range list.candidates {
			values[kept.gene] = kept.values
		}
	}
}

type candidate struct {
	score     float64
	row, gene int // Its places in the input and in the evidence.
	values    []float64
}

// beats reports whether c scores higher. Of equal scores, the earlier row wins.
func (c candidate) beats(other candidate) bool {
	if c.score == other.score {
		return c.row < other.row
	}
	return c.score > other.score
}

// A shortlist holds the best candidates so far, as a heap with the worst on top.
type shortlist struct {
	quota      Quota
	candidates []candidate
}

func (s *shortlist) full() bool { return len(s.candidates) >= s.quota.Genes }

func (s *shortlist) wants(c candidate) bool {
	if math.IsNaN(c.score) || s.quota.Genes == 0 {
		return false
	}
	return !s.full() || c.beats(s.candidates[0])
}

// add adds a candidate, in place of the worst if the list is full.
func (s *shortlist) add(c candidate) {
	if !s.full() {
		heap.Push(s, c)
		return
	}
	s.candidates[0] = c
	heap.Fix(s, 0)
}

// The methods that package heap needs.

func (s *shortlist) Len() int           { return len(s.candidates) }
func (s *shortlist) Less(i, j int) bool { return s.candidates[j].beats(s.candidates[i]) }
func (s *shortlist) Push(c any)         { s.candidates = append(s.candidates, c.(candidate)) }
func (s *shortlist) Pop() any           { panic("a shortlist never shrinks") }

func (s *shortlist) Swap(i, j int) {
	s.candidates[i], s.candidates[j] = s.candidates[j], s.candidates[i]
}
