package stats

import (
	"errors"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/ranktest"
)

// A ranker runs the rank test that suits a model. It is safe for concurrent use.
type ranker struct {
	model       Model
	hasWilcoxon bool // Otherwise only ranks serves.
	// blocks holds each block's sample of each group, or noSample.
	// It is nil unless the model is such blocks and nothing else.
	blocks [][]int
	exact  ranktest.Cache
}

const noSample = -1

//nolint:staticcheck // It begins with a name.
var errNoWilcoxon = errors.New("Wilcoxon's tests need one sample, independent groups, " +
	"or pairs with one sample of each group, and no other terms; " +
	"the rank-t test also takes blocks or a slope, and the t test takes covariates")

var errRankCovariate = errors.New("ranks cannot be adjusted for a continuous covariate, as its effect on them " +
	"is not linear and passes for a change; cut it into a few classes and use those as blocks, or use the t test")

func newRanker(m Model) *ranker {
	r := &ranker{model: m}
	switch {
	case m.Slope != nil, len(m.Covariates) > 0, len(m.Blocks) > 1:
		r.hasWilcoxon = false
	case len(m.Blocks) == 1:
		r.blocks, r.hasWilcoxon = samplesByBlock(&m.Blocks[0], m.Groups)
	default:
		r.hasWilcoxon = true
	}
	return r
}

// samplesByBlock returns each block's sample of each group. It fails if a block has two of one group.
func samplesByBlock(blocks, groups *Factor) (table [][]int, ok bool) {
	table = make([][]int, len(blocks.Levels))
	for block := range table {
		table[block] = slices.Repeat([]int{noSample}, len(groups.Levels))
	}
	for sample, block := range blocks.Codes {
		group := groups.Codes[sample]
		if table[block][group] != noSample {
			return nil, false
		}
		table[block][group] = sample
	}
	return table, true
}

func (r *ranker) paired() bool { return r.blocks != nil && len(r.model.Groups.Levels) == 2 }

// rankT returns t or F on the row's ranks, in the order of the original values' M2. The model must have a
// Wilcoxon test. Given the ties, t and F rise with its statistic, so they have its p-value: Student's curve is far
// too light in the tail. Blocks of three or more groups take Friedman's statistic too, as that ranks within each.
func (r *ranker) rankT(fitter *linear.Fitter, row []float64) Outcome {
	outcome := r.wilcoxon(row)
	onRanks := fitGene(fitter, r.ranks(row), nil)
	isFriedman := r.blocks != nil && !r.paired()
	if onRanks.Status == Tested && !isFriedman { // Ties can leave the ranks no residual, and t no meaning.
		outcome.Statistic = linearOutcome(onRanks).Statistic
	}
	outcome.Key = linearOutcome(fitGene(fitter, row, nil)).Key
	return outcome
}

// ranks returns the values on which t and F are the rank tests of Conover and Iman (1981).
// A missing value has the rank NaN, and so has its partner in a pair.
func (r *ranker) ranks(row []float64) []float64 {
	row = missingAsNaN(row)
	switch {
	case r.model.oneSample():
		return ranktest.SignedRanks(row)
	case r.paired():
		return r.pairedRanks(row)
	default:
		return sorted.Ranks(row)
	}
}

// pairedRanks returns values in which each pair differs by the signed rank of its difference.
func (r *ranker) pairedRanks(row []float64) []float64 {
	ranks := series.Missing(len(row))
	for pair, rank := range ranktest.SignedRanks(r.differences(row)) {
		if !math.IsNaN(rank) {
			ranks[r.blocks[pair][0]] = 0
			ranks[r.blocks[pair][1]] = rank
		}
	}
	return ranks
}

// wilcoxon runs the signed-rank, rank-sum, Kruskal–Wallis or Friedman test, as the model implies.
// The key is a measure of spread that is blind to the labels, or 0 if there is none.
func (r *ranker) wilcoxon(row []float64) Outcome {
	row = missingAsNaN(row)
	var outcome Outcome
	switch {
	case r.model.oneSample():
		outcome = r.signedRank(row)
	case r.paired():
		outcome = r.signedRank(r.differences(row))
	case r.blocks != nil:
		outcome = r.friedman(r.valuesByBlock(row))
	default:
		outcome = r.rankSum(row)
	}
	if math.IsNaN(outcome.Key) {
		outcome.Key = 0
	}
	return outcome
}

// signedRank tests that the values are symmetric about 0, and overwrites them. The key is
// the median absolute value: the median of the signed values would follow the test itself.
func (r *ranker) signedRank(values []float64) Outcome {
	statistic, p := r.exact.SignedRank(values)
	for i, value := range values {
		values[i] = math.Abs(value)
	}
	return Outcome{Statistic: statistic, P: p, Key: sorted.Median(values)}
}

// rankSum compares independent groups. The key is the interquartile range of all their values.
func (r *ranker) rankSum(row []float64) Outcome {
	groups := r.model.Groups
	statistic, p := r.exact.Groups(row, groups.Codes, len(groups.Levels))
	pooled := sorted.Values(row)
	return Outcome{Statistic: statistic, P: p, Key: sorted.Quantile(pooled, 0.75) - sorted.Quantile(pooled, 0.25)}
}

// friedman compares the groups within blocks. The key is the median range of the complete blocks.
func (r *ranker) friedman(blocks [][]float64) Outcome {
	statistic, p := r.exact.Friedman(blocks)
	ranges := make([]float64, len(blocks))
	for block, values := range blocks {
		ranges[block] = slices.Max(values) - slices.Min(values)
	}
	return Outcome{Statistic: statistic, P: p, Key: sorted.Median(ranges)}
}

// valuesByBlock returns each block's value for each group, or NaN.
func (r *ranker) valuesByBlock(row []float64) [][]float64 {
	values := make([][]float64, len(r.blocks))
	for block, samples := range r.blocks {
		values[block] = series.Missing(len(samples))
		for group, sample := range samples {
			if sample != noSample {
				values[block][group] = row[sample]
			}
		}
	}
	return values
}

// differences returns each pair's second value less its first. They are rounded at the
// 13th digit of the row's largest value, so that 5.31 − 5.30 ties with 4.21 − 4.20.
func (r *ranker) differences(row []float64) []float64 {
	lowest, highest := series.Range(row)
	largest := max(-lowest, highest, math.SmallestNonzeroFloat64)
	exponent := int(math.Floor(math.Log10(largest)))
	unit := math.Pow10(max(-300, exponent-12))

	differences := make([]float64, len(r.blocks))
	for pair, values := range r.valuesByBlock(row) {
		differences[pair] = math.Round((values[1]-values[0])/unit) * unit
	}
	return differences
}

// missingAsNaN returns a copy of the row, with NaN for infinite values.
func missingAsNaN(row []float64) []float64 {
	row = slices.Clone(row)
	for sample, value := range row {
		if series.Absent(value) {
			row[sample] = math.NaN()
		}
	}
	return row
}
