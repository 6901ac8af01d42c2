package resample

import (
	"slices"
	"sort"
)

// A contrast gathers the results of its jobs.
type contrast struct {
	run        *run
	index      int
	direction  direction // For genes with no missing value.
	draws      *draws
	decomposed bool // Its draws are rotations that are computed as in rotations.go.
	summary    *Summary

	// These are held from its first job to its last:
	ranking *ranking
	scales  []float64 // By gene: x = (scale·z·u)².
	kth     []float64 // By draw: the k-th smallest q.

	pivots  []float64 // The ⌊αB⌋ + 1 smallest so far, ascending.
	ceiling float64   // The lowest that a job has used.
}

func (r *run) newContrast(index int) *contrast {
	c := &contrast{run: r, index: index, summary: &r.result.Contrasts[index]}
	weights := r.study.Contrasts[index]
	r.complete.direct(&c.direction, weights)
	c.draws = newDraws(r.complete, weights, c.direction.vector, r.options.Draws, r.options.Seed)
	c.decomposed = r.decomposes(c.draws)
	*c.summary = Summary{
		Rotated:  c.draws.scheme == rotate,
		Complete: c.draws.complete,
		Draws:    c.draws.count,
		Bound:    Bound{K: r.options.K, Largest: r.largest},
	}
	return c
}

// entry returns the place of a gene in the result.
func (c *contrast) entry(gene int) int { return gene*len(c.run.study.Contrasts) + c.index }

// start readies the contrast for its first job.
func (c *contrast) start() {
	study := &c.run.study
	variances := study.NullVariances(c.index)
	c.summary.PriorDF = variances.PriorDF
	c.ranking = newRanking(study.Genes, study.Model.samples(), variances.PriorDF)
	c.scales = make([]float64, len(study.Genes))
	for _, gene := range c.run.tested {
		c.scales[gene] = variances.scale(gene)
	}
	c.kth, c.pivots, c.ceiling = make([]float64, c.draws.count), nil, 1
}

// collect takes in a job that has seen every gene.
func (c *contrast) collect(j *job) {
	copy(c.kth[j.first:], j.kth)
	c.ceiling = min(c.ceiling, j.ceiling)
	if c.run.bounded() {
		c.addPivots(j)
	}
}

// finish follows the last job. It writes the results, unless the ceiling proves to have been too low.
func (c *contrast) finish() (settled bool) {
	defer func() { c.ranking, c.scales, c.kth = nil, nil, nil }()
	if c.run.bounded() {
		if c.ceiling < min(1, c.neededCeiling()) {
			return false
		}
		c.summary.Bound.Lambda = c.lambda()
	}
	c.adjust()
	c.boundTopLists()
	return true
}

// adjust writes the share of draws whose k-th smallest q is at most the gene's. The observed draw always counts.
func (c *contrast) adjust() {
	result, others := c.run.result, c.kth[1:]
	slices.Sort(others)
	for _, gene := range c.run.tested {
		q := result.Q[c.entry(gene)] * (1 + rounding)
		reached := sort.Search(len(others), func(i int) bool { return others[i] > q })
		result.P[c.entry(gene)] = float64(1+reached) / float64(len(c.kth))
	}
}
