package stats

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/permute"
)

// An Outcome is a test that needs no normality.
type Outcome struct {
	Statistic, P float64
	Key          float64 // Its place in the order.
	PMax         float64 // With Options.WithinMax, a contrast's p-value against the gene's largest |t|.
}

// geneOutcome returns the distribution-free test of all the gene's effects at once.
func (f *Fit) geneOutcome() Outcome { return f.Free[0] }

// contrastOutcomes returns the distribution-free test of each contrast. They are not copies.
func (f *Fit) contrastOutcomes() []Outcome { return f.Free[1:] }

// addOutcomes fills in Free for each Tested gene.
func (d *Design) addOutcomes(ctx context.Context, y *mat.Dense, fits []Fit, opt Options) error {
	switch {
	case !slices.Contains([]Test{Wilcoxon, RankT, Permutation}, opt.Test):
		return fmt.Errorf("unknown test %q", opt.Test)
	case opt.Variance != "" && opt.Variance != Pooled:
		return errors.New("a rank or permutation test takes no other estimate of the variance")
	}
	if err := d.checkRelabelling(); err != nil {
		return err
	}
	subsets, err := d.contrastSubsets()
	if err != nil {
		return err
	}
	// The gene's own test comes first. With one contrast, it is that contrast's test.
	oneContrast := len(subsets) == 1
	if !oneContrast {
		subsets = slices.Insert(subsets, 0, d.allSamples())
	}

	tested := testedGenes(fits)
	rows := rowsOf(y, tested)
	err = inBlocks(ctx, len(rows), func(first, end int) {
		for i := first; i < end; i++ {
			rows[i] = fits[tested[i]].rounding().tied(rows[i])
		}
	})
	if err != nil {
		return err
	}
	for _, subset := range subsets {
		own := make([][]float64, len(rows))
		for i, row := range rows {
			own[i] = series.Pick(row, subset.samples)
		}
		outcomes, err := subset.design.outcomes(ctx, own, opt)
		if err != nil {
			return err
		}
		for i, gene := range tested {
			outcome := outcomes[i]
			outcome.PMax = outcome.P
			fits[gene].Free = append(fits[gene].Free, outcome)
			if oneContrast {
				fits[gene].Free = append(fits[gene].Free, outcome)
			}
		}
	}
	if opt.WithinMax && !oneContrast {
		return d.addWithinMax(ctx, rows, fits, opt)
	}
	return nil
}

// outcomes tests all the design's effects at once, in each row.
func (d *Design) outcomes(ctx context.Context, rows [][]float64, opt Options) ([]Outcome, error) {
	if opt.Test == Permutation {
		return d.permutationOutcomes(ctx, rows, opt)
	}
	ranker := newRanker(d.model)
	switch {
	case opt.Test == Wilcoxon && ranker.hasWilcoxon:
		return d.testEachRow(ctx, rows, func(_ *linear.Fitter, row []float64) Outcome { return ranker.wilcoxon(row) })
	case opt.Test == Wilcoxon:
		return nil, errNoWilcoxon
	case ranker.hasWilcoxon:
		return d.testEachRow(ctx, rows, ranker.rankT)
	case len(d.model.Covariates) > 0:
		return nil, errRankCovariate
	default:
		return d.permutedRankOutcomes(ctx, rows, ranker, opt)
	}
}

// permutedRankOutcomes tests t or F on ranks against their relabellings, in the order of the original values' M2.
// It serves the blocks and slopes for which no distribution is at hand, and overwrites the rows.
func (d *Design) permutedRankOutcomes(
	ctx context.Context, rows [][]float64, ranker *ranker, opt Options,
) ([]Outcome, error) {
	onValues, err := d.testEachRow(ctx, rows, func(fitter *linear.Fitter, row []float64) Outcome {
		outcome := linearOutcome(fitGene(fitter, row, nil))
		copy(row, ranker.ranks(row))
		return outcome
	})
	if err != nil {
		return nil, err
	}
	outcomes, err := d.permutationOutcomes(ctx, rows, opt)
	for i := range outcomes {
		outcomes[i].Key = onValues[i].Key
	}
	return outcomes, err
}

