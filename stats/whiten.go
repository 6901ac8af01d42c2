package stats

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/minimize"
)

// WhitenOptions are the options of [Design.Whiten].
type WhitenOptions struct {
	SampleWeights bool // Estimate a weight for each sample.
	// Under Voom, give each sample's effective library size, and pass the counts in place of the values.
	Libraries []float64
}

// Whiten returns the design with what the data say of its errors: Model.Correlation if the model has a random effect,
// and Model.SampleWeights if the options ask for them. With neither to estimate, it returns d. Pass all genes.
// Then call Fit, Weigh and Test on the result, as on any design. Its Model is all that is needed to make it again.
//
// The weights come first, and the correlation is estimated with them. The weights are blind to the labels: they are
// those of [Design.EstimateSampleWeights] under the model with every contrast set to zero, on the half of the genes
// whose M2 is least. Under the full model, the samples that agree with their group by chance would get the most
// weight, and in a small study of correlated genes that voids the error rate.
func (d *Design) Whiten(ctx context.Context, y *mat.Dense, opt WhitenOptions) (*Design, error) {
	design := d
	if opt.SampleWeights {
		if err := d.checkWeightsShow(); err != nil {
			return nil, err
		}
		null := leastSquares(d.matrix.Uncorrelated(nil).Null())
		null, err := null.reestimate(ctx, y, opt.Libraries, (*Design).withWeightsOfQuietGenes)
		if err != nil {
			return nil, err
		}
		model := d.model
		model.SampleWeights = null.matrix.SampleWeights
		design, err = NewDesign(model)
		if err != nil {
			return nil, err
		}
	}
	if d.model.Random == nil {
		return design, nil
	}
	return design.reestimate(ctx, y, opt.Libraries, (*Design).withCorrelation)
}

// An estimator returns a design with a new estimate of its errors. precision may be nil.
type estimator func(d *Design, ctx context.Context, y, precision *mat.Dense) (*Design, error)

// reestimate applies an estimator. With libraries, y has counts, and the estimator is given voom's precision weights.
// Those depend on the estimate in turn, so there are two rounds (Liu et al. 2015).
func (d *Design) reestimate(ctx context.Context, y *mat.Dense, libraries []float64, estimate estimator) (*Design, error) {
	if libraries == nil {
		return estimate(d, ctx, y, nil)
	}
	design := d
	for range 2 {
		logCounts, precision, err := design.voomPrecision(ctx, y, libraries)
		if err != nil {
			return nil, err
		}
		design, err = estimate(design, ctx, logCounts, precision)
		if err != nil {
			return nil, err
		}
	}
	return design, nil
}

func (d *Design) withCorrelation(ctx context.Context, y, precision *mat.Dense) (*Design, error) {
	correlation, err := d.EstimateCorrelation(ctx, y, precision)
	if err != nil {
		return nil, err
	}
	model := d.model
	model.Correlation = correlation
	return NewDesign(model)
}

// voomPrecision returns the log counts per million, and the precision weight that Weigh would give each.
func (d *Design) voomPrecision(ctx context.Context, counts *mat.Dense, libraries []float64) (
	y, precision *mat.Dense, err error,
) {
	genes, err := d.countGenes(counts)
	if err != nil {
		return nil, nil, err
	}
	trend, err := d.newVoomTrend(ctx, counts, libraries)
	if err != nil {
		return nil, nil, err
	}
	precision = mat.NewDense(genes, d.matrix.Samples, nil)
	err = d.eachGene(ctx, genes, func(fitter *linear.Fitter, gene int) {
		trend.weigh(precision.RawRowView(gene), fitter, gene)
	})
	return trend.y, precision, err
}

// observations are the values from which weights or a correlation are estimated.
type observations struct {
	y, precision *mat.Dense // precision may be nil.
	rows         []int      // Those that are used.
}

// observe checks the values and their precision weights.
func (d *Design) observe(y, precision *mat.Dense) (observations, error) {
	genes, err := d.countGenes(y)
	if err != nil || precision == nil {
		return observations{y: y, rows: series.Indices(genes)}, err
	}
	rows, columns := precision.Dims()
	if rows != genes || columns != d.matrix.Samples {
		return observations{}, errors.New("there must be a precision weight for each value")
	}
	unusable := func(weight float64) bool { return weight <= 0 || series.Absent(weight) }
	for gene := range genes {
		if slices.ContainsFunc(precision.RawRowView(gene), unusable) {
			return observations{}, errors.New("a precision weight must be a finite number above 0")
		}
	}
	return observations{y: y, precision: precision, rows: series.Indices(genes)}, nil
}

