package stats

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// addPairwise fits each contrast again on its own two groups, and adds it to the fits' Separate.
// A gene that cannot be tested in some pair of groups takes that pair's status.
func (d *Design) addPairwise(ctx context.Context, y *mat.Dense, fits []Fit) error {
	pairs, err := d.contrastSubsets()
	if err != nil {
		return err
	}
	for _, pair := range pairs {
		if err := pair.addEstimates(ctx, y, fits); err != nil {
			return err
		}
	}
	return nil
}

// addEstimates adds the subset's only contrast to each Tested gene.
func (s subset) addEstimates(ctx context.Context, y *mat.Dense, fits []Fit) error {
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
			if own.Status != Tested {
				fit.Status = own.Status
				continue
			}
			estimate, standardError := own.contrast(contrast, complete, own.variance())
			fit.Separate = append(fit.Separate, Estimate{Value: estimate, SE: standardError, DF: float64(own.DF)})
		}
	})
}
