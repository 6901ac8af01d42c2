package stats

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/smooth"
)

// Weigh adds to fits the weighted fits that Voom needs (Law et al. 2014). It
// takes the counts of all genes, row for row with fits, and each sample's
// effective library size. A count's weight is the inverse of the variance that
// a lowess curve through all genes predicts for its fitted value.
func (d *Design) Weigh(fits []Fit, counts *mat.Dense, libraries []float64) error {
	genes, err := d.rows(counts)
	switch {
	case err != nil:
		return err
	case genes != len(fits) || len(libraries) != d.model.Samples:
		return errors.New("voom needs a fit for each row of counts, and a library size for each column")
	}
	offsets := make([]float64, len(libraries)) // From log2 CPM to log2 counts.
	for i, size := range libraries {
		offsets[i] = math.Log2((size + 1) / 1e6)
	}
	y := mat.NewDense(genes, len(libraries), nil)
	level, rootSD := series.Missing(genes), series.Missing(genes)
	parallel.For(genes, geneGrain, func(lo, hi int) {
		f := newFitter(d, hi-lo)
		for g := lo; g < hi; g++ {
			row := y.RawRowView(g)
			for i, count := range counts.RawRowView(g) {
				row[i] = math.Log(count+0.5)*math.Log2E - offsets[i]
			}
			if fit := f.fit(row, nil); fit.N == len(row) && floats.Max(counts.RawRowView(g)) > 0 {
				level[g], rootSD[g] = fit.Mean+series.Mean(offsets), math.Sqrt(math.Sqrt(fit.variance()))
			}
		}
	})
	if slices.ContainsFunc(y.RawMatrix().Data, absent) || series.Present(level) < 2 {
		return errors.New("voom needs counts that are neither missing nor negative, and at least two expressed genes")
	}
	curve := smooth.Lowess(level, rootSD, 0.5)
	parallel.For(genes, geneGrain, func(lo, hi int) {
		f, weights := newFitter(d, 2*(hi-lo)), make([]float64, len(libraries))
		for g := lo; g < hi; g++ {
			if fits[g].Status != Tested {
				continue
			}
			row := y.RawRowView(g)
			f.fit(row, nil)
			for i, residual := range f.residuals {
				root := max(curve.At(row[i]-residual+offsets[i]), 1e-4)
				weights[i] = 1 / (root * root * root * root)
			}
			weighted := f.fit(row, weights)
			fits[g].Status, fits[g].Weighted = weighted.Status, &weighted.Linear
		}
	})
	return nil
}
