package stats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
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

const (
	defaultPermutations = 10_000
	mostPermutations    = 1_000_000_000
)

// Hits are the counts of a permutation procedure, one of each a gene. Raw and
// Adjusted may be summed over shards; the rest is the same in all.
type Hits struct {
	Relabellings int       // In all shards, with the observed one.
	Complete     bool      // They are all that there are.
	Score        []float64 // It rises with F. It is NaN for a gene that is not Tested.
	Raw          []int
	Adjusted     []int
}

// Permute counts the hits for the F or |t| of each Tested gene. Labels move
// between groups, within blocks, or by sign flips, as the design implies; a design
// with a continuous covariate has no exchangeable samples, and is refused.
func (d *Design) Permute(ctx context.Context, y *mat.Dense, fits []Fit, opt PermuteOptions) (*Hits, error) {
	genes, err := d.rows(y)
	if err != nil {
		return nil, err
	}
	plan, _, err := d.plan(opt.Permutations, opt.Seed)
	if err != nil {
		return nil, err
	}
	tested := series.Where(len(fits), func(g int) bool { return fits[g].Status == Tested })
	shard, shards := max(opt.Shard, 1), max(opt.Shards, 1)
	switch {
	case len(fits) != genes || shard > shards:
		return nil, errors.New("there must be a fit for each row, and the shard must be one of the shards")
	case opt.K < 0 || opt.K > max(len(tested), 1):
		return nil, fmt.Errorf("k is %d, but must be from 1 to the number of tested genes, %d", opt.K, len(tested))
	}
	job := opt.job()
	job.From, job.To = plan.Total*(shard-1)/shards, plan.Total*shard/shards
	counts, err := plan.Count(ctx, rowsOf(y, tested), job)
	if err != nil {
		return nil, err
	}
	hits := &Hits{plan.Total, plan.Complete, series.Missing(genes), make([]int, genes), make([]int, genes)}
	for k, g := range tested {
		hits.Score[g], hits.Raw[g], hits.Adjusted[g] = counts.Scores[k], counts.Raw[k], counts.Adjusted[k]
	}
	return hits, nil
}

func (o PermuteOptions) job() permute.Job {
	return permute.Job{MinP: o.MinP, SingleStep: o.SingleStep, K: o.K, Progress: o.Progress}
}

// PValues returns the raw and the adjusted p-values, from the hits of all shards and the options that made them.
func (h *Hits) PValues(opt PermuteOptions) (raw, adjusted []float64) {
	tested := series.Where(len(h.Score), func(g int) bool { return !math.IsNaN(h.Score[g]) })
	counts := permute.Counts{Scores: series.Pick(h.Score, tested), Raw: series.Pick(h.Raw, tested), Adjusted: series.Pick(h.Adjusted, tested)}
	someRaw, someAdjusted := counts.PValues(opt.job(), h.Relabellings)
	raw, adjusted = series.Missing(len(h.Score)), series.Missing(len(h.Score))
	for k, g := range tested {
		raw[g], adjusted[g] = someRaw[k], someAdjusted[k]
	}
	return raw, adjusted
}

func rowsOf(y *mat.Dense, genes []int) [][]float64 {
	rows := make([][]float64, len(genes))
	for k, g := range genes {
		rows[k] = y.RawRowView(g)
	}
	return rows
}

// plan numbers the design's relabellings. It also returns the design that they
// keep, in which every combination of the blocks' levels is a block.
func (d *Design) plan(permutations int, seed uint64) (*permute.Plan, *Design, error) {
	m := d.model
	switch permutations = cmp.Or(permutations, defaultPermutations); {
	case permutations < 0 || permutations > mostPermutations:
		return nil, nil, fmt.Errorf("the number of permutations must be from 1 to %d", mostPermutations)
	case len(m.Covariates) > 0:
		return nil, nil, fmt.Errorf("samples that differ in the continuous covariate %q are not exchangeable, so they cannot be permuted; "+
			"leave it out, or cut it into a few classes and use those as blocks", m.Covariates[0].Name)
	}
	if len(m.Blocks) > 1 {
		keys := make([]string, m.Samples)
		for _, block := range m.Blocks {
			for i, code := range block.Codes {
				keys[i] += fmt.Sprint(code, ",")
			}
		}
		levels, codes := names.Distinct(keys)
		m.Blocks = []Factor{{"the blocks", levels, codes}}
		var err error
		if d, err = NewDesign(m); err != nil {
			return nil, nil, errors.New("too few samples agree in all the blocks, so there are no exchangeable units to compare the groups in; use fewer blocks")
		}
	}
	layout := permute.Layout{Forms: d.complete.effects, Strata: d.stratum}
	if m.Groups != nil {
		layout.Labels = m.Groups.Codes
	} else if m.Slope != nil {
		distinct := slices.Compact(slices.Sorted(slices.Values(m.Slope.Values)))
		for _, v := range m.Slope.Values {
			label, _ := slices.BinarySearch(distinct, v)
			layout.Labels = append(layout.Labels, label)
		}
	}
	return permute.NewPlan(layout, permutations, seed), d, nil
}

// contrastWeights returns each contrast as weights on the orthonormal effects of a complete gene.
func (d *Design) contrastWeights() [][]float64 {
	triangle, all := d.complete.triangle, make([][]float64, len(d.contrasts))
	for k, c := range d.contrasts {
		w := make([]float64, len(d.effects))
		for i := range w { // Solve Rᵀw = c.
			w[i] = c.weight(i + 1)
			for j := range i {
				w[i] -= triangle[packed(i, j)] * w[j]
			}
			w[i] /= triangle[packed(i, i)]
		}
		all[k] = w
	}
	return all
}

// SmallestP returns the least p-value that so many permutations can give. It is 1 if the design cannot be permuted.
func (d *Design) SmallestP(permutations int) float64 {
	plan, _, err := d.plan(permutations, 0)
	switch {
	case err != nil:
		return 1
	case !plan.Complete:
		return 1 / float64(plan.Total)
	}
	// Swapping groups of equal sizes, or flipping all signs, leaves the statistic as it is.
	twins := 1.0
	if d.model.oneSample() {
		twins = 2
	} else if groups := d.model.Groups; groups != nil {
		profiles, alike := make([][]int, len(groups.Levels)), map[string]float64{}
		for i, code := range groups.Codes {
			profiles[code] = append(profiles[code], plan.Strata[i])
		}
		for _, profile := range profiles {
			key := fmt.Sprint(slices.Sorted(slices.Values(profile)))
			alike[key]++
			twins *= alike[key]
		}
	}
	return twins / float64(plan.Total)
}
