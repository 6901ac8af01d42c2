package stats

import (
	"errors"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/ranktest"
)

// A ranker runs the rank test that suits a design.
type ranker struct {
	model Model
	// blocks holds each block's sample of each group, or −1. It is nil unless the design is such blocks and nothing else.
	blocks [][]int
	exact  ranktest.Cache
}

// newRanker also returns an error if the design has no Wilcoxon test. Its ranks still serve then.
func (d *Design) newRanker() (*ranker, error) {
	m := d.model
	r := &ranker{model: m}
	unsuited := errors.New("Wilcoxon's tests need one sample, independent groups, or pairs with one sample of each group, and no other terms; " + //nolint:staticcheck // A name.
		"the rank-t test has no such limits")
	if m.Slope != nil || len(m.Covariates) > 0 || len(m.Blocks) > 1 {
		return r, unsuited
	}
	if len(m.Blocks) == 0 {
		return r, nil
	}
	blocks := make([][]int, len(m.Blocks[0].Levels))
	for b := range blocks {
		blocks[b] = slices.Repeat([]int{-1}, len(m.Groups.Levels))
	}
	for i, b := range m.Blocks[0].Codes {
		if blocks[b][m.Groups.Codes[i]] >= 0 {
			return r, unsuited
		}
		blocks[b][m.Groups.Codes[i]] = i
	}
	r.blocks = blocks
	return r, nil
}

func (r *ranker) paired() bool { return r.blocks != nil && len(r.model.Groups.Levels) == 2 }

// finite returns the row with NaN for infinite values.
func finite(row []float64) []float64 {
	row = slices.Clone(row)
	for i, v := range row {
		if absent(v) {
			row[i] = math.NaN()
		}
	}
	return row
}

// byBlock returns each block's value for each group.
func (r *ranker) byBlock(row []float64) [][]float64 {
	values := make([][]float64, len(r.blocks))
	for b, samples := range r.blocks {
		values[b] = series.Missing(len(samples))
		for group, i := range samples {
			if i >= 0 {
				values[b][group] = row[i]
			}
		}
	}
	return values
}

// differences returns each pair's difference. They are rounded, so that 5.31 − 5.30 ties with 4.21 − 4.20.
func (r *ranker) differences(row []float64) []float64 {
	largest := math.SmallestNonzeroFloat64
	for _, v := range row {
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	unit := math.Pow10(max(-300, int(math.Floor(math.Log10(largest)))-12))
	differences := make([]float64, len(r.blocks))
	for b, pair := range r.byBlock(row) {
		differences[b] = math.Round((pair[1]-pair[0])/unit) * unit
	}
	return differences
}

// ranks returns the values on which t and F are the rank tests of Conover and Iman (1981).
func (r *ranker) ranks(row []float64) []float64 {
	row = finite(row)
	switch {
	case r.model.oneSample():
		return ranktest.SignedRanks(row)
	case r.paired(): // Each pair differs by its signed rank.
		ranks := series.Missing(len(row))
		for b, rank := range ranktest.SignedRanks(r.differences(row)) {
			if !math.IsNaN(rank) {
				ranks[r.blocks[b][0]], ranks[r.blocks[b][1]] = 0, rank
			}
		}
		return ranks
	}
	return sorted.Ranks(row)
}

func (r *ranker) wilcoxon(row []float64) (o Outcome) {
	row = finite(row)
	var sizes []float64 // Their median is the order. That of signed values would follow the test itself.
	switch {
	case r.model.oneSample() || r.paired():
		if sizes = row; r.paired() {
			sizes = r.differences(row)
		}
		o.Statistic, o.P = r.exact.SignedRank(sizes)
		for i, v := range sizes {
			sizes[i] = math.Abs(v)
		}
	case r.blocks != nil:
		blocks := r.byBlock(row)
		o.Statistic, o.P = ranktest.Friedman(blocks)
		for _, block := range blocks {
			sizes = append(sizes, slices.Max(block)-slices.Min(block))
		}
	default:
		o.Statistic, o.P = r.exact.Groups(row, r.model.Groups.Codes, len(r.model.Groups.Levels))
		pooled := sorted.Values(row)
		sizes = []float64{sorted.Quantile(pooled, 0.75) - sorted.Quantile(pooled, 0.25)}
	}
	if o.Key = sorted.Median(sizes); math.IsNaN(o.Key) {
		o.Key = 0
	}
	return o
}
