package stats

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/smooth"
)

const (
	voomSpan    = 0.5  // The share of the genes that each point of the lowess curve rests on.
	leastRootSD = 1e-4 // It keeps a weight finite where the curve reaches 0.
)

// Weigh adds to fits the weighted fits that Voom needs (Law et al. 2014). It
// takes the counts of all genes, row for row with fits, and each sample's
// effective library size. No count may be missing or negative.
//
// It fits y = log₂(10⁶·(count + ½)/(library + 1)), and draws a lowess curve of √s against the
// mean log count through all genes. A count's weight is 1/curve⁴ at its fitted log count,
// which is the inverse of the variance that the curve predicts.
func (d *Design) Weigh(fits []Fit, counts *mat.Dense, libraries []float64) error {
	genes, err := d.countGenes(counts)
	if err != nil {
		return err
	}
	if genes != len(fits) {
		return errVoomShapes
	}
	ctx := context.Background()
	trend, err := d.newVoomTrend(ctx, counts, libraries)
	if err != nil {
		return err
	}
	return d.eachGene(ctx, genes, func(fitter *linear.Fitter, gene int) {
		if fits[gene].Status != Tested {
			return
		}
		weights := make([]float64, len(libraries))
		trend.weigh(weights, fitter, gene)
		weighted := fitGene(fitter, trend.y.RawRowView(gene), weights)
		weighted.admitExact()
		fits[gene].Status = weighted.Status
		fits[gene].Weighted = &weighted.Linear
	})
}

var errVoomShapes = errors.New("voom needs a fit for each row of counts, and a library size for each column")

// A voomTrend predicts the variance of each count.
type voomTrend struct {
	complete *linear.QR
	y        *mat.Dense // Log₂ counts per million.
	offsets  []float64  // From those to log₂ counts.
	rootSD   func(logCount float64) float64
}

// newVoomTrend draws the curve through the genes that have no missing value, and some count above 0.
func (d *Design) newVoomTrend(ctx context.Context, counts *mat.Dense, libraries []float64) (*voomTrend, error) {
	if len(libraries) != d.matrix.Samples {
		return nil, errVoomShapes
	}
	offsets := make([]float64, len(libraries))
	for sample, size := range libraries {
		offsets[sample] = math.Log2((size + 1) / 1e6)
	}
	genes, samples := counts.Dims()
	y, meanOffset := mat.NewDense(genes, samples, nil), series.Mean(offsets)
	meanLogCount, rootSD := series.Missing(genes), series.Missing(genes)
	err := d.eachGene(ctx, genes, func(fitter *linear.Fitter, gene int) {
		row := y.RawRowView(gene)
		for sample, count := range counts.RawRowView(gene) {
			row[sample] = math.Log(count+0.5)*math.Log2E - offsets[sample]
		}
		fit := fitGene(fitter, row, nil)
		if fit.N == samples && floats.Max(counts.RawRowView(gene)) > 0 {
			meanLogCount[gene] = fit.Mean + meanOffset
			rootSD[gene] = math.Sqrt(math.Sqrt(fit.variance()))
		}
	})
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(y.RawMatrix().Data, series.Absent) || series.Present(meanLogCount) < 2 {
		return nil, errors.New("voom needs counts that are neither missing nor negative, " +
			"and at least two expressed genes")
	}
	curve := smooth.Lowess(meanLogCount, rootSD, voomSpan)
	return &voomTrend{complete: d.complete, y: y, offsets: offsets, rootSD: curve.At}, nil
}

// weigh writes a gene's precision weights. They leave out the design's sample weights, which a fitter applies.
func (v *voomTrend) weigh(weights []float64, fitter *linear.Fitter, gene int) {
	row := v.y.RawRowView(gene)
	fitGene(fitter, row, nil)
	v.complete.Unwhiten(fitter.Residuals)
	for sample, residual := range fitter.Residuals {
		fittedLogCount := row[sample] - residual + v.offsets[sample]
		root := max(v.rootSD(fittedLogCount), leastRootSD)
		weights[sample] = 1 / (root * root * root * root)
	}
}
