package stats

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"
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
// The weights come first, and the correlation is estimated with them. Under Voom both are estimated with the precision
// weights, which depend on them in turn, so there are two rounds (Liu et al. 2015).
func (d *Design) Whiten(ctx context.Context, y *mat.Dense, opt WhitenOptions) (*Design, error) {
	if d.model.Random == nil && !opt.SampleWeights {
		return d, nil
	}
	if opt.Libraries == nil {
		return d.whitenOnce(ctx, y, nil, opt.SampleWeights)
	}
	design := d
	for range 2 {
		logCounts, precision, err := design.voomPrecision(ctx, y, opt.Libraries)
		if err != nil {
			return nil, err
		}
		design, err = design.whitenOnce(ctx, logCounts, precision, opt.SampleWeights)
		if err != nil {
			return nil, err
		}
	}
	return design, nil
}

// whitenOnce returns the design with new estimates. precision may be nil.
func (d *Design) whitenOnce(ctx context.Context, y, precision *mat.Dense, sampleWeights bool) (*Design, error) {
	model := d.model
	var err error
	if sampleWeights {
		model.SampleWeights, err = d.EstimateSampleWeights(ctx, y, precision)
		if err != nil {
			return nil, err
		}
	}
	design, err := NewDesign(model)
	if err != nil || model.Random == nil {
		return design, err
	}
	model.Correlation, err = design.EstimateCorrelation(ctx, y, precision)
	if err != nil {
		return nil, err
	}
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
	genes        int
}

// observe checks the values and their precision weights.
func (d *Design) observe(y, precision *mat.Dense) (observations, error) {
	genes, err := d.countGenes(y)
	if err != nil || precision == nil {
		return observations{y: y, genes: genes}, err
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
	return observations{y: y, precision: precision, genes: genes}, nil
}

// fit fits one gene, with its precision weights if it has any.
func (o observations) fit(f *fitter, gene int) Fit {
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
