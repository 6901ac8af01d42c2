package stats

import "fmt"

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