// A rowTest tests one gene. It may use the fitter, which is its thread's own.
type rowTest func(fitter *linear.Fitter, row []float64) Outcome

// testEachRow runs a test on every row, in parallel.
func (d *Design) testEachRow(ctx context.Context, rows [][]float64, test rowTest) ([]Outcome, error) {
	outcomes := make([]Outcome, len(rows))
	err := d.eachGene(ctx, len(rows), func(fitter *linear.Fitter, i int) { outcomes[i] = test(fitter, rows[i]) })
	return outcomes, err
}

// permutationOutcomes gives each row its t or F, and as its p-value the share of relabellings that reach it.
func (d *Design) permutationOutcomes(ctx context.Context, rows [][]float64, opt Options) ([]Outcome, error) {
	plan, _, err := d.planRelabellings(opt.Permutations, opt.Seed)
	if err != nil {
		return nil, err
	}
	outcomes, err := d.testEachRow(ctx, rows, func(fitter *linear.Fitter, row []float64) Outcome {
		return linearOutcome(fitGene(fitter, row, nil))
	})
	if err != nil {
		return nil, err
	}
	counts, err := plan.Count(ctx, rows, permute.Job{To: plan.Total})
	if err != nil {
		return nil, err
	}
	for i, hits := range counts.Raw {
		outcomes[i].P = float64(hits) / float64(plan.Total)
	}
	return outcomes, nil
}

// linearOutcome returns t, or F if there are several effects, with M2 for the order. It leaves p at 1.
func linearOutcome(fit Fit) Outcome {
	effects := len(fit.Effects)
	if effects == 0 {
		return Outcome{P: 1}
	}
	outcome := Outcome{P: 1, Key: fit.m2()}
	if fit.Explained > 0 {
		outcome.Statistic = fit.fStatistic(fit.variance())
	}
	if effects == 1 { // t = ±√F.
		outcome.Statistic = math.Copysign(math.Sqrt(outcome.Statistic), fit.Effects[0])
	}
	return outcome
}

// addWithinMax sets each contrast's PMax: the share of the relabellings of all groups in which
// the gene's largest |t| reaches the contrast's observed one. The rank tests take t on ranks.
//
// Relabelling all groups is exact only if none of them differs. A contrast's own
// test is exact always, so PMax is never below its p-value.
//
// rows has the values of the Tested genes, and is overwritten.
func (d *Design) addWithinMax(ctx context.Context, rows [][]float64, fits []Fit, opt Options) error {
	plan, exchangeable, err := d.planRelabellings(opt.Permutations, opt.Seed)
	if err != nil {
		return err
	}
	tested := testedGenes(fits)
	if opt.Test != Permutation {
		ranker := newRanker(d.model)
		err = inBlocks(ctx, len(rows), func(first, end int) {
			for i := first; i < end; i++ {
				rows[i] = ranker.ranks(rows[i])
			}
		})
		if err != nil {
			return err
		}
	}
	shares, err := plan.WithinMax(ctx, rows, exchangeable.orthonormalWeights())
	if err != nil {
		return err
	}
	for i, gene := range tested {
		outcomes := fits[gene].contrastOutcomes()
		for c := range outcomes {
			outcomes[c].PMax = max(shares[i*len(outcomes)+c], outcomes[c].P)
		}
	}
	return nil
}

// orthonormalWeights returns each contrast as weights on the orthonormal basis of a complete gene.
func (d *Design) orthonormalWeights() [][]float64 {
	all := make([][]float64, len(d.weights))
	for c, contrast := range d.weights {
		all[c] = d.complete.OnBasis(contrast)
	}
	return all
}