// fit fits the gene in one of the rows that are used, with its precision weights if it has any.
func (o observations) fit(f *linear.Fitter, index int) Fit {
	gene := o.rows[index]
	var precision []float64
	if o.precision != nil {
		precision = o.precision.RawRowView(gene)
	}
	return fitGene(f, o.y.RawRowView(gene), precision)
}

// leastSquares returns a design that has only a matrix. It serves a fitter and nothing else.
func leastSquares(matrix *linear.Matrix) *Design {
	return &Design{matrix: matrix, complete: linear.Factor(matrix)}
}

const (
	correlationMargin = 0.01 // How far a gene's estimate stays from what is impossible.
	correlationTrim   = 0.15 // The share of the genes' estimates that is dropped at each end.
	leastRandomDF     = 3    // One more than there are variances to estimate.
)

// EstimateCorrelation returns the correlation of samples that share a level of Model.Random (Smyth, Michaud and Scott
// 2005). Each gene's own is estimated by REML, on the values that it has, and held between 0.01 − 1/(k − 1) and 0.99,
// where k is the size of the largest block. The result is their 15% trimmed mean on the atanh scale.
//
// precision has a known weight for each value, or is nil. It multiplies Model.SampleWeights, and Model.Correlation
// plays no part. Genes that cannot be tested, or whose values say nothing of the correlation, are left out.
// A design that says nothing of it is refused.
func (d *Design) EstimateCorrelation(ctx context.Context, y, precision *mat.Dense) (float64, error) {
	data, err := d.observe(y, precision)
	if err != nil {
		return 0, err
	}
	if err := d.checkCorrelationShows(); err != nil {
		return 0, err
	}
	estimates, err := d.geneCorrelations(ctx, data)
	if err != nil {
		return 0, err
	}
	for gene, estimate := range estimates {
		estimates[gene] = math.Atanh(estimate)
	}
	ascending := sorted.Values(estimates)
	if len(ascending) == 0 {
		return 0, fmt.Errorf("the correlation within %q cannot be estimated: no gene varies and has enough values",
			d.model.Random.Name)
	}
	trimmed := int(correlationTrim * float64(len(ascending)))
	return math.Tanh(series.Mean(ascending[trimmed : len(ascending)-trimmed])), nil
}

// checkCorrelationShows demands residuals that vary both between the blocks and within them.
func (d *Design) checkCorrelationShows() error {
	random := d.model.Random
	if random == nil {
		return errors.New("the model has no random effect, so there is no correlation to estimate")
	}
	blocks := random.members()
	sum, squares := linear.EigenvalueSums(linear.Factor(d.matrix.Uncorrelated(nil)), blocks)
	df := float64(d.DF())
	const rounding = 1e-8
	var reason string
	switch {
	case len(blocks) == d.matrix.Samples:
		reason = "no two samples share a level; leave it out"
	case len(blocks) == 1:
		reason = "all samples share one level; leave it out"
	case sum < rounding*df:
		reason = "the model's other terms already tell its levels apart; " +
			"it needs several levels in a group, and must not also be a fixed term"
	case d.DF() < leastRandomDF:
		reason = fmt.Sprintf("it needs %d residual degrees of freedom, and the design has %d", leastRandomDF, d.DF())
	case len(blocks) == d.matrix.Samples-1:
		reason = "only two samples share a level; average them, or leave one out"
	case squares*df-sum*sum < rounding*sum*sum:
		reason = "the model's other terms use up all the differences within its levels; use fewer terms"
	default:
		return nil
	}
	return fmt.Errorf("the correlation within %q cannot be estimated: %s", random.Name, reason)
}

// geneCorrelations returns each gene's estimate, or NaN.
func (d *Design) geneCorrelations(ctx context.Context, data observations) ([]float64, error) {
	reml := linear.NewREML(d.matrix.Uncorrelated(d.model.SampleWeights), d.model.Random.members(), data.precision != nil)
	grid := correlationGrid(d.model.Random.leastCorrelation()+correlationMargin, 1-correlationMargin)
	estimates := series.Missing(len(data.rows))
	err := inBlocks(ctx, len(data.rows), func(first, end int) {
		fitter, lastDeviance := reml.NewFitter()
		for gene := first; gene < end && ctx.Err() == nil; gene++ {
			fit := data.fit(fitter, gene)
			if fit.Status != Tested || fit.DF < leastRandomDF {
				continue
			}
			deviance := lastDeviance(fit.RSS)
			if deviance != nil {
				estimates[gene] = minimize.One(deviance, grid)
			}
		}
	})
	return estimates, err
}

// correlationGrid returns the first trial values, evenly spaced on the atanh scale.
func correlationGrid(lowest, highest float64) []float64 {
	grid := floats.Span(make([]float64, 9), math.Atanh(lowest), math.Atanh(highest))
	for i, value := range grid {
		grid[i] = math.Tanh(value)
	}
	return grid
}
