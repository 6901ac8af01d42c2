package stats

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// Status says whether a gene can be tested, or why not.
type Status string

// The statuses that Fit gives. A caller may set others: only Tested genes are tested and counted.
// Under a moderated variance, a gene that the model fits exactly is Tested unless it has no RSS₀ either. See Restate.
const (
	Tested       Status = "tested"
	NoValues     Status = "no_values"
	NotEstimable Status = "not_estimable"  // Missing values hide a contrast.
	NoResidualDF Status = "no_residual_df" // Too few values are left to estimate a variance.
	NoVariance   Status = "no_variance"    // RSS ≤ 1e-20·Σy²: the gene is constant, or the model fits it exactly.
	TooLarge     Status = "too_large"      // The squares of the values overflow.
)

// A Fit is all that the tests need to know of one gene.
type Fit struct {
	Status Status
	N      int     // The number of values.
	Mean   float64 // Their mean.
	Linear
	Separate []Estimate // For each contrast, under Pairwise and Welch. Test may lower Welch's DF.
	Weighted *Linear    // Under Voom.
	// Free has, under a Test other than T, that of the gene and then of each contrast.
	// Under Welch with more than two groups it has only the gene's, which is Welch's F.
	Free []Outcome
	// Void lists the contrasts, by index, whose groups hold one and the same value. They have p = 1.
	Void []int
}

// Linear is the least-squares fit of one gene.
type Linear struct {
	DF        int       // The degrees of freedom of the residuals.
	RSS       float64   // Their sum of squares.
	Explained float64   // RSS₀ − RSS, where RSS₀ is that of the model without the effects.
	Effects   []float64 // Each group less the reference; or the mean, or the slope.
	// Unscaled is the covariance of Effects over σ², as a lower triangle row by
	// row. It is nil for an unweighted gene with no missing value.
	Unscaled []float64
}

// An Estimate is a contrast with a standard error of its own.
type Estimate struct{ Value, SE, DF float64 }

// Fit fits each row of y. A gene's fit depends on its own row alone, so a matrix
// may be fitted in blocks, and the results joined. A gene with missing values is
// fitted on the rest; if it cannot be tested, its Status says why.
func (d *Design) Fit(y *mat.Dense, opt Options) ([]Fit, error) {
	return d.FitContext(context.Background(), y, opt)
}

// FitContext is [Design.Fit], but stops with the context's error soon after ctx is done.
func (d *Design) FitContext(ctx context.Context, y *mat.Dense, opt Options) ([]Fit, error) {
	genes, err := d.countGenes(y)
	if err != nil {
		return nil, err
	}
	fits := make([]Fit, genes)
	err = d.eachGene(ctx, genes, func(fitter *linear.Fitter, gene int) {
		fits[gene] = fitGene(fitter, y.RawRowView(gene), nil)
	})
	if err != nil {
		return nil, err
	}
	return fits, d.extendFits(ctx, y, fits, opt)
}

// noVarianceShare is the share of Σy² up to which an RSS is only rounding error.
const noVarianceShare = 1e-20

// fitGene fits one gene by least squares. weights has one for each sample, or is nil.
func fitGene(fitter *linear.Fitter, y, weights []float64) Fit {
	gene := fitter.Load(y, weights)
	fit := Fit{Status: Tested, N: gene.N, Mean: gene.Mean}
	switch {
	case gene.N == 0:
		fit.Status = NoValues
	case series.Absent(gene.Squares):
		fit.Status = TooLarge
	case !gene.Estimable:
		fit.Status = NotEstimable
	case gene.DF < 1:
		fit.Status = NoResidualDF
	}
	if fit.Status != Tested {
		return fit
	}
	fit.Linear = Linear(fitter.Solve())
	if fit.RSS <= noVarianceShare*gene.Squares {
		fit.Status = NoVariance
		if fit.Explained <= noVarianceShare*gene.Squares {
			fit.Explained = 0
		}
	}
	return fit
}

