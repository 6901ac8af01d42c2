package stats

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/permute"
)

// Test names the kind of test.
type Test string

// The tests. The empty Test is T. The others need no normality, and test each
// contrast on its own two groups, so that its order is blind to their labels.
const (
	T Test = "t" // t and F.
	// Wilcoxon is the signed-rank, rank-sum, Kruskal–Wallis or Friedman test. Its order is
	// the median of the absolute values or differences, or else the pooled interquartile range.
	Wilcoxon    Test = "wilcoxon"
	RankT       Test = "rank-t"      // t and F on ranks, in the order of the original values' M2.
	Permutation Test = "permutation" // t and F against their relabellings, in the order of M2.
)

func (t Test) free() bool { return t != "" && t != T }

// An Outcome is a test that needs no normality.
type Outcome struct {
	Statistic, P float64
	Key          float64 // Its place in the order.
	PMax         float64 // With Options.WithinMax, a contrast's p-value against the gene's largest |t|.
}

// testFreely adds the outcomes of each gene and of its contrasts.
func (d *Design) testFreely(ctx context.Context, y *mat.Dense, fits []Fit, opt Options) error {
	switch {
	case opt.Test != Wilcoxon && opt.Test != RankT && opt.Test != Permutation:
		return fmt.Errorf("unknown test %q", opt.Test)
	case opt.Variance != "" && opt.Variance != Pooled:
		return errors.New("a rank or permutation test takes no other estimate of the variance")
	}
	restrictions, err := d.restrict()
	if err != nil {
		return err
	}
	if len(restrictions) > 1 {
		restrictions = append([]restriction{{d, series.Indices(d.model.Samples)}}, restrictions...)
	}
	tested := series.Where(len(fits), func(g int) bool { return fits[g].Status == Tested })
	for _, part := range restrictions {
		var rows [][]float64
		if some := series.Submatrix(y, tested, part.samples); some != nil {
			rows = rowsOf(some, series.Indices(len(tested)))
		}
		outcomes, err := part.outcomes(ctx, rows, opt)
		if err != nil {
			return err
		}
		for k, g := range tested {
			if fits[g].Free = append(fits[g].Free, outcomes[k]); len(restrictions) == 1 {
				fits[g].Free = append(fits[g].Free, outcomes[k])
			}
		}
	}
	if opt.WithinMax && len(restrictions) > 1 {
		return d.withinMax(ctx, rowsOf(y, tested), fits, tested, opt)
	}
	return nil
}

// outcomes tests all the design's effects at once, in each row.
func (d *Design) outcomes(ctx context.Context, rows [][]float64, opt Options) ([]Outcome, error) {
	outcomes := make([]Outcome, len(rows))
	ranker, rankErr := d.newRanker()
	if opt.Test == Wilcoxon && rankErr != nil {
		return nil, rankErr
	}
	parallel.For(len(rows), geneGrain, func(lo, hi int) {
		f := newFitter(d, hi-lo)
		for k := lo; k < hi && ctx.Err() == nil; k++ {
			if opt.Test == Wilcoxon {
				outcomes[k] = ranker.wilcoxon(rows[k])
				continue
			}
			fit := f.fit(rows[k], nil)
			if outcomes[k] = linearOutcome(&fit); opt.Test == RankT {
				key := outcomes[k].Key
				fit = f.fit(ranker.ranks(rows[k]), nil)
				if outcomes[k] = linearOutcome(&fit); fit.Status == NoVariance && rankErr == nil {
					outcomes[k] = ranker.wilcoxon(rows[k]) // Ties can leave the ranks no residual, and t no meaning.
				}
				outcomes[k].Key = key
			}
		}
	})
	if opt.Test == Permutation {
		plan, _, err := d.plan(opt.Permutations, opt.Seed)
		if err != nil {
			return nil, err
		}
		counts, err := plan.Count(ctx, rows, permute.Job{To: plan.Total})
		if err != nil {
			return nil, err
		}
		for k, hits := range counts.Raw {
			outcomes[k].P = float64(hits) / float64(plan.Total)
		}
	}
	for k := range outcomes {
		outcomes[k].PMax = outcomes[k].P
	}
	return outcomes, ctx.Err()
}

// linearOutcome returns t, or F if there are several effects, with M2 for the order. A fit that allows no test has p = 1.
func linearOutcome(fit *Fit) Outcome {
	r := float64(len(fit.Effects))
	if r == 0 {
		return Outcome{P: 1}
	}
	o := Outcome{P: 1, Key: fit.m2()}
	if fit.Explained > 0 {
		o.Statistic = fit.Explained / r / fit.variance()
	}
	if fit.Status == Tested {
		o.P = dist.F(o.Statistic, r, float64(fit.DF))
	}
	if r == 1 {
		o.Statistic = math.Copysign(math.Sqrt(o.Statistic), fit.Effects[0])
	}
	return o
}

// withinMax relabels all groups, and compares each contrast's t with the largest in its gene. The rank tests do so on ranks.
func (d *Design) withinMax(ctx context.Context, rows [][]float64, fits []Fit, tested []int, opt Options) error {
	plan, kept, err := d.plan(opt.Permutations, opt.Seed)
	if err != nil {
		return err
	}
	ranker, _ := d.newRanker()
	for k := 0; k < len(rows) && opt.Test != Permutation; k++ {
		rows[k] = ranker.ranks(rows[k])
	}
	q := len(d.contrasts)
	shares, err := plan.WithinMax(ctx, rows, kept.contrastWeights())
	if err != nil {
		return err
	}
	for i, p := range shares {
		// Relabelling all groups is exact only if none differs. A contrast's own test is exact always, so it is the floor.
		o := &fits[tested[i/q]].Free[1+i%q]
		o.PMax = max(p, o.P)
	}
	return nil
}

// useOutcomes replaces the p-values and the order of the linear model.
func (t *Tests) useOutcomes(fits []Fit) {
	m, q := len(fits), len(t.contrasts)
	t.Genes.Key, t.Genes.Statistic = series.Missing(m), series.Missing(m)
	t.Contrasts.Key, t.Contrasts.Statistic, t.withinMax = series.Missing(m*q), series.Missing(m*q), series.Missing(m*q)
	eachTested(fits, nil, func(g int, _ *curveView) {
		o := fits[g].Free[0]
		t.Genes.Key[g], t.Genes.Statistic[g], t.Genes.P[g] = o.Key, o.Statistic, o.P
		for k, o := range fits[g].Free[1:] {
			i := g*q + k
			t.Contrasts.Key[i], t.Contrasts.Statistic[i], t.Contrasts.P[i], t.withinMax[i] = o.Key, o.Statistic, o.P, o.PMax
		}
	})
}
