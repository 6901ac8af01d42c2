package stats

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// addPairwise fits each contrast again on its own two groups, and adds it to the fits' Separate.
// Where those have no variance, the contrast takes the gene's pooled one, so that the gene is not lost.
// A gene that has too few values in some pair of groups takes that pair's status.
func (d *Design) addPairwise(ctx context.Context, y *mat.Dense, fits []Fit) error {
	pairs, err := d.contrastSubsets()
	if err != nil {
		return err
	}
	complete := d.complete.unscaled()
	for c, pair := range pairs {
		pooled := func(fit *Fit) Estimate { return fit.pooledEstimate(d.weights[c], complete) }
		if err := pair.addEstimates(ctx, y, fits, pooled); err != nil {
			return err
		}
	}
	return nil
}

// addEstimates adds the subset's only contrast to each Tested gene.
func (s subset) addEstimates(ctx context.Context, y *mat.Dense, fits []Fit, pooled func(*Fit) Estimate) error {
	contrast := s.design.weights[0]
	complete := s.design.complete.unscaled()
	return inBlocks(ctx, len(fits), func(first, end int) {
		fitter := newFitter(s.design, end-first)
		values := make([]float64, len(s.samples))
		for gene := first; gene < end; gene++ {
			fit := &fits[gene]
			if fit.Status != Tested {
				continue
			}
			s.copyValues(values, y.RawRowView(gene))
			own := fitter.fit(values, nil)
			switch {
			case own.Status == NoVariance, own.Status == Tested && fit.onlyRounding(own.RSS):
				fit.Separate = append(fit.Separate, pooled(fit))
			case own.Status == Tested:
				fit.Separate = append(fit.Separate, own.pooledEstimate(contrast, complete))
			default:
				fit.Status = own.Status
			}
		}
	})
}
