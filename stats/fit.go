package stats

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Status says whether a gene can be tested, or why not.
type Status string

// The statuses that Fit gives. A caller may set others: only Tested genes are tested and counted.
const (
	Tested       Status = "tested"
	NoValues     Status = "no_values"
	NotEstimable Status = "not_estimable"  // Missing values hide a contrast.
	NoResidualDF Status = "no_residual_df" // Too few values are left to estimate a variance.
	NoVariance   Status = "no_variance"    // RSS ≤ 1e-20·Σy²: the gene is constant, or the model fits it exactly.
	TooLarge     Status = "too_large"      // The squares of the values overflow.
)

// Variance names an estimate of the error variance.
type Variance string

// The estimates of the variance. The empty Variance is Pooled.
const (
	Pooled    Variance = "pooled"    // The gene's own, from all groups.
	Pairwise  Variance = "pairwise"  // From the contrast's two groups (Guo, Sarkar and Peddada 2010).
	Welch     Variance = "welch"     // From each group on its own.
	Moderated Variance = "moderated" // Shrunk towards a prior (Smyth 2004).
	Trend     Variance = "trend"     // Shrunk towards a prior that follows the gene's mean.
	Voom      Variance = "voom"      // Weighted, then moderated (Law et al. 2014). See Design.Weigh.
)

// Linear is the least-squares fit of one gene.
type Linear struct {
	DF        int
	RSS       float64
	Explained float64   // RSS₀ − RSS, where RSS₀ is that of the model without the effects.
	Effects   []float64 // Each group less the reference; or the mean, or the slope.
	// Unscaled is the covariance of Effects over σ², as a lower triangle row by
	// row. It is nil for an unweighted gene with no missing value.
	Unscaled []float64
}

// An Estimate is a contrast with a standard error of its own.
type Estimate struct{ Value, SE, DF float64 }

// A Fit is all that the tests need to know of one gene.
type Fit struct {
	Status Status
	N      int     // The number of values.
	Mean   float64 // Their mean.
	Linear
	Separate []Estimate // For each contrast, under Pairwise and Welch.
	Weighted *Linear    // Under Voom.
	Free     []Outcome  // Under a Test other than T: that of the gene, and then of each contrast.
}

// Options choose the tests. Give the same ones to Fit and to Test, except that
// Pooled, Moderated and Trend all work from any fit.
type Options struct {
	Variance Variance
	Test     Test
	// WithinMax adds to a Test other than T the within-gene permutation maximum, which Tests.Dunnett then returns.
	WithinMax    bool
	Permutations int // As in PermuteOptions.
	Seed         uint64
}

// geneGrain is the number of genes that a thread takes at a time.
const geneGrain = 512

// Fit fits each row of y. A gene's fit depends on its own row alone, so a matrix
// may be fitted in blocks, and the results joined.
func (d *Design) Fit(y *mat.Dense, opt Options) ([]Fit, error) {
	return d.FitContext(context.Background(), y, opt)
}

// FitContext is [Design.Fit], but stops with the context's error soon after ctx is done.
func (d *Design) FitContext(ctx context.Context, y *mat.Dense, opt Options) ([]Fit, error) {
	genes, err := d.rows(y)
	if err != nil {
		return nil, err
	}
	fits := make([]Fit, genes)
	parallel.For(genes, geneGrain, func(lo, hi int) {
		f := newFitter(d, hi-lo)
		for g := lo; g < hi; g++ {
			fits[g] = f.fit(y.RawRowView(g), nil)
		}
	})
	if opt.Test.free() {
		return fits, d.testFreely(ctx, y, fits, opt)
	}
	switch opt.Variance {
	case "", Pooled, Moderated, Trend, Voom:
	case Pairwise:
		err = d.pairwise(y, fits)
	case Welch:
		err = d.welch(y, fits)
	default:
		err = fmt.Errorf("unknown variance %q", opt.Variance)
	}
	return fits, err
}

