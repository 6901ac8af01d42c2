package workflows

import (
	"container/heap"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats"
)

// The matrix streams past once, but later steps need the values of some genes.
// Each step's genes are the top ones by a score of the gene alone. So the top
// genes of all shards together include those of the whole, and results stay exact.

// A score ranks a gene, given its row in the input. NaN rules it out.
type score func(fit *stats.Fit, row, samples int) float64

// byChance picks a fair sample of the genes.
func byChance(fit *stats.Fit, row, _ int) float64 {
	if fit.N == 0 {
		return math.NaN()
	}
	return float64(random.Mix(uint64(row)) >> 11)
}

// A quota asks for the top genes by a score.
type quota struct {
	score score
	genes int
}

// fairSample shows the distribution of the values.
func fairSample(samples int) quota { return quota{byChance, min(2000, max(200, 2_000_000/samples))} }

type candidate struct {
	score  float64
	row    int
	gene   int
	values []float64
}

func (c candidate) beats(other candidate) bool {
	return c.score > other.score || c.score == other.score && c.row < other.row
}

// A shortlist holds the best candidates so far, as a heap with the worst on top.
type shortlist struct {
	quota
	candidates []candidate
}

func (s *shortlist) Len() int           { return len(s.candidates) }
func (s *shortlist) Less(i, j int) bool { return s.candidates[j].beats(s.candidates[i]) }
func (s *shortlist) Swap(i, j int) {
	s.candidates[i], s.candidates[j] = s.candidates[j], s.candidates[i]
}
func (s *shortlist) Push(c any) { s.candidates = append(s.candidates, c.(candidate)) }
func (s *shortlist) Pop() any   { panic("a shortlist never shrinks") }

// offer shows a gene to the shortlists. They share one copy of its values.
func offer(lists []*shortlist, gene, row int, fit *stats.Fit, values []float64) {
	var kept []float64
	for _, s := range lists {
		c := candidate{score: s.score(fit, row, len(values)), row: row, gene: gene}
		if math.IsNaN(c.score) || s.Len() == s.genes && (s.genes == 0 || !c.beats(s.candidates[0])) {
			continue
		}
		if kept == nil {
			kept = slices.Clone(values)
		}
		if c.values = kept; s.Len() < s.genes {
			heap.Push(s, c)
		} else {
			s.candidates[0] = c
			heap.Fix(s, 0)
		}
	}
}

// top returns the genes of a quota that was retained, the best first.
func (f *fitted) top(q quota) []int {
	var candidates []candidate
	for g, values := range f.values {
		if values == nil {
			continue
		}
		if s := q.score(&f.fits[g], f.Rows[g], len(values)); !math.IsNaN(s) {
			candidates = append(candidates, candidate{score: s, row: f.Rows[g], gene: g})
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		if a.beats(b) {
			return -1
		}
		return 1
	})
	genes := make([]int, min(q.genes, len(candidates)))
	for k := range genes {
		genes[k] = candidates[k].gene
	}
	return genes
}
