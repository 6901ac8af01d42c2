package stats

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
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
		null, err := d.withoutContrasts().reestimate(ctx, y, opt.Libraries, (*Design).withWeightsOfQuietGenes)
		if err != nil {
			return nil, err
		}
		model := d.model
		model.SampleWeights = null.matrix.sampleWeights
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
	trend, err := d.newVoomTrend(counts, libraries)
	if err != nil {
		return nil, nil, err
	}
	precision = mat.NewDense(genes, d.matrix.samples, nil)
	err = inBlocks(ctx, genes, func(first, end int) {
		fitter := newFitter(d, end-first)
		for gene := first; gene < end; gene++ {
			trend.weigh(precision.RawRowView(gene), fitter, gene)
		}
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
	if rows != genes || columns != d.matrix.samples {
		return observations{}, errors.New("there must be a precision weight for each value")
	}
	unusable := func(weight float64) bool { return weight <= 0 || absent(weight) }
	for gene := range genes {
		if slices.ContainsFunc(precision.RawRowView(gene), unusable) {
			return observations{}, errors.New("a precision weight must be a finite number above 0")
		}
	}
	return observations{y: y, precision: precision, rows: series.Indices(genes)}, nil
}

// fit fits the gene in one of the rows that are used, with its precision weights if it has any.
func (o observations) fit(f *fitter, index int) Fit {
	gene := o.rows[index]
	var precision []float64
	if o.precision != nil {
		precision = o.precision.RawRowView(gene)
	}
	return f.fit(o.y.RawRowView(gene), precision)
}

// uncorrelated returns the design's least squares without its random effect, and with the given sample weights.
// It serves a fitter and nothing else.
func (d *Design) uncorrelated(sampleWeights []float64) *Design {
	matrix := *d.matrix
	if matrix.random != nil {
		matrix = *matrix.uncorrelated
	}
	matrix.sampleWeights = sampleWeights
	return &Design{matrix: &matrix, complete: completeBasis(&matrix)}
}
