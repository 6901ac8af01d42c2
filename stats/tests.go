package stats

import (
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// Options choose the tests. Give the same ones to Fit and to Test, except that
// Pooled, Moderated and Trend all work from any fit.
type Options struct {
	Variance Variance
	Test     Test
	// WithinMax adds to a Test other than T the within-gene permutation maximum, which Tests.Dunnett then returns.
	WithinMax    bool
	Permutations int // As in PermuteOptions.
	Seed         uint64
	// LFC, if above 0, makes Tests.P test for a contrast whose size exceeds it (McCarthy and Smyth 2009).
	// T, F, PAnova and the ordered tests stay against zero. Only Test reads it.
	LFC float64
}

// Variance names an estimate of the error variance.
type Variance string

// The estimates of the variance. The empty Variance is Pooled.
const (
	Pooled    Variance = "pooled"    // The gene's own, from all groups.
	Pairwise  Variance = "pairwise"  // From the contrast's two groups (Guo, Sarkar and Peddada 2010).
	Welch     Variance = "welch"     // From each group on its own, with fewer df for small groups.
	Moderated Variance = "moderated" // Shrunk towards a prior (Smyth 2004).
	Trend     Variance = "trend"     // Shrunk towards a prior that follows the gene's mean.
	Voom      Variance = "voom"      // Weighted, then moderated (Law et al. 2014). See Design.Weigh.
)

// moderated reports whether the variance borrows from other genes.
func (v Variance) moderated() bool { return v == Moderated || v == Trend || v == Voom }

func unknownVariance(variance Variance) error { return fmt.Errorf("unknown variance %q", variance) }

// Test names the kind of test.
type Test string

// The tests. The empty Test is T. The others need no normality, and test each
// contrast on its own two groups, so that its order is blind to their labels.
const (
	T Test = "t" // t and F.
	// Wilcoxon is the signed-rank, rank-sum, Kruskal–Wallis or Friedman test. Its order is
	// the median of the absolute values or differences, or else the pooled interquartile range.
	Wilcoxon    Test = "wilcoxon"
	RankT       Test = "rank-t"      // t and F on ranks against their relabellings, in the order of the values' M2.
	Permutation Test = "permutation" // t and F against their relabellings, in the order of M2.
)

// distributionFree reports whether the test is one that needs no normality.
func (t Test) distributionFree() bool { return t != "" && t != T }

// Tests are the tests of every gene. Genes that are not Tested have NaN throughout.
//
// Under a Test other than T, PAnova and P are that test's, and the rest stays the linear model's.
type Tests struct {
	// With one entry a gene:
	F, PAnova []float64
	// With one entry for each gene and contrast, the contrasts of a gene together:
	Estimate, SE, DF, T, P []float64

	// Genes and Contrasts, laid out likewise, feed the ordered procedures. They
	// use the ordinary F and t whatever the Variance, because the order by M2 is
	// independent of no other.
	Genes, Contrasts Ordered

	// PriorDF is the weight of the prior variance, if it is moderated. It may be infinite.
	PriorDF float64

	// PWelch has, under Welch, each gene's p-value from Welch's F, which unlike PAnova allows unequal variances.
	// It is nil for several contrasts of a Matrix, and for fits of more than two groups that gxpipe 1.0.0 stored.
	PWelch []float64

	fits      Fits              // Those that were tested.
	weights   []linear.Contrast // For each contrast.
	shapes    []*shape          // For each gene. It is nil where the contrasts share no variance.
	withinMax []float64         // For each gene and contrast, under Options.WithinMax.

	againstThreshold bool // P is that of Options.LFC.
}

// Ordered is what an ordered procedure needs of each hypothesis.
type Ordered struct {
	M2        []float64 // The mean square of the residuals under the hypothesis.
	Key       []float64 // Test from the largest down. It is M2, unless the test needs another order.
	Estimate  []float64 // The least-squares estimate of a contrast. It is nil for genes.
	Statistic []float64 // For a contrast, its sign is the direction.
	P         []float64
}

// Test tests the genes. Pass the fits of all of them, since moderation pools their variances.
//
// For a contrast c, and a gene with r effects β and the variance s²,
//
//	t = c′β / √(s²·c′Vc),   F = (RSS₀ − RSS) / (r·s²).
//
// The p-value of t is two-sided. A contrast in a fit's Void has the estimate 0 and p = 1.
func (d *Design) Test(fits []Fit, opt Options) (*Tests, error) { return d.TestAll(FitSlice(fits), opt) }

// TestAll is [Design.Test] for fits that are kept in any way.
func (d *Design) TestAll(fits Fits, opt Options) (*Tests, error) {
	fits = restate(fits, opt)
	if opt.Variance == Welch && d.model.Groups == nil {
		return nil, errWelchDesign
	}
	if err := d.checkFits(fits, opt); err != nil {
		return nil, err
	}
	if err := opt.checkLFC(); err != nil {
		return nil, err
	}
	tester := &tester{design: d, fits: fits, curves: &curves{effects: float64(len(d.matrix.Tested))}}
	tests := tester.ordinary()
	switch {
	case opt.Test.distributionFree():
		tester.useOutcomes(tests, opt.WithinMax)
	case opt.Variance == Pairwise:
		tester.useSeparate(tests, separateEstimates)
	case opt.Variance == Welch:
		tester.useWelch(tests)
	case opt.Variance == Moderated, opt.Variance == Trend:
		tester.useModerated(tests, unweightedFit, opt.Variance == Trend)
		tests.shapes = tester.findShapes(tests, unweightedFit)
	case opt.Variance == Voom:
		tests.Estimate = series.Missing(len(tests.Estimate)) // Contrasts keeps the unweighted ones.
		tester.useModerated(tests, weightedFit, false)
		tests.shapes = tester.findShapes(tests, weightedFit)
	default:
		tests.shapes = tester.findShapes(tests, unweightedFit)
	}
	if opt.LFC > 0 {
		tester.useThreshold(tests, opt.LFC)
	}
	tester.orderExactLast(tests)
	tester.clearVoid(tests)
	return tests, nil
}

// index returns the place of a gene's contrast in the slices that have one entry for each.
func (t *Tests) index(gene, contrast int) int { return gene*len(t.weights) + contrast }

// checkFits demands that each Tested gene has all that the options will read.
func (d *Design) checkFits(fits Fits, opt Options) error {
	contrasts := len(d.weights)
	for gene := range fits.Len() {
		fit := fits.At(gene)
		if fit.Status != Tested {
			continue
		}
		var suitsVariance bool
		switch opt.Variance {
		case "", Pooled, Moderated, Trend:
			suitsVariance = true
		case Pairwise, Welch:
			suitsVariance = len(fit.Separate) == contrasts
		case Voom:
			suitsVariance = d.couldHaveFitted(fit.Weighted)
		default:
			return unknownVariance(opt.Variance)
		}
		suitsTest := !opt.Test.distributionFree() || len(fit.Free) == 1+contrasts
		knownVoid := !slices.ContainsFunc(fit.Void, func(c int) bool { return c < 0 || c >= contrasts })
		if !d.couldHaveFitted(&fit.Linear) || !suitsVariance || !suitsTest || !knownVoid {
			return fmt.Errorf("the fit of gene %d was not made with this design and these options", gene+1)
		}
	}
	return nil
}

// couldHaveFitted reports whether a fit has the dimensions of this design's.
func (d *Design) couldHaveFitted(fit *Linear) bool {
	effects := len(d.matrix.Tested)
	if fit == nil || fit.DF < 1 || len(fit.Effects) != effects {
		return false
	}
	return fit.Unscaled == nil || len(fit.Unscaled) == linear.TriangleSize(effects)
}