// rows checks that y has a column for each sample, and returns its number of rows.
func (d *Design) rows(y *mat.Dense) (int, error) {
	if y == nil || y.IsEmpty() {
		return 0, errors.New("the matrix is empty")
	}
	genes, samples := y.Dims()
	if samples != d.model.Samples {
		return 0, fmt.Errorf("the matrix has %d columns, but the model has %d samples", samples, d.model.Samples)
	}
	return genes, nil
}

// A fitter holds one thread's working space.
type fitter struct {
	design          *Design
	own             *basis    // For a gene with missing values or weights.
	residuals       []float64 // Of the last gene, scaled by the roots of its weights.
	weights, sums   []float64
	effects, picked []float64
}

// newFitter returns a fitter that allocates the effects of so many genes at once.
func newFitter(d *Design, genes int) *fitter {
	n := d.model.Samples
	return &fitter{
		design: d, residuals: make([]float64, n), weights: make([]float64, n), picked: make([]float64, n),
		sums: make([]float64, d.strata), effects: make([]float64, genes*len(d.effects)),
	}
}

// fit fits one gene. weights may be nil.
func (f *fitter) fit(y, weights []float64) Fit {
	d, v := f.design, f.residuals
	squares := floats.Dot(y, y)
	fit, b := Fit{N: len(y)}, d.complete
	copy(v, y)
	if weights != nil || absent(squares) {
		b = f.refactor(y, weights, &fit)
		squares = floats.Dot(v, v)
	}
	fit.Mean = series.Sum(v) / float64(fit.N)
	switch {
	case fit.N == 0:
		fit.Status = NoValues
	case absent(squares):
		fit.Status = TooLarge
	case !b.estimable:
		fit.Status = NotEstimable
	case b.df < 1:
		fit.Status = NoResidualDF
	default:
		if d.strata > 0 {
			floats.AddConst(-fit.Mean, v) // Exact for close values, so a large mean costs no digits.
		}
		r := len(d.effects)
		if len(f.effects) < r {
			f.effects = make([]float64, r)
		}
		fit.Linear, f.effects = b.solve(v, f.sums, f.effects[:r:r]), f.effects[r:]
		if b != d.complete {
			fit.Unscaled = b.unscaled()
		}
		if fit.Status = Tested; fit.RSS <= 1e-20*squares {
			fit.Status = NoVariance
		}
	}
	return fit
}

// refactor factors the design for one gene's weights and missing values, which it sets to 0 in f.residuals.
func (f *fitter) refactor(y, weights []float64, fit *Fit) *basis {
	for i, value := range y {
		switch {
		case absent(value):
			f.residuals[i], f.weights[i] = 0, 0
			fit.N--
		case weights != nil:
			f.weights[i] = weights[i]
		default:
			f.weights[i] = 1
		}
	}
	if f.own == nil {
		f.own = newBasis(f.design)
	}
	f.own.factor(f.weights)
	return f.own
}

// pick returns the given columns of a row, valid until the next call.
func (f *fitter) pick(row []float64, samples []int) []float64 {
	for k, i := range samples {
		f.picked[k] = row[i]
	}
	return f.picked
}

// m2 returns RSS₀/df₀.
func (l *Linear) m2() float64 { return (l.RSS + l.Explained) / float64(l.DF+len(l.Effects)) }

// variance returns s².
func (l *Linear) variance() float64 { return l.RSS / float64(l.DF) }

// unscaledOr returns the gene's covariance, or that of complete genes if it has none of its own.
func (l *Linear) unscaledOr(complete []float64) []float64 {
	if l.Unscaled != nil {
		return l.Unscaled
	}
	return complete
}

// contrast returns a contrast's estimate, and its standard error for the variance s2.
func (l *Linear) contrast(c Contrast, complete []float64, s2 float64) (estimate, se float64) {
	return c.estimate(l.Effects), math.Sqrt(s2 * c.variance(l.unscaledOr(complete)))
}
