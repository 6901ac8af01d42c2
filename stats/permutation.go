package stats

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/permute"
)

// PermuteOptions choose a procedure of Westfall and Young (1993). The zero value is step-down maxT.
type PermuteOptions struct {
	MinP       bool
	SingleStep bool
	K          int // Above 1, control the chance of K or more false calls, in a single step.
	// Permutations is B; zero means 10,000. If there are at most B relabellings,
	// all are used. Otherwise p = (1 + hits)/(1 + B) over B random ones.
	Permutations int
	Seed         uint64
	// With Shards > 1, only the Shard-th part of the relabellings is counted, from 1.
	Shard, Shards int
	Progress      func(done, total int) // May be nil.
}

func (o PermuteOptions) job() permute.Job {
	return permute.Job{MinP: o.MinP, SingleStep: o.SingleStep, K: o.K, Progress: o.Progress}
}

// Hits are the counts of a permutation procedure, one of each a gene. Raw and
// Adjusted may be summed over shards; the rest is the same in all.
type Hits struct {
	Relabellings int       // In all shards, with the observed one.
	Complete     bool      // They are all that there are.
	Score        []float64 // It rises with F. It is NaN for a gene that is not Tested.
	Raw          []int     // Relabellings in which the gene itself reaches its observed score.
	Adjusted     []int     // Relabellings that count against the gene under the procedure.
}

// Permute counts the hits for the F or |t| of each Tested gene. Labels move
// between groups, within blocks, or by sign flips, as the design implies; a design
// with a continuous covariate has no exchangeable samples, and is refused.
func (d *Design) Permute(ctx context.Context, y *mat.Dense, fits []Fit, opt PermuteOptions) (*Hits, error) {
	genes, err := d.countGenes(y)
	if err != nil {
		return nil, err
	}
	plan, _, err := d.planRelabellings(opt.Permutations, opt.Seed)
	if err != nil {
		return nil, err
	}
	tested := testedGenes(fits)
	shard := max(opt.Shard, 1)
	shards := max(opt.Shards, 1)
	switch {
	case len(fits) != genes || shard > shards:
		return nil, errors.New("there must be a fit for each row, and the shard must be one of the shards")
	case opt.K < 0 || opt.K > max(len(tested), 1):
		return nil, fmt.Errorf("k is %d, but must be from 1 to the number of tested genes, %d", opt.K, len(tested))
	}

	job := opt.job()
	job.From = plan.Total * (shard - 1) / shards
	job.To = plan.Total * shard / shards
	counts, err := plan.Count(ctx, rowsOf(y, tested), job)
	if err != nil {
		return nil, err
	}

	hits := &Hits{
		Relabellings: plan.Total,
		Complete:     plan.Complete,
		Score:        series.Missing(genes),
		Raw:          make([]int, genes),
		Adjusted:     make([]int, genes),
	}
	for i, gene := range tested {
		hits.Score[gene] = counts.Scores[i]
		hits.Raw[gene] = counts.Raw[i]
		hits.Adjusted[gene] = counts.Adjusted[i]
	}
	return hits, nil
}

// PValues returns the raw and the adjusted p-values, from the hits of all shards and the
// options that made them. Each is hits/Relabellings, and a step-down procedure's are then
// made monotone. They are NaN for a gene that is not Tested.
func (h *Hits) PValues(opt PermuteOptions) (raw, adjusted []float64) {
	genes := len(h.Score)
	tested := series.Where(genes, func(gene int) bool { return !math.IsNaN(h.Score[gene]) })
	counts := permute.Counts{
		Scores:   series.Pick(h.Score, tested),
		Raw:      series.Pick(h.Raw, tested),
		Adjusted: series.Pick(h.Adjusted, tested),
	}
	testedRaw, testedAdjusted := counts.PValues(opt.job(), h.Relabellings)

	raw = series.Missing(genes)
	adjusted = series.Missing(genes)
	for i, gene := range tested {
		raw[gene] = testedRaw[i]
		adjusted[gene] = testedAdjusted[i]
	}
	return raw, adjusted
}