// extendFits adds what the options need beyond least squares.
func (d *Design) extendFits(ctx context.Context, y *mat.Dense, fits []Fit, opt Options) error {
	if opt.Variance.moderated() {
		for gene := range fits {
			fits[gene].admitExact()
		}
	}
	if err := d.findVoid(ctx, y, fits); err != nil {
		return err
	}
	if opt.Test.distributionFree() {
		return d.addOutcomes(ctx, y, fits, opt)
	}
	switch opt.Variance {
	case "", Pooled, Moderated, Trend, Voom:
		return nil
	case Pairwise:
		return d.addPairwise(ctx, y, fits)
	case Welch:
		return d.addWelch(ctx, y, fits)
	default:
		return unknownVariance(opt.Variance)
	}
}

// pooledEstimate returns a contrast with the gene's own variance. complete is the V of genes with no missing value.
func (l *Linear) pooledEstimate(c linear.Contrast, complete linear.Triangle) Estimate {
	value, standardError := l.contrast(c, complete, l.variance())
	return Estimate{Value: value, SE: standardError, DF: float64(l.DF)}
}

// variance returns s² = RSS/df.
func (l *Linear) variance() float64 { return l.RSS / float64(l.DF) }

// m2 returns RSS₀/df₀, the mean square of the residuals with every effect set to 0.
func (l *Linear) m2() float64 { return (l.RSS + l.Explained) / float64(l.DF+len(l.Effects)) }

// fStatistic returns F = (RSS₀ − RSS)/(r·variance), for r effects.
func (l *Linear) fStatistic(variance float64) float64 {
	return l.Explained / float64(len(l.Effects)) / variance
}

// unscaledOr returns the gene's V, or that of complete genes if it has none of its own.
func (l *Linear) unscaledOr(complete linear.Triangle) linear.Triangle {
	if l.Unscaled != nil {
		return l.Unscaled
	}
	return complete
}

// contrast returns the estimate c′β, and its standard error √(variance·c′Vc).
// complete is the V of genes with no missing value.
func (l *Linear) contrast(c linear.Contrast, complete linear.Triangle, variance float64) (estimate, standardError float64) {
	return c.Estimate(l.Effects), math.Sqrt(variance * c.Variance(l.unscaledOr(complete)))
}

// Residuals returns each row's least-squares residuals, and the samples' leverages h in its fit. Under the model,
// a residual has the variance (1 − h)σ². With sample weights or a random effect, both are of the whitened values.
//
// A missing value has the residual 0 and the leverage 1. A row that cannot be fitted has nil for both. Each row needs
// a value for each sample. Complete rows share one slice of leverages, which the caller must not change.
func (d *Design) Residuals(rows [][]float64) (residuals, leverages [][]float64) {
	residuals = series.Zeros(len(rows), d.matrix.Samples)
	leverages = make([][]float64, len(rows))
	fitter := d.complete.NewFitter()
	fitter.ResidualsOnly = true
	complete := make([]float64, d.matrix.Samples)
	d.complete.WriteLeverages(complete)
	for i, row := range rows {
		fit := fitGene(fitter, row, nil)
		if fit.DF < 1 {
			residuals[i] = nil
			continue
		}
		copy(residuals[i], fitter.Residuals)
		leverages[i] = complete
		if fit.N < len(row) {
			leverages[i] = make([]float64, len(row))
			fitter.Last.WriteLeverages(leverages[i])
		}
	}
	return residuals, leverages
}

// Influence returns the weight a of each sample in a contrast, given by its index: a complete gene's estimate is
// Σ aᵢyᵢ, with the variance σ²·Σ aᵢ². With sample weights or a random effect, y is the whitened values.
func (d *Design) Influence(contrast int) []float64 {
	along := d.complete.OnBasis(d.weights[contrast])
	influence := make([]float64, d.matrix.Samples)
	for k, unit := range d.complete.Tested {
		floats.AddScaled(influence, along[k], unit)
	}
	return influence
}
