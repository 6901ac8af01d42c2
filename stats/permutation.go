package stats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/names"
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
	counts := permute.Counts{Scores: h.Score, Raw: h.Raw, Adjusted: h.Adjusted}
	return counts.PValues(opt.job(), h.Relabellings)
}

const (
	defaultPermutations = 10_000
	maxPermutations     = 1_000_000_000
)

// planRelabellings numbers the design's relabellings. It also returns the design whose
// samples they exchange, on whose basis the plan works.
func (d *Design) planRelabellings(permutations int, seed uint64) (*permute.Plan, *Design, error) {
	permutations = cmp.Or(permutations, defaultPermutations)
	if permutations < 0 || permutations > maxPermutations {
		return nil, nil, fmt.Errorf("the number of permutations must be from 1 to %d", maxPermutations)
	}
	exchangeable, err := d.exchangeable()
	if err != nil {
		return nil, nil, err
	}
	layout := permute.Layout{
		Forms:  exchangeable.complete.Tested,
		Labels: d.model.labels(),
		Strata: exchangeable.matrix.StratumOf,
	}
	return permute.NewPlan(layout, permutations, seed), exchangeable, nil
}

// exchangeable returns a design whose only nuisance term is its strata, so that labels may
// move freely within each. With several blocks, every combination of their levels is a stratum.
func (d *Design) exchangeable() (*Design, error) {
	if err := d.checkRelabelling(); err != nil {
		return nil, err
	}
	model := d.model
	if len(model.Covariates) > 0 {
		return nil, fmt.Errorf("samples that differ in the continuous covariate %q are not exchangeable, "+
			"so they cannot be permuted; leave it out, or cut it into a few classes and use those as blocks",
			model.Covariates[0].Name)
	}
	if len(model.Blocks) <= 1 {
		return d, nil
	}
	model.Blocks = []Factor{model.crossedBlocks()}
	crossed, err := NewDesign(model)
	if err != nil {
		return nil, errors.New("too few samples agree in all the blocks, " +
			"so there are no exchangeable units to compare the groups in; use fewer blocks")
	}
	return crossed, nil
}

// crossedBlocks returns a factor with a level for each combination of the blocks' levels that occurs.
func (m Model) crossedBlocks() Factor {
	combinations := make([]string, m.Samples)
	for _, block := range m.Blocks {
		for sample, code := range block.Codes {
			combinations[sample] += fmt.Sprint(code, ",")
		}
	}
	levels, codes := names.Distinct(combinations)
	return Factor{Name: "the blocks", Levels: levels, Codes: codes}
}

// labels returns what a relabelling moves: each sample's group, or the place of its
// predictor among the distinct values. One sample has no labels, and its signs flip instead.
func (m Model) labels() []int {
	switch {
	case m.oneSample():
		return nil
	case m.Groups != nil:
		return m.Groups.Codes
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(m.Slope.Values)))
	labels := make([]int, m.Samples)
	for sample, value := range m.Slope.Values {
		labels[sample], _ = slices.BinarySearch(distinct, value)
	}
	return labels
}

// SmallestP returns the least p-value that so many permutations can give.
// It is 1 if the design cannot be permuted.
func (d *Design) SmallestP(permutations int) float64 {
	plan, _, err := d.planRelabellings(permutations, 0)
	switch {
	case err != nil:
		return 1
	case plan.Complete:
		return d.model.twins(plan.Strata) / float64(plan.Total)
	default:
		return 1 / float64(plan.Total)
	}
}

// twins counts the relabellings that tie with the observed one whatever the data, itself included.
// Flipping all signs leaves the statistic as it is. So does swapping groups that have
// equal sizes in every stratum, which k such groups can do in k! ways.
func (m Model) twins(stratumOf []int) float64 {
	switch {
	case m.oneSample():
		return 2
	case m.Slope != nil:
		return 1
	}
	strataOfGroup := make([][]int, len(m.Groups.Levels))
	for sample, group := range m.Groups.Codes {
		strataOfGroup[group] = append(strataOfGroup[group], stratumOf[sample])
	}
	twins := 1.0
	groupsAlike := map[string]float64{}
	for _, strata := range strataOfGroup {
		slices.Sort(strata)
		profile := fmt.Sprint(strata)
		groupsAlike[profile]++
		twins *= groupsAlike[profile]
	}
	return twins
}

// checkRelabelling refuses a design in which a gene's hypothesis does not make the groups' labels exchangeable.
func (d *Design) checkRelabelling() error {
	if d.general() {
		return errors.New("rank and permutation tests ask whether any of the groups differ, " +
			"so they need plain differences that link all the groups, and cannot test these contrasts; use the t test")
	}
	return d.checkIndependent("rank and permutation tests")
}
