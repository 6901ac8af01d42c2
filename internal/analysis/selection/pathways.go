package selection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/screening"
	"github.com/gxpipe/gxpipe/stats"
)

// A Pathway is the test of one gene set in one contrast. Its genes may be correlated.
type Pathway struct {
	stats.SetTest
	Contrast          int
	Estimate          float64                // The mean of its genes' estimates.
	BH, CompetitiveBH float64                // P and PCompetitive, adjusted over the contrast's sets.
	Direction         hierarchical.Direction // None, unless BH is at most α.
	TrueAtLeast       int                    // The bound on its genes, if the run made draws.
	Leading           []int                  // The genes that move most in the direction of T, the first first.
}

// TestPathways returns the tests of all contrasts, by increasing PCompetitive. The evidence must have a Pass.
func TestPathways(ctx context.Context, results *Results, sets *labels.Sets) ([]Pathway, error) {
	defer progress.Begin(ctx, "Testing gene sets").End()
	e := results.Evidence
	options := stats.SetOptions{GeneOf: sets.GeneOf, Trend: results.followsTrend()}
	contrasts, err := e.Design.TestSets(ctx, e.Fits, results.pass(ctx), sets.Members, options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), refusal.Wrap(err))
	}
	var all []Pathway
	for contrast, tests := range contrasts {
		all = append(all, results.pathways(contrast, tests, sets)...)
	}
	slices.SortStableFunc(all, func(a, b Pathway) int {
		return cmp.Or(cmp.Compare(a.PCompetitive, b.PCompetitive), cmp.Compare(a.P, b.P))
	})
	return all, nil
}

func (r *Results) pathways(contrast int, tests stats.SetTests, sets *labels.Sets) []Pathway {
	p, competitive := make([]float64, len(tests.Sets)), make([]float64, len(tests.Sets))
	for i, test := range tests.Sets {
		p[i], competitive[i] = test.P, test.PCompetitive
	}
	p, competitive = screening.BH(p), screening.BH(competitive)
	estimates, q := r.byGene(contrast, sets)

	pathways := make([]Pathway, len(tests.Sets))
	parallel.For(len(pathways), 256, func(first, end int) {
		for i := first; i < end; i++ {
			test := tests.Sets[i]
			genes := sets.Members[test.Set]
			pathways[i] = Pathway{
				SetTest: test, Contrast: contrast, BH: p[i], CompetitiveBH: competitive[i],
				Estimate: series.Mean(series.Pick(estimates, genes)),
				Leading:  leading(genes, tests.R, math.Copysign(1, test.T)),
			}
			if p[i] <= r.Spec.Alpha {
				pathways[i].Direction = hierarchical.DirectionOf(test.T)
			}
			if resampled := r.Resampled(); resampled != nil {
				pathways[i].TrueAtLeast = resampled.Contrasts[contrast].Bound.TrueAtLeast(series.Pick(q, genes))
			}
		}
	})
	return pathways
}

// byGene returns each gene's mean estimate over its rows, and their smallest q. The bound holds for any list of rows,
// so also for that of each gene's best.
func (r *Results) byGene(contrast int, sets *labels.Sets) (estimates, q []float64) {
	estimates, q = make([]float64, len(sets.Genes)), slices.Repeat([]float64{1}, len(sets.Genes))
	rows, resampled := make([]float64, len(sets.Genes)), r.Resampled()
	for row, gene := range sets.GeneOf {
		if gene < 0 {
			continue
		}
		rows[gene]++
		estimates[gene] += (r.Tests.Estimate[r.Test(row, contrast)] - estimates[gene]) / rows[gene]
		if resampled != nil {
			q[gene] = min(q[gene], resampled.Q[r.Test(row, contrast)])
		}
	}
	return estimates, q
}

// leading returns up to ten of some genes whose r has a sign, by decreasing size.
func leading(genes []int, r []float64, sign float64) []int {
	const most = 10
	best := make([]int, 0, most+1)
	for _, gene := range genes {
		place := len(best)
		for place > 0 && sign*r[gene] > sign*r[best[place-1]] {
			place--
		}
		if place < most && sign*r[gene] > 0 {
			best = slices.Insert(best, place, gene)[:min(len(best)+1, most)]
		}
	}
	return best
}
