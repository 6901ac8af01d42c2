package stats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/stats/internal/permute"
)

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
		Forms:  exchangeable.complete.tested,
		Labels: d.model.labels(),
		Strata: exchangeable.matrix.stratumOf,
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
